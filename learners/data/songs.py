"""Telling a song, or another melody with a keyboard, from other music."""

import numpy as np

from scoregraph.model.score import Score

_MOST_SOLOISTS = 2


def is_song(score: Score) -> bool:
    """Whether one or two parts of one staff each stand over a last part that has more."""
    notes = score.notes
    staves = [len(np.unique(notes.staff[notes.part == part])) for part in np.unique(notes.part)]
    *solo, keyboard = staves
    return score.spelled and keyboard > 1 and set(solo) == {1} and len(solo) <= _MOST_SOLOISTS
