"""First and second endings. Each goes on from the music before the first of them."""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Generic, TypeVar

from scoregraph.model.analysis import Harmony
from scoregraph.model.meter import Measure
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
    """In their order. A bracket that stops short of its repeat sign counts up to the sign."""
    endings: list[Ending] = []
    between: list[Measure] = []
    for text, run in groupby(score.measures, lambda measure: measure.ending):
        measures = list(run)
        if not text:
            between = measures
            continue
        onset, offset = measures[0].onset_ticks, measures[-1].offset_ticks
        first_pass = int(digits[0]) if (digits := re.search(r"[1-9]\d?", text)) else 1
        if endings and endings[-1].first_pass < first_pass and _is_rest_of_ending(between):
            before = endings[-1] = replace(endings[-1], offset_ticks=onset, goes_back=True)
            volta, fork = before.volta + 1, before.fork_ticks
        else:
            volta, fork = min(first_pass, 2), onset
        goes_back = volta == 1 and measures[-1].repeat_end
        endings.append(Ending(volta, first_pass, fork, onset, offset, goes_back))
        between = []
    return endings


def _is_rest_of_ending(measures: Sequence[Measure]) -> bool:
    """Whether the measures between two brackets, if there are any, belong to the first."""
    if not measures:
        return True
    return measures[-1].repeat_end and not any(measure.repeat_start for measure in measures)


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
