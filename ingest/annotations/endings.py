"""First and second endings. Each goes on from the music before the first of them."""

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from scoregraph.model.analysis import Harmony
from scoregraph.model.brackets import brackets
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key

T = TypeVar("T")


@dataclass(frozen=True)
class Ending:
    """The measures under one bracket."""

    volta: int
    """1 for the first bracket of a repeat, and 2 for the second, whatever is printed in them."""
    first_pass: int
    """The first number in the bracket: 3 in a second bracket after `1, 2`."""
    fork_ticks: int
    """Where the first ending of its repeat starts."""
    onset_ticks: int
    offset_ticks: int
    goes_back: bool
    """Whether the music that is written next does not follow it."""


def endings_of(score: Score) -> list[Ending]:
    """The score's `brackets`, in ticks."""
    endings: list[Ending] = []
    for bracket in brackets(score.measures):
        first, last = score.measures[bracket.start], score.measures[bracket.stop - 1]
        volta = min(bracket.passes[0], 2)
        if bracket.fork != bracket.start:
            endings[-1] = replace(endings[-1], goes_back=True)
            volta = endings[-1].volta + 1
        ticks = (score.measures[bracket.fork].onset_ticks, first.onset_ticks, last.offset_ticks)
        endings.append(Ending(volta, bracket.passes[0], *ticks, volta == 1 and last.repeat_end))
    return endings


def ending_at(endings: Sequence[Ending], ticks: int) -> Ending | None:
    """The one that holds a time."""
    index = bisect_right(endings, ticks, key=lambda ending: ending.onset_ticks)
    return endings[index - 1] if index and ticks < endings[index - 1].offset_ticks else None


class AcrossEndings(Generic[T]):
    """Follows something that holds until it is changed, such as the key, through a score."""

    def __init__(self, endings: Sequence[Ending]) -> None:
        self._waiting = deque(ending for ending in endings if ending.goes_back)
        self._at_fork: dict[int, T] = {}

    def at(self, ticks: int, latest: T) -> T:
        """What holds at a time. Ask at each label in turn, with what the one before it has left."""
        while self._waiting and self._waiting[0].fork_ticks <= ticks:
            ending = self._waiting[0]
            before = self._at_fork.setdefault(ending.fork_ticks, latest)
            if ticks < ending.offset_ticks:
                break
            latest = before
            self._waiting.popleft()
        return latest


def keys_to_restate(score: Score, harmonies: Sequence[Harmony]) -> set[int]:
    """The onset of the next chord after each first ending that has changed the key.

    A file that names the key there reads the same in written and in playing order.
    """
    keys, onsets = AcrossEndings[Key](endings_of(score)), set()
    for before, harmony in zip([*harmonies[:1], *harmonies], harmonies, strict=False):
        if keys.at(harmony.onset_ticks, before.chord.key) != before.chord.key:
            onsets.add(harmony.onset_ticks)
    return onsets
