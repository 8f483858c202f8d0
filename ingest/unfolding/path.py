"""A way through a score's measures, and the times at which it plays what is written."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.ranges import TimeRange
from scoregraph.model.score import Score


class Stretch(NamedTuple):
    """Measures that are played as they are written, from `start` to `end` in written ticks."""

    start: int
    end: int
    shift: int
    """What a written time in it lacks of the unfolded time."""


@dataclass(frozen=True)
class Sweep:
    """The stretches between two jumps back. It may skip music, but plays none twice."""

    stretches: tuple[Stretch, ...]

    @property
    def start(self) -> int:
        """In written ticks."""
        return self.stretches[0].start

    @property
    def end(self) -> int:
        """In written ticks."""
        return self.stretches[-1].end

    def plays(self, ticks: int) -> bool:
        """Whether a written time is heard in it."""
        stretch = self._stretch_at(ticks)
        return stretch.start <= ticks < stretch.end

    def time_of(self, ticks: int) -> int:
        """The unfolded time of a written one. One that is skipped falls on its jump."""
        stretch = self._stretch_at(ticks)
        return min(max(ticks, stretch.start), stretch.end) + stretch.shift

    def _stretch_at(self, ticks: int) -> Stretch:
        index = bisect_right(self.stretches, ticks, key=lambda stretch: stretch.start)
        return self.stretches[max(index - 1, 0)]


@dataclass(frozen=True)
class Path:
    """`positions` are those of the score's measures, in the order in which they are played."""

    score: Score
    positions: Sequence[int]

    @cached_property
    def shifts(self) -> list[int]:
        """For each measure as it is played, what its written times lack of the unfolded ones."""
        shifts, now = [], 0
        for measure in (self.score.measures[position] for position in self.positions):
            shifts.append(now - measure.onset_ticks)
            now += measure.duration_ticks
        return shifts

    @cached_property
    def passes(self) -> list[int]:
        """For each measure as it is played, how often it has been by then."""
        passes, so_far = [], Counter[int]()
        for position in self.positions:
            so_far[position] += 1
            passes.append(so_far[position])
        return passes

    @cached_property
    def sweeps(self) -> list[Sweep]:
        """The whole path, cut at each jump back."""
        sweeps: list[list[Stretch]] = []
        before = len(self.score.measures)
        for position, shift in zip(self.positions, self.shifts, strict=True):
            measure = self.score.measures[position]
            if position <= before:
                sweeps.append([])
            start = sweeps[-1].pop().start if position == before + 1 else measure.onset_ticks
            sweeps[-1].append(Stretch(start, measure.offset_ticks, shift))
            before = position
        return [Sweep(tuple(stretches)) for stretches in sweeps]


class Overlaps:
    """Finds those of many ranges that share time with another. An empty one counts as a tick."""

    def __init__(self, ranges: Sequence[TimeRange] | Ints) -> None:
        starts, ends = np.array(ranges, dtype=np.int64).reshape(-1, 2).T
        self._order = starts.argsort(kind="stable")
        self._starts, self._ends = starts[self._order], np.maximum(ends, starts + 1)[self._order]
        self._latest_ends = np.maximum.accumulate(self._ends)

    def between(self, start: int, end: int) -> Ints:
        """Their positions, in the order in which they were given."""
        first = self._latest_ends.searchsorted(start, side="right")
        last = self._starts.searchsorted(end)
        return np.sort(self._order[first:last][self._ends[first:last] > start])
