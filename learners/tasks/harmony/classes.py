"""The parts of a numeral as class numbers, and which combinations RomanText can name.

A key is `2 * slot + minor`, and a chord `len(QUALITY_NAMES) * root slot + quality`. A
tonicization is `2 * (fifths above the key + REACH) + minor`.
"""

from functools import lru_cache

import numpy as np

from learners.data.slots import FIFTHS
from scoregraph.arrays import Bools
from scoregraph.theory.chords import AUGMENTED_SIXTHS, QUALITIES, Chord
from scoregraph.theory.numerals import has_numeral
from scoregraph.theory.pitch import Key

QUALITY_NAMES = tuple(QUALITIES)
KEYS = 2 * FIFTHS
CHORDS = FIFTHS * len(QUALITY_NAMES)
REACH = 7
TONICIZATIONS = 2 * (2 * REACH + 1)
DEGREE_REACH = 14
DEGREES = 2 * DEGREE_REACH + 1
"""Roots, in fifths around the tonic."""

BASS_INTERVALS = np.array([(*tones, 0)[:4] for tones in QUALITIES.values()])
HAS_INVERSION = np.array([[i < len(tones) for i in range(4)] for tones in QUALITIES.values()])


def legal_tonicizations() -> Bools:
    """[degree, quality, tonicization]. An augmented sixth stands on one degree of its key only."""
    legal = np.ones((DEGREES, len(QUALITY_NAMES), TONICIZATIONS), dtype=bool)
    for name in AUGMENTED_SIXTHS:
        for degree, option in np.ndindex(DEGREES, TONICIZATIONS):
            chord = Chord(Key(0), Key(option // 2 - REACH), degree - DEGREE_REACH, name)
            legal[degree, QUALITY_NAMES.index(name), option] = has_numeral(chord)
    return legal


@lru_cache(maxsize=65536)
def chord_of(key: int, chord: int, inversion: int, tonicization: int, shift: int) -> Chord:
    tonic = key // 2 - shift
    root, quality = divmod(chord, len(QUALITY_NAMES))
    target = Key(tonic + tonicization // 2 - REACH, bool(tonicization % 2))
    return Chord(Key(tonic, bool(key % 2)), target, root - shift, QUALITY_NAMES[quality], inversion)
