"""How far the network is believed. It has learned from melody and accompaniment alone."""

import numpy as np

from learners.data.sample import Sample
from scoregraph.arrays import Bools, Floats

_IN_A_MELODY, _IN_AN_ACCOMPANIMENT = 0.58, 0.07
"""The rule of thumb: how likely a note is to be motivic, if nothing else is known of it."""
_SHARE_OF_THE_RULE = (0.35, 0.7)
"""Over an accompaniment, and in counterpoint."""
_STEPWISE = (0.53, 0.68)
"""Of the notes under the top, the share that moves by step: few sonatas pass the first figure,
and most fugues the second."""


def cautious(motivic: Floats, sample: Sample) -> Floats:
    """The network's probabilities that notes are motivic, mixed with a rule of thumb.

    By that rule the highest note is a melody. So are the others, as far as they move like voices.
    """
    is_top = _is_set(sample, "highest note")
    counterpoint = _counterpoint(sample, ~is_top)
    of_lower = np.interp(counterpoint, (0, 1), (_IN_AN_ACCOMPANIMENT, _IN_A_MELODY))
    share = np.interp(counterpoint, (0, 1), _SHARE_OF_THE_RULE)
    return np.asarray((1 - share) * motivic + share * np.where(is_top, _IN_A_MELODY, of_lower))


def _counterpoint(sample: Sample, is_lower: Bools) -> float:
    """From 0 where the lower notes accompany, to 1 where they are voices or there are none."""
    if not is_lower.any():
        return 1.0
    by_step = _is_set(sample, "step before") | _is_set(sample, "step after")
    is_voice = by_step & ~_is_set(sample, "doubled an octave above")
    return float(np.interp(is_voice[is_lower].mean(), _STEPWISE, (0, 1)))


def _is_set(sample: Sample, feature: str) -> Bools:
    return sample.note_x[:, sample.feature_names["note"].index(feature)] > 0
