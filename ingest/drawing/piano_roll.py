"""A performance as a piano roll in seconds. Its notes and labels answer to the ids of notation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ingest.drawing.captions import GREY
from ingest.drawing.lettering import LINE, letter
from ingest.notation.analysis_labels import AnalysisLabel
from ingest.notation.sheet import head_id
from scoregraph.elements import Element
from scoregraph.figures.svg import MARGINS, UNITS, blank_page, resize, shape
from scoregraph.model.clock import seconds_at, whole_clock_time
from scoregraph.model.score import Score

_SEMITONE, _SECOND, _AXIS = 85, 1700, 520
"""The height of a key, the least width of a second, and the room for the keys' names."""
_BLACK_KEYS = (1, 3, 6, 8, 10)


@dataclass(frozen=True)
class _Row:
    """One system of the roll: a stretch of seconds, and a range of keys."""

    start: float
    end: float
    scale: float
    highest: int
    lowest: int

    def x(self, seconds: float) -> float:
        return _AXIS + (min(max(seconds, self.start), self.end) - self.start) * self.scale

    def y(self, midi: int) -> int:
        return (self.highest - midi) * _SEMITONE


def piano_roll(
    score: Score, bars: range, labels: Sequence[AnalysisLabel], width: int, *, by_system: bool
) -> list[Element]:
    """The notes of a performance that sound in `bars`, which only measure out its time here.

    It is one drawing, or `by_system` one for each row.
    """
    notes = score.notes
    assert notes.onset_seconds is not None and notes.duration_seconds is not None
    onsets, offsets = notes.onset_seconds, notes.onset_seconds + notes.duration_seconds
    ticks = [score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks]
    start, end = seconds_at(score, ticks).tolist()
    end = max(end, start + 0.1)
    sounding = np.flatnonzero((onsets < end) & ((offsets > start) | (onsets >= start)))
    room = (width - sum(MARGINS)) * UNITS - _AXIS
    # Long silences are squeezed, so that a page stays a page.
    count = min(math.ceil((end - start) * _SECOND / room), len(sounding) // 8 + 1)
    times = seconds_at(score, [label.ticks for label in labels]).clip(start, end - 1e-6).tolist()
    drawings: list[Element] = []
    top, drawn = 0.0, dict[int, int]()
    for first, last in pairwise(np.linspace(start, end, count + 1).tolist()):
        if by_system or not drawings:
            (svg, page), top = blank_page(width), 0.0
            drawings.append(svg)
        in_row = (onsets < last) & ((offsets > first) | (onsets >= first))
        # A page has the same keys in every row. In a figure of many pages that would waste room.
        pitches = notes.midi[in_row if by_system else sounding].tolist() or [60]
        keys = (max(pitches) + 2, min(min(pitches), max(pitches) - 12) - 2)
        row = _Row(first, last, room / (last - first), *keys)
        system = shape(page, "g", kind="system")
        own = [(row.x(t), x) for t, x in zip(times, labels, strict=True) if first <= t < last]
        own = [pair for pair in own if not pair[1].part_of]
        top = _draw_labels(system, [pair for pair in own if not pair[1].below], top, room)
        _draw_grid(system, row, top)
        for note in np.flatnonzero(in_row).tolist():
            drawn[note] = drawn.get(note, -1) + 1
            left, y = row.x(onsets[note]), top + row.y(int(notes.midi[note]))
            box = {"x": left, "y": y, "width": max(row.x(offsets[note]) - left, 50.0)}
            group = shape(system, "g", id=head_id(note, drawn[note]), kind="note")
            head = shape(group, "g", kind="notehead")
            shape(head, "rect", **box, height=_SEMITONE, rx=25, stroke="white", stroke_width=8)
        top += row.y(row.lowest - 1) + 420
        numerals = [pair for pair in own if pair[1].below]
        top = _draw_labels(system, numerals, top, room) + 450
        resize(svg, width, top / UNITS + 20)
    return drawings


def _draw_grid(system: Element, row: _Row, top: float) -> None:
    grid = shape(system, "g", kind="keyboard", font_size=240, fill=GREY)
    width, bottom = row.x(row.end) - _AXIS, top + row.y(row.lowest - 1)
    for midi in range(row.lowest, row.highest + 1):
        y = top + row.y(midi)
        if midi % 12 in _BLACK_KEYS:
            shape(grid, "rect", x=_AXIS, y=y, width=width, height=_SEMITONE, fill="#f1efea")
        elif midi % 12 == 0:
            shape(grid, "rect", x=_AXIS, y=y + _SEMITONE, width=width, height=10, fill="#b9b4aa")
            shape(grid, "text", f"C{midi // 12 - 1}", x=_AXIS - 90, y=y + 120, text_anchor="end")
    step = max(math.ceil(1200 / row.scale), 1)
    for second in range(math.ceil(row.start / step) * step, math.ceil(row.end), step):
        x = row.x(second)
        shape(grid, "rect", x=x, y=top, width=10, height=bottom - top + 70, fill="#cfcac0")
        clock = whole_clock_time(second)
        shape(grid, "text", clock, x=x, y=bottom + 300, text_anchor="middle")


def _draw_labels(
    system: Element, labels: Sequence[tuple[float, AnalysisLabel]], top: float, room: float
) -> float:
    """Each on the highest line that is free, layer under layer. Returns the lower edge."""
    for kind, number in sorted({(label.kind, label.row) for _, label in labels}):
        own = [(x, letter(y)) for x, y in labels if (y.kind, y.row) == (kind, number)]
        height = LINE * (2 if any(lettering.two_lines for _, lettering in own) else 1)
        below = max(lettering.depth for _, lettering in own)
        taken: list[float] = []
        for x, lettering in own:
            x = min(x - lettering.lead, _AXIS + room - lettering.width)
            line = next((i for i, until in enumerate(taken) if until <= x), len(taken))
            taken[line : line + 1] = [x + lettering.width + 150]
            y = top + line * (height + below) + height - 140
            lettering.draw_lines(lettering.draw(system, x, y), x, x, y)
        top += len(taken) * (height + below)
    return top
