"""What fermatas say about cadences. The training corpora have none, so this is a rule."""

import numpy as np

from learners.data.hymns import held_chords, is_hymn
from learners.data.sample import Sample
from scoregraph.arrays import Floats

_HINT = 1.0
_IN_A_HYMN = 8.0


def fermata_odds(sample: Sample) -> Floats:
    """Per onset, what to add to the log odds of a cadence.

    In a hymn or chorale, the phrases end at the fermatas and at the last chord, and nowhere else.
    """
    held = np.zeros(sample.texture.onsets, dtype=bool)
    held[sample.fermata_onsets] = True
    if not is_hymn(sample):
        return _HINT * held
    odds = np.full(len(held), -_IN_A_HYMN)
    odds[[*held_chords(sample), -1]] = _IN_A_HYMN
    return odds
