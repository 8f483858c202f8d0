"""The stacks of a figured bass with their bass notes, their lengths and their held figures."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, zip_longest

from ingest.annotations.stated.sharing import shared_times
from ingest.building.stated import BAD_FIGURES, Row
from scoregraph.limits import MAX_STACK
from scoregraph.model.analysis import Figures
from scoregraph.model.score import Score
from scoregraph.model.stated import BassLine
from scoregraph.theory.figured_bass import split_figure, step_above

_LONE_LINE = "Continuation lines that follow no figure are left out"
_DIFFERENT = "Where staves have different figures, only one staff's are read"
_CROWDED = "Figures that their note has no time for are left out"
_LINE = Row(line=True)

Remark = Callable[[str, int], None]


@dataclass(frozen=True, slots=True)
class Stack:
    """As `StatedFigures`, with times in ticks."""

    ticks: int
    place: tuple[int, int]
    rows: tuple[Row, ...]
    line_end: int | None = None
    """A line that ends within a note covers all of it."""


def figures_of(score: Score, stacks: Sequence[Stack], remark: Remark) -> list[Figures]:
    """From stacks in time order. The staff that has the most counts first, and others fill in."""
    if not stacks:
        return []
    staves: dict[tuple[int, int], list[Stack]] = defaultdict(list)
    for stack in stacks:
        staves[stack.place].append(stack)
    whole, items = BassLine(score), dict[int, Figures]()
    for place, own in sorted(staves.items(), key=lambda x: (len(x[1]), x[0]), reverse=True):
        bass = BassLine(score, *place)
        # Figures may be printed by another staff than their bass, such as above the melody.
        if not bass.is_lowest(whole, [stack.ticks for stack in own]):
            bass = whole
        for item in _FiguredStaff(score, bass, remark).read(own):
            if items.setdefault(item.onset_ticks, item).figures != item.figures:
                remark(_DIFFERENT, item.onset_ticks)
    ends = dict(pairwise([*sorted(items), score.duration_ticks]))
    return [_cut(score, items[start], end) for start, end in ends.items()]


def _cut(score: Score, item: Figures, end: int) -> Figures:
    if item.offset_ticks <= end:
        return item
    notes = item.notes[:1] + tuple(x for x in item.notes[1:] if score.notes.onset_ticks[x] < end)
    return replace(item, duration_ticks=end - item.onset_ticks, notes=notes)


class _FiguredStaff:
    """Reads the stacks of one staff over its bass."""

    def __init__(self, score: Score, bass: BassLine, remark: Remark) -> None:
        self._score, self._bass, self._remark = score, bass, remark
        self._items: list[Figures] = []
        self._rows: list[Row] = []
        """Of the latest item, each with one figure or none."""

    def read(self, stacks: Sequence[Stack]) -> list[Figures]:
        at_once = {ticks: list(own) for ticks, own in groupby(stacks, lambda x: x.ticks)}
        for ticks, following in pairwise([*at_once, self._score.duration_ticks]):
            steps = [step for stack in at_once[ticks] for step in _steps(stack)]
            times = self._times(steps, ticks, min(following, self._note_end(ticks)))
            if len(times) < len(steps):
                self._remark(_CROWDED, ticks)
            for step, (start, limit) in zip(steps, pairwise([*times, following]), strict=False):
                self._add(replace(step, ticks=start), limit)
        return [
            replace(item, notes=self._bass.between(item.onset_ticks, item.offset_ticks))
            for item in self._items
        ]

    def _times(self, steps: Sequence[Stack], start: int, end: int) -> list[int]:
        """Stacks without times change where a voice moves to their figures, or else evenly."""
        if len(steps) == 1:
            return [start]
        times = [start]
        for step in steps[1:]:
            if (ticks := self._arrival(step, times[-1], end)) is None:
                return shared_times(self._score, start, end, len(steps))
            times.append(ticks)
        return times

    def _arrival(self, step: Stack, after: int, end: int) -> int | None:
        """When a note is next struck that one of the stack's figures names."""
        notes, bass = self._score.notes, self._bass.at(after)
        wanted = {(split_figure(x)[1] - 1) % 7 for row in step.rows for x in row.figures}
        for index in range(*notes.onset_ticks.searchsorted([after + 1, end])):
            if bass is not None and self._steps_up(bass, index) in wanted:
                return int(notes.onset_ticks[index])
        return None

    def _add(self, stack: Stack, limit: int) -> None:
        """`limit` is where the next stack starts."""
        if len(stack.rows) > MAX_STACK:
            self._remark(BAD_FIGURES, stack.ticks)
            return
        rows = self._with_running_lines(stack)
        shown = any(row.figures for row in rows)
        if not shown and not any(row.line for row in rows):
            return
        end = min(self._end(stack), limit)
        follows = self._follows(stack.ticks)
        if not follows and _LINE in rows:
            self._remark(_LONE_LINE, stack.ticks)
        if follows and _LINE in rows:
            self._lengthen(stack.ticks if shown else end)
        if not shown:
            return
        notes = self._bass.between(stack.ticks, end)
        above = self._rows if follows else []
        pairs = zip_longest(rows, above[: len(rows)], fillvalue=Row())
        self._rows = [self._held(old, notes) if row == _LINE else row for row, old in pairs]
        figures = tuple(figure for row in self._rows for figure in row.figures)
        lines = (new for row, new in zip(rows, self._rows, strict=True) if row == _LINE)
        held = tuple(figure for row in lines for figure in row.figures)
        self._items.append(Figures(stack.ticks, end - stack.ticks, figures, notes, held))

    def _with_running_lines(self, stack: Stack) -> list[Row]:
        """A line that reaches a stack goes on through an empty place in it."""
        reaches = bool(self._items) and self._items[-1].offset_ticks == stack.ticks
        above = self._rows if reaches and any(row.figures for row in stack.rows) else []
        pairs = zip_longest(stack.rows, above[: len(stack.rows)], fillvalue=Row())
        return [_LINE if old.line and not row.figures else row for row, old in pairs]

    def _follows(self, ticks: int) -> bool:
        """Whether a line at that time comes from the latest item."""
        if not self._items:
            return False
        return self._items[-1].offset_ticks == ticks or any(row.line for row in self._rows)

    def _lengthen(self, end: int) -> None:
        last = self._items[-1]
        self._items[-1] = replace(last, duration_ticks=end - last.onset_ticks)

    def _held(self, row: Row, notes: Sequence[int]) -> Row:
        """A line holds a note, which is another interval above another bass."""
        before = self._items[-1].notes if row.figures else ()
        if not before or not notes or not (rise := self._steps_up(before[0], notes[0])):
            return Row(row.figures)
        sign, interval = split_figure(row.figures[0])
        return Row((f"{sign}{(interval - rise - 2) % 7 + 2}",))

    def _steps_up(self, lower: int, upper: int) -> int:
        """By letters, within an octave."""
        tpc = self._score.notes.tpc
        return step_above(int(tpc[lower]), int(tpc[upper])) - 1

    def _end(self, stack: Stack) -> int:
        end = self._note_end(stack.ticks)
        if stack.line_end is not None:
            return max(end, self._bass.next_change(stack.line_end - 1) or 0)
        draws_line = any(row.figures and row.line for row in stack.rows)
        return self._note_end(end) if draws_line and self._bass.at(end) is not None else end

    def _note_end(self, ticks: int) -> int:
        """Figures over a rest are those of the note that follows in its measure."""
        change = self._bass.next_change(ticks)
        if change is not None and self._bass.at(ticks) is not None:
            return change
        barline = self._score.measure_at(ticks).offset_ticks
        return self._note_end(change) if change is not None and change < barline else barline


def _steps(stack: Stack) -> list[Stack]:
    """A stack with `5` over `4 3` is two, and the 5 is held in the second."""
    count = max((len(row.figures) for row in stack.rows), default=0)
    if count <= 1:
        return [stack]

    def row_at(row: Row, index: int) -> Row:
        if index < len(row.figures):
            return Row(row.figures[index : index + 1], row.line and index == count - 1)
        return Row(line=row.line or bool(row.figures))

    return [replace(stack, rows=tuple(row_at(x, i) for x in stack.rows)) for i in range(count)]
