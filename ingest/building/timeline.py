"""A setting of a staff, such as its clef, for readers that take one voice after the other."""

from bisect import bisect_right, insort
from operator import itemgetter
from typing import Generic, TypeVar

from ingest.building.draft import Time

T = TypeVar("T")


class Timeline(Generic[T]):
    """A change in the midst of one voice holds for the next voice only from that time on."""

    def __init__(self, first: T) -> None:
        self._changes: list[tuple[tuple[int, Time], T]] = [((-1, 0), first)]

    def set(self, bar: int, position: Time, value: T) -> None:
        """It holds until the next change."""
        insort(self._changes, ((bar, position), value), key=itemgetter(0))

    def at(self, bar: int, position: Time) -> T:
        """What holds for a note that starts there."""
        time, latest = self._changes[-1]
        if time <= (bar, position):
            return latest
        return self._changes[bisect_right(self._changes, (bar, position), key=itemgetter(0)) - 1][1]
