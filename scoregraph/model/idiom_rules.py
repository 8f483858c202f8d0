"""Telling from a score's notes which kind of music it is. docs/idioms.md has the method."""

from collections.abc import Sequence

import numpy as np

from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.model.score import Score


def idiom_of(score: Score, layers: Sequence[Analysis] = ()) -> ScoreIdiom:
    """The idiom that a stored score has, and for any other score that of its notes.

    Of the `layers`, only figures and chord symbols count.
    """
    return score.idiom or find_idiom(score, layers)


def find_idiom(score: Score, layers: Sequence[Analysis] = ()) -> ScoreIdiom:
    """What the notes and the stated harmony say, whatever a person has chosen."""
    stated = {layer.task for layer in preferred(layers) if layer.items}
    notes = score.notes.take(np.flatnonzero(score.notes.duration_ticks))
    is_one_line = bool(np.all(notes.onset_ticks[1:] >= notes.offset_ticks[:-1]))
    if "figures" in stated:
        return ScoreIdiom("tonal", "It has a figured bass.")
    if is_one_line and "symbols" in stated:
        return ScoreIdiom("lead sheet", "It is one melody with chord symbols.")
    if is_one_line:
        return ScoreIdiom("single melody", "One note sounds at a time.")
    return ScoreIdiom("tonal", "Nothing speaks against major and minor keys.")
