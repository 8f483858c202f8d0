"""What holds until it is changed, such as the tempo, along a way through a score."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import TypeVar

from ingest.unfolding.path import Path

T = TypeVar("T")


def after_jumps(path: Path, changes: Sequence[tuple[int, T]]) -> Iterator[tuple[int, T | None]]:
    """What must be restated, each with the place of its measure in the path.

    `changes` are written ticks with what holds from then on, in order. A jump back returns to what
    held there the first time, which is `None` before any change. A jump ahead keeps what holds, so
    nothing leads from a first ending into the second, or from a trio into the coda.
    """
    times = [ticks for ticks, _ in changes]
    holding: T | None = None
    first_time: dict[int, T | None] = {}
    for place, position in enumerate(path.positions):
        measure, due = path.score.measures[position], first_time.setdefault(position, holding)
        first, stop = (bisect_left(times, x) for x in (measure.onset_ticks, measure.offset_ticks))
        opens_with_change = first < stop and times[first] == measure.onset_ticks
        if due != holding and not opens_with_change:
            yield place, due
        holding = changes[stop - 1][1] if first < stop else due
