"""A chain of suspensions: each resolution prepares the next, or the voices take turns."""

import numpy as np

from learners.tasks.patterns.kind import SEQUENCES, Candidates, Kind
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.suspensions import clashes
from scoregraph.model.analysis import Pattern

_NAME = "suspension chain"
_LONGEST_BARS = 2
"""From one suspension to the next."""


def _propose(music: Music) -> Candidates:
    """Each run of two or three, in which every suspension lies a step below the last."""
    found = clashes(music)
    ticks, heights = found.ticks, music.heights[found.held]
    reach = _LONGEST_BARS * music.bar_ticks_at(ticks)
    following = np.full(len(ticks), -1)
    for index in range(len(ticks)):
        later = np.arange(*ticks.searchsorted([ticks[index] + 1, ticks[index] + reach[index] + 1]))
        lower = later[(heights[index] - heights[later]) % 7 == 1]
        following[index] = lower[0] if len(lower) else -1
    first = np.flatnonzero(following >= 0)
    second = following[first]
    third = np.where(following[second] >= 0, following[second], second)
    gap, next_gap = ticks[second] - ticks[first], ticks[third] - ticks[second]
    last = np.where(next_gap == gap, third, second)
    bars = np.log2(gap / music.bar_ticks_at(ticks[first]))
    held = found.held[np.stack([first, second])]
    features = {
        "three": 1.0 * (next_gap == gap),
        "a third follows": 1.0 * (third != second),
        "continues one": 1.0 * np.isin(first, second),
        "same octave": 1.0 * (heights[first] - heights[second] == 1),
        "prepared by the resolution": 1.0 * (found.resolution[first] == held[1]),
        "tied": (music.notes.onset_ticks[held] < ticks[np.stack([first, second])]).mean(axis=0),
        "outside the chord": 1
        - music.in_chord(held, ticks[np.stack([first, second])]).mean(axis=0),
        "slow": bars.clip(min=0),
        "fast": (-1 - bars).clip(min=0),
    }
    start, end = ticks[first], music.notes.onset_ticks[found.resolution[last]] + 1

    def pattern(index: int) -> Pattern:
        rows = [first[index], second[index], last[index]]
        roles = dict.fromkeys(found.resolution[rows].tolist(), "resolution")
        roles |= dict.fromkeys(found.held[rows].tolist(), "suspension")
        notes, length = tuple(sorted(roles)), int(end[index] - start[index])
        return Pattern(
            _NAME, int(start[index]), length, notes, tuple(map(roles.__getitem__, notes))
        )

    return Candidates(start, end, features, pattern)


KIND = Kind(_NAME, _propose, family=SEQUENCES)
