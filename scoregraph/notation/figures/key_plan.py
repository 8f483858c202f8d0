"""The keys of a piece over its measures, as a figure: a row for each key, by the line of fifths."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import Analysis, Harmony
from scoregraph.model.clock import clock_points, seconds_at, whole_clock_time
from scoregraph.model.score import Score
from scoregraph.notation.analysis_labels import AnalysisLabel, analysis_labels, origin_of
from scoregraph.notation.elements import Element
from scoregraph.notation.engraving import MARGINS
from scoregraph.notation.figures.captions import GREY, add_notice
from scoregraph.notation.figures.fonts import text_width
from scoregraph.notation.figures.lettering import SIZE, draw_words, with_signs
from scoregraph.notation.figures.svg import UNITS, blank_page, resize, shape
from scoregraph.theory.pitch import Key, class_name

_ROW, _BAR, _NAMES, _SMALL = 520, 300, 1900, 280
_MAJOR, _MINOR, _RULE = "#c9d9ee", "#1d4f91", "#d8d4cb"
_CADENCE_SIGNS = {"PAC": "black", "HC": "white"}
"""The fill of the circle that marks each."""

Scale = Callable[[int], float]


@dataclass
class _Area:
    key: Key
    start: int
    end: int


def key_plan(
    score: Score,
    layers: Sequence[Analysis],
    bars: range,
    width: int,
    known: Sequence[Analysis] = (),
) -> Element:
    """The first layer of each task gives the keys, the cadences and the sections."""
    start, end = score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks
    layer = next((layer for layer in layers if layer.task == "harmony"), None)
    harmonies = layer.of(Harmony) if layer else []
    harmonies = [h for h in harmonies if h.onset_ticks < end and h.offset_ticks > start]
    if layer is None or not harmonies:
        raise NotFoundError("A key plan needs Roman numerals, and these measures have none.")
    room = (width - sum(MARGINS)) * UNITS - _NAMES

    def x_of(ticks: int) -> float:
        return _NAMES + room * (min(max(ticks, start), end) - start) / (end - start)

    others = [x for x in layers if x.task != "harmony"]
    labels = [label for label in analysis_labels(others, start, end, known) if label.row == 1]
    svg, page = blank_page(width)
    top = _draw_sections(page, [label for label in labels if label.kind == "form"], x_of, end)
    areas = _areas(harmonies)
    keys = sorted({area.key for area in areas}, key=lambda key: (-key.fifths, key.minor))
    rows = {key: top + (index + 0.5) * _ROW for index, key in enumerate(keys)}
    bottom = top + len(keys) * _ROW
    _draw_axis(page, score, bars, x_of, (top, bottom))
    for key, y in rows.items():
        name = f"{with_signs(class_name(key.tonic))} {'minor' if key.minor else 'major'}"
        draw_words(page, name, 0, y + 0.3 * SIZE, size=0.85)
        shape(page, "rect", x=_NAMES, y=y - 5, width=room, height=10, fill=_RULE)
    for area in areas:
        left, right = x_of(area.start), x_of(area.end)
        box = {"x": left, "y": rows[area.key] - _BAR / 2, "width": right - left, "height": _BAR}
        paint = {"fill": _MINOR if area.key.minor else _MAJOR, "stroke": _MINOR, "stroke_width": 12}
        shape(page, "rect", kind="key", data_key=area.key, **box, **paint)
    cadences = [label for label in labels if label.text in _CADENCE_SIGNS]
    for label in (label for label in cadences if label.kind == "cadence"):
        area = next((a for a in reversed(areas) if a.start <= label.ticks), areas[0])
        _draw_cadence(page, label.text, x_of(label.ticks), rows[area.key])
    x = float(_NAMES)
    for name in sorted({label.text for label in cadences}, reverse=True):
        _draw_cadence(page, name, x + 90, bottom + 800)
        shape(page, "text", name, x=x + 260, y=bottom + 890, font_size=_SMALL, fill=GREY)
        x += 1200
    resize(svg, width, (bottom + 1300) / UNITS)
    origins = sorted({origin_of(layer, harmony, known) for harmony in harmonies})
    add_notice(svg, f"{score.title}: keys as {' and '.join(origins)}.")
    return svg


def _areas(harmonies: Sequence[Harmony]) -> list[_Area]:
    areas: list[_Area] = []
    for harmony in harmonies:
        if areas and areas[-1].key == harmony.chord.key:
            areas[-1].end = harmony.offset_ticks
        else:
            areas.append(_Area(harmony.chord.key, harmony.onset_ticks, harmony.offset_ticks))
    return areas


def _draw_cadence(page: Element, name: str, x: float, y: float) -> None:
    rim = "white" if _CADENCE_SIGNS[name] == "black" else "black"
    paint = {"fill": _CADENCE_SIGNS[name], "stroke": rim, "stroke_width": 20}
    shape(page, "circle", kind="arrival", data_type=name, cx=x, cy=y, r=85, **paint)


def _draw_sections(page: Element, sections: Sequence[AnalysisLabel], x_of: Scale, end: int) -> int:
    """A name that is wider than its section is left out. Returns the height taken."""
    ends = [*(label.ticks for label in sections[1:]), end]
    for label, until in zip(sections, ends, strict=False):
        left, right = x_of(label.ticks), x_of(until)
        shape(page, "rect", x=left, y=0, width=14, height=400, fill=GREY)
        if text_width(label.text) * _SMALL + 100 < right - left:
            shape(page, "text", label.text, x=left + 70, y=300, font_size=_SMALL)
    return 480 if sections else 0


def _draw_axis(
    page: Element, score: Score, bars: range, x_of: Scale, edges: tuple[float, float]
) -> None:
    top, bottom = edges
    most = (x_of(score.measures[bars[-1]].offset_ticks) - _NAMES) / 1100
    if score.notes.onset_seconds is None:
        title, places = "measure", _round_measures(score, bars, most)
    else:
        title, places = "time", _round_seconds(score, bars, most)
    axis = shape(page, "g", data_axis=title, font_size=_SMALL, fill=GREY)
    shape(axis, "text", title, x=0, y=bottom + 380)
    latest = -math.inf
    for ticks, name in places:
        if (x := x_of(ticks)) - latest > 600:
            shape(axis, "rect", x=x - 5, y=top, width=10, height=bottom - top + 90, fill=_RULE)
            shape(axis, "text", name, x=x, y=bottom + 380, text_anchor="middle")
            latest = x


def _round_measures(score: Score, bars: range, most: float) -> list[tuple[int, str]]:
    """The first measure, and at most so many with round numbers: their onsets and names."""
    steps = [base * 10**power for power in range(5) for base in (1, 2, 5)]
    step = next(step for step in steps if math.ceil(len(bars) / step) <= most)
    first, *others = (score.measures[position] for position in bars)
    chosen = [x for x in others if x.number.isdecimal() and int(x.number) % step == 0]
    return [(measure.onset_ticks, measure.number) for measure in (first, *chosen)]


def _round_seconds(score: Score, bars: range, most: float) -> list[tuple[int, str]]:
    """The same for the times of a performance."""
    span = [score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks]
    start, end = seconds_at(score, span).tolist()
    least = (end - start) / most
    step = next((x for x in (1, 2, 5, 10, 15, 30) if x >= least), 60 * math.ceil(least / 60))
    ticks, seconds = clock_points(score)
    return [
        (round(float(np.interp(time, seconds, ticks))), whole_clock_time(time))
        for time in range(math.ceil(start / step) * step, math.ceil(end), step)
    ]
