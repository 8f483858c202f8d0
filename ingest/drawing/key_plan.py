"""The keys of a piece over its measures, as a figure: a row for each key, by the line of fifths."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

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
from scoregraph.model.course import Appearance, Stretch, along, course_of
from scoregraph.model.folding import first_measures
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
"""From the ticks since the start of the course to a place on the page."""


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

    A whole piece is drawn along its course, and some of its `bars` as they are written.
    `credits` are the score's, and stand under the figure with the makers of its labels.
    """
    start, end = score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks
    course = course_of(score) if len(bars) == len(score.measures) else [(start, end)]
    length = sum(stop - first for first, stop in course)
    layer, spans = _keyed_spans(layers, course)
    room = (width - sum(MARGINS)) * UNITS - _NAMES

    def x_of(ticks: int) -> float:
        return _NAMES + room * ticks / length

    others = [x for x in layers if x.task in ("cadence", "form")]
    labels = [label for label in analysis_labels(score, others, start, end) if label.row == 1]
    svg, page = blank_page(width)
    sections = _sections_along(course, [label for label in labels if label.kind == "form"], end)
    top = _draw_sections(page, sections, x_of, length)
    areas = _areas(layer, spans, course)
    keys = sorted({area.key for area in areas}, key=lambda key: (-key.fifths, key.minor))
    rows = {key: top + (index + 0.5) * _ROW for index, key in enumerate(keys)}
    bottom = top + len(keys) * _ROW
    _draw_axis(page, score, course, x_of, (top, bottom))
    for key, y in rows.items():
        draw_words(page, key_name(key), 0, y + 0.3 * SIZE, size=0.85)
        shape(page, "rect", x=_NAMES, y=y - 5, width=room, height=10, fill=_RULE)
    for area in areas:
        left, right = x_of(area.start), x_of(area.end)
        box = {"x": left, "y": rows[area.key] - _BAR / 2, "width": right - left, "height": _BAR}
        fills = COLOURS if area.key.minor else _PALE
        paint = {"fill": fills[area.origin], **_outline(area.origin)}
        shape(page, "rect", kind="key", data_key=area.key, data_origin=area.origin, **box, **paint)
    written = [x for x in labels if x.kind == "cadence" and x.text in _CADENCE_SIGNS]
    arrivals = along(course, [(label.ticks, label.ticks) for label in written])
    cadences = [replace(written[x.position], ticks=x.start) for x in arrivals]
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
    order = " In the order of playing, with each repeat once." if len(course) > 1 else ""
    add_notice(svg, f"{score.title}: {_sources_in_words(makers)}.{order}")
    add_legend(svg, styles)
    add_credits(svg, [*task_lines(makers), *credits])
    return svg


def _keyed_spans(
    layers: Sequence[Analysis], course: Sequence[Stretch]
) -> tuple[Analysis, list[Harmony | KeySpan]]:
    """The harmonies in a course, or else a melody's keys, with their layer."""
    for task in ("harmony", "keys"):
        if layer := next((layer for layer in layers if layer.task == task), None):
            spans = [x for x in layer.items if isinstance(x, Harmony | KeySpan)]
            if heard := along(course, [(x.onset_ticks, x.offset_ticks) for x in spans]):
                return layer, [spans[position] for position in sorted({x.position for x in heard})]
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


def _areas(
    layer: Analysis, spans: Sequence[Harmony | KeySpan], course: Sequence[Stretch]
) -> list[_Area]:
    areas: list[_Area] = []
    for position, start, end in along(course, [(x.onset_ticks, x.offset_ticks) for x in spans]):
        span = spans[position]
        key = span.key if isinstance(span, KeySpan) else span.chord.key
        origin = VERBS[_key_origin(layer, span).source]
        if areas and (areas[-1].key, areas[-1].origin) == (key, origin):
            areas[-1].end = end
        else:
            areas.append(_Area(key, start, end, origin))
    return areas


def _sections_along(
    course: Sequence[Stretch], labels: Sequence[AnalysisLabel], end: int
) -> list[AnalysisLabel]:
    """Each lasts until the next, and has its time in the course.

    A written-out repeat may be a section of its own. Joining it halfway starts nothing new.
    """
    spans = list(pairwise([*(label.ticks for label in labels), end]))
    starts = {x.start for x in along(course, [(label.ticks, label.ticks) for label in labels])}
    sections: list[AnalysisLabel] = []
    for position, start, _ in along(course, spans):
        label = replace(labels[position], ticks=start)
        goes_on = bool(sections) and sections[-1].text.endswith(label.text.rstrip("'"))
        if start in starts or not goes_on:
            sections.append(label)
    return sections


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
    page: Element, score: Score, course: Sequence[Stretch], x_of: Scale, edges: tuple[float, float]
) -> None:
    """A dark line stands where the music goes back."""
    top, bottom = edges
    most = (x_of(sum(end - start for start, end in course)) - _NAMES) / 1100
    if score.notes.onset_seconds is None:
        title, places = "measure", _round_measures(score, course, most)
    else:
        title, places = "time", _round_seconds(score, course[0], most)
    axis = shape(page, "g", data_axis=title, font_size=_SMALL, fill=GREY)
    shape(axis, "text", title, x=0, y=bottom + 380)
    returns = [x_of(ticks) for ticks in _returns(score, course)]
    latest = -math.inf
    for ticks, name in places:
        x = x_of(ticks)
        if x in returns or (x - latest > 600 and not any(0 < own - x <= 600 for own in returns)):
            line = {"kind": "return", "fill": GREY} if x in returns else {"fill": _RULE}
            shape(axis, "rect", x=x - 5, y=top, width=10, height=bottom - top + 90, **line)
            shape(axis, "text", name, x=x, y=bottom + 380, text_anchor="middle")
            latest = x


def _returns(score: Score, course: Sequence[Stretch]) -> list[int]:
    """The times in a course at which an earlier measure comes again, after a later one."""
    first, measures = first_measures(score), _measures_along(score, course)
    return [b.start for a, b in pairwise(measures) if first[b.position] < first[a.position]]


def _measures_along(score: Score, course: Sequence[Stretch]) -> list[Appearance]:
    return along(course, [(x.onset_ticks, x.offset_ticks) for x in score.measures])


def _round_measures(score: Score, course: Sequence[Stretch], most: float) -> list[tuple[int, str]]:
    """The first measure, those that the music returns to, and at most so many with round numbers.

    Each has its time in the course, and its name.
    """
    places = [(x.start, score.measures[x.position].number) for x in _measures_along(score, course)]
    steps = [base * 10**power for power in range(6) for base in (1, 2, 5)]
    step = next(step for step in steps if math.ceil(len(places) / step) <= most)
    starts = {0, *_returns(score, course)}
    return [
        (ticks, number)
        for ticks, number in places
        if ticks in starts or (number.isdecimal() and int(number) % step == 0)
    ]


def _round_seconds(score: Score, span: Stretch, most: float) -> list[tuple[int, str]]:
    """The same for the times of a performance."""
    start, end = seconds_at(score, list(span)).tolist()
    least = (end - start) / most
    step = next((x for x in (1, 2, 5, 10, 15, 30) if x >= least), 60 * math.ceil(least / 60))
    ticks, seconds = clock_points(score)
    return [
        (round(float(np.interp(time, seconds, ticks))) - span[0], whole_clock_time(time))
        for time in range(math.ceil(start / step) * step, math.ceil(end), step)
    ]
