"""The keys of a piece over its measures, as a figure: a row for each key, by the line of fifths."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ingest.drawing.captions import GREY, add_credits, add_legend, add_notice
from ingest.drawing.lettering import COLOURS, SIZE, draw_words, key_name
from ingest.notation.analysis_labels import AnalysisLabel, analysis_labels
from scoregraph.elements import Element
from scoregraph.errors import NotFoundError
from scoregraph.figures.fonts import text_width
from scoregraph.figures.svg import MARGINS, UNITS, blank_page, resize, shape
from scoregraph.model.analysis import Analysis, Harmony, KeySpan, Origin
from scoregraph.model.clock import clock_points, seconds_at, whole_clock_time
from scoregraph.model.score import Score
from scoregraph.prose.origins import VERBS, removers, task_lines
from scoregraph.theory.pitch import Key

_ROW, _BAR, _NAMES, _SMALL = 520, 300, 1900, 280
_RULE = "#d8d4cb"
_PALE = {"annotated": "#c9d9ee", "predicted": "#cbe8dd", "corrected": "#dfd0ec"}
"""The fill of a major key. A minor one has the full colour of its origin."""
_CADENCE_SIGNS = {"PAC": "black", "HC": "white"}
"""The fill of the circle that stands for each."""

Scale = Callable[[int], float]


@dataclass
class _Area:
    key: Key
    start: int
    end: int
    origin: str
    """`annotated`, `corrected` or `predicted`."""


def key_plan(
    score: Score,
    layers: Sequence[Analysis],
    bars: range,
    width: int,
    *,
    credits: Sequence[str] = (),
) -> Element:
    """The first layer of each task gives the keys, the cadences and the sections.

    `credits` are the score's, and stand under the figure with the makers of its labels.
    """
    start, end = score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks
    layer, spans = _keyed_spans(layers, start, end)
    room = (width - sum(MARGINS)) * UNITS - _NAMES

    def x_of(ticks: int) -> float:
        return _NAMES + room * (min(max(ticks, start), end) - start) / (end - start)

    others = [x for x in layers if x.task in ("cadence", "form")]
    labels = [label for label in analysis_labels(score, others, start, end) if label.row == 1]
    svg, page = blank_page(width)
    sections = [label for label in labels if label.kind == "form"]
    top = _draw_sections(page, sections, x_of, end)
    areas = _areas(layer, spans)
    keys = sorted({area.key for area in areas}, key=lambda key: (-key.fifths, key.minor))
    rows = {key: top + (index + 0.5) * _ROW for index, key in enumerate(keys)}
    bottom = top + len(keys) * _ROW
    _draw_axis(page, score, bars, x_of, (top, bottom))
    for key, y in rows.items():
        draw_words(page, key_name(key), 0, y + 0.3 * SIZE, size=0.85)
        shape(page, "rect", x=_NAMES, y=y - 5, width=room, height=10, fill=_RULE)
    for area in areas:
        left, right = x_of(area.start), x_of(area.end)
        box = {"x": left, "y": rows[area.key] - _BAR / 2, "width": right - left, "height": _BAR}
        fills = COLOURS if area.key.minor else _PALE
        paint = {"fill": fills[area.origin], **_outline(area.origin)}
        shape(page, "rect", kind="key", data_key=area.key, data_origin=area.origin, **box, **paint)
    cadences = [x for x in labels if x.kind == "cadence" and x.text in _CADENCE_SIGNS]
    for label in cadences:
        area = next((a for a in reversed(areas) if a.start <= label.ticks), areas[0])
        centre = {"cx": x_of(label.ticks), "cy": rows[area.key]}
        if label.origin != "annotated":
            ring = {"r": 130, "fill": "white", **_outline(label.origin)}
            shape(page, "circle", data_origin=label.origin, **centre, **ring)
        _draw_cadence(page, label.text, *centre.values())
    x = float(_NAMES)
    for name in sorted({label.text for label in cadences}, reverse=True):
        _draw_cadence(page, name, x + 90, bottom + 800)
        shape(page, "text", name, x=x + 260, y=bottom + 890, font_size=_SMALL, fill=GREY)
        x += 1200
    resize(svg, width, (bottom + 1300) / UNITS)
    makers = [("keys", _key_origin(layer, span)) for span in spans]
    makers += [(label.kind, label.maker) for label in (*cadences, *sections)]
    styles = {VERBS[maker.source] for _, maker in makers}
    makers += removers(others, start, end)
    add_notice(svg, f"{score.title}: {_sources_in_words(makers)}.")
    add_legend(svg, styles)
    add_credits(svg, [*task_lines(makers), *credits])
    return svg


def _keyed_spans(
    layers: Sequence[Analysis], start: int, end: int
) -> tuple[Analysis, list[Harmony | KeySpan]]:
    """The harmonies between two times, or else a melody's keys, with their layer."""
    for task in ("harmony", "keys"):
        if layer := next((layer for layer in layers if layer.task == task), None):
            spans = [x for x in layer.items if isinstance(x, Harmony | KeySpan)]
            if spans := [x for x in spans if x.onset_ticks < end and x.offset_ticks > start]:
                return layer, spans
    raise NotFoundError(
        "A key plan needs Roman numerals or keys, and these measures have none. Modal music and "
        "music that is not tonal get them only on request: `scoregraph models run harmony`."
    )


def _key_origin(layer: Analysis, span: Harmony | KeySpan) -> Origin:
    """A person may have set the key of a chord that is still the model's."""
    origin = layer.origin_of(span)
    is_set = origin.source == "model" and origin.author
    return Origin("correction", origin.author) if is_set else origin


def _sources_in_words(makers: Sequence[tuple[str, Origin]]) -> str:
    """Such as `keys as annotated, cadences as predicted`."""
    parts = []
    for task, name in (("keys", "keys"), ("cadence", "cadences"), ("form", "sections")):
        if verbs := sorted({VERBS[maker.source] for own, maker in makers if own == task}):
            parts.append(f"{name} as {' and '.join(verbs)}")
    return ", ".join(parts)


def _outline(origin: str) -> dict[str, object]:
    """In the colour of that origin's labels. Dashes tell a prediction in black and white too."""
    return {
        "stroke": COLOURS[origin],
        "stroke_width": 12 if origin == "annotated" else 30,
        "stroke_dasharray": "70 45" if origin == "predicted" else None,
    }


def _areas(layer: Analysis, spans: Sequence[Harmony | KeySpan]) -> list[_Area]:
    areas: list[_Area] = []
    for span in spans:
        key = span.key if isinstance(span, KeySpan) else span.chord.key
        origin = VERBS[_key_origin(layer, span).source]
        if areas and (areas[-1].key, areas[-1].origin) == (key, origin):
            areas[-1].end = span.offset_ticks
        else:
            areas.append(_Area(key, span.onset_ticks, span.offset_ticks, origin))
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
            slant = "italic" if label.origin == "predicted" else None
            style = {"font_size": _SMALL, "fill": COLOURS[label.origin], "font_style": slant}
            shape(page, "text", label.text, x=left + 70, y=300, **style)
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
