"""What fermatas say about cadences. The training corpora have none, so this is a rule."""

import numpy as np

from learners.data.sample import Sample
from scoregraph.arrays import Floats

_HINT = 1.0
_IN_A_HYMN = 8.0
_HYMN_MEASURES = 5
"""A piece with a fermata every so many measures or oftener marks its phrases by them."""
_HYMN_FERMATAS = 3


def fermata_odds(sample: Sample) -> Floats:
    """Per onset, what to add to the log odds of a cadence.

    In a hymn or chorale, the phrases end at the fermatas and at the last chord, and nowhere else.
    """
    held = np.zeros(sample.texture.onsets, dtype=bool)
    held[sample.fermata_onsets] = True
    beats = sample.onset_beat[held]
    # The voices of one closing chord may start at different times. The last of them counts.
    ends = sample.fermata_onsets[np.diff(beats, append=beats[-1:] + 3) > 2]
    measures = len(np.unique(sample.beat_measure))
    if len(ends) < max(_HYMN_FERMATAS, measures / _HYMN_MEASURES):
        return _HINT * held
    odds = np.full(len(held), -_IN_A_HYMN)
    odds[[*ends, -1]] = _IN_A_HYMN
    return odds
