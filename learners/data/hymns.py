"""Telling a hymn or chorale, which marks its phrases by fermatas, from other music."""

import numpy as np

from learners.data.sample import Sample
from scoregraph.arrays import Ints

_MEASURES_PER_FERMATA = 5
_LEAST_FERMATAS = 3


def held_chords(sample: Sample) -> Ints:
    """The onsets under fermatas. Where a chord's voices start at different times, the last."""
    beats = sample.onset_beat[sample.fermata_onsets]
    return sample.fermata_onsets[np.diff(beats, append=beats[-1:] + 3) > 2]


def is_hymn(sample: Sample) -> bool:
    """Whether there is a fermata every few measures."""
    measures = len(np.unique(sample.beat_measure))
    return len(held_chords(sample)) >= max(_LEAST_FERMATAS, measures / _MEASURES_PER_FERMATA)
