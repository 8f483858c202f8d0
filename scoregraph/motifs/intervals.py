"""How alike two melodic intervals are.

All goes by semitones, so that a score and its MIDI file give the same answers.
"""

from functools import cache

import numpy as np

from scoregraph.arrays import Floats

WIDEST = 36
"""Wider leaps count as this many semitones."""

_SIZES = ((0,), (1, 2), (3, 4), (5, 6), (6, 7), (8, 9), (10, 11))
"""The semitones that a unison, a second and so on may have within a key."""


@cache
def is_same_size(one: int, other: int) -> bool:
    """Whether both are, say, rising thirds, as in a sequence within a key."""
    if abs(one - other) != 1:
        return one == other
    return any(abs(one) % 12 in size and abs(other) % 12 in size for size in _SIZES)


@cache
def likeness(one: int, other: int) -> float:
    """From 1 for equal intervals to -1 for those that go opposite ways or are far apart."""
    if is_same_size(one, other):
        return 1.0 if one == other else 0.9
    apart = abs(one - other)
    if apart == 12 and min(abs(one), abs(other)) > 0:
        return 0.0  # The line goes on in another octave.
    if apart > 6:
        return -1.0
    if one * other <= 0:
        return -0.5 if apart <= 2 else -1.0
    if min(abs(one), abs(other)) > 2:
        return 0.4 if apart <= 2 else 0.1
    return 0.0 if apart <= 3 else -0.4


_ALL = range(-WIDEST, WIDEST + 1)
LIKENESS: Floats = np.array([[likeness(a, b) for b in _ALL] for a in _ALL], np.float32)
"""The `likeness` of all pairs. An interval's row and column is its semitones plus `WIDEST`."""
