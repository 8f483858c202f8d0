"""How a piece goes on and ends, as an analyst would tell it.

That is the order of playing, with a plain repeat taken once and a da capo or dal segno followed:
minuet, trio, minuet. It is the same whether a file has the signs or writes the repeats out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scoregraph.model.folding import first_measures
from scoregraph.model.score import Score

_SHORT_ENDING, _LONG_ENDING = 2, 8
"""In measures. A first ending may be as long as the one, or up to the other in a long passage."""

Stretch = tuple[int, int]
"""A start and an end, in written ticks."""


class Appearance(NamedTuple):
    """Where one of some spans comes in a course. Its times count from the start of that."""

    position: int
    start: int
    end: int


def course_of(score: Score) -> list[Stretch]:
    """The unbroken stretches, in their order."""
    stretches: list[Stretch] = []
    for measure in (score.measures[position] for position in course_measures(score)):
        if stretches and stretches[-1][1] == measure.onset_ticks:
            stretches[-1] = (stretches[-1][0], measure.offset_ticks)
        else:
            stretches.append((measure.onset_ticks, measure.offset_ticks))
    return stretches


def course_measures(score: Score) -> list[int]:
    """The same as positions of measures."""
    positions, first = score.order.positions, first_measures(score)
    music = [first[position] for position in positions]
    kept: list[int] = []
    latest: dict[int, int] = {}
    """For the music of each measure, its last place in `kept`."""
    step = 0
    while step < len(music):
        start = latest.get(music[step], len(kept))
        is_heard = start < len(kept) and music[kept[start]] == music[step]
        if is_heard and music[step] <= music[step - 1]:
            passage = [music[earlier] for earlier in kept[start:]]
            if again := _repeated_length(passage, music[step : step + len(passage)]):
                # The last measure is that of the later pass, since it may hold the next upbeat.
                del kept[start + again - 1 :]
                step += again - 1
        latest[music[step]] = len(kept)
        kept.append(step)
        step += 1
    return [positions[step] for step in kept]


def _repeated_length(passage: Sequence[int], following: Sequence[int]) -> int:
    """How much of a passage comes again, if that is all but a first ending. Otherwise 0."""
    pairs = enumerate(zip(passage, following, strict=False))
    again = next((place for place, (old, new) in pairs if old != new), len(following))
    longest_ending = max(_SHORT_ENDING, min(_LONG_ENDING, len(passage) // 4))
    return again if len(passage) - again <= longest_ending else 0


def played_around(score: Score, ticks: int) -> tuple[list[Stretch], list[Stretch]]:
    """The stretches that are played before a time is first heard, and those from then on."""
    stretches = list(score.order.stretches)
    for place, (start, end) in enumerate(stretches):
        if start <= ticks < end:
            before = [(start, ticks)] if start < ticks else []
            return [*stretches[:place], *before], [(ticks, end), *stretches[place + 1 :]]
    return [(0, ticks)], [(ticks, score.duration_ticks)]


def along(course: Sequence[Stretch], spans: Sequence[Stretch]) -> list[Appearance]:
    """Each time that one of some spans is heard. A span without length stands for a moment.

    One that goes on over a first ending into the second appears once.
    """
    onsets, offsets = np.array(spans, np.int64).reshape(-1, 2).T
    found: list[Appearance] = []
    time, last_end = 0, 0
    for start, end in course:
        heard = np.flatnonzero((onsets < end) & (np.maximum(offsets, onsets + 1) > start))
        open_ones = {x.position: i for i, x in enumerate(found) if x.end == time}
        for position in heard.tolist():
            onset, offset = spans[position]
            own = Appearance(
                position, time + max(onset - start, 0), time + min(offset, end) - start
            )
            if onset < last_end <= start and position in open_ones:
                found[open_ones[position]] = own._replace(start=found[open_ones[position]].start)
            else:
                found.append(own)
        time, last_end = time + end - start, end
    return found
