"""Where a score's chord symbols hold."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from learners.data.sounding import Sounding
from scoregraph.model.analysis import ChordSymbol
from scoregraph.model.notes import Note
from scoregraph.model.score import Score
from scoregraph.theory.symbols import parse_symbol

_OVER_A_MELODY, _OVER_CHORDS = 8, 2
"""For how many measures a symbol is believed, whatever the notes."""
_FITTING_SHARE = 0.6


def holding(score: Score, symbol: ChordSymbol, sounding: Sounding) -> ChordSymbol:
    """The symbol for as long as it is meant.

    It is written to last until the next one, and so through a passage that has no symbols. There
    it ends with the first measure whose notes are mostly not its own.
    """
    if (parsed := parse_symbol(symbol.text)) is None:
        return symbol
    tones = {tone % 12 for tone in (*parsed.tones, parsed.bass)}
    first, last = score.locate(
        np.array([symbol.onset_ticks, symbol.offset_ticks - 1])
    ).measure_index
    for count, measure in enumerate(score.measures[first : last + 1]):
        if count < _OVER_CHORDS or measure.offset_ticks > symbol.offset_ticks:
            continue
        notes = sounding.during(measure.onset_ticks, measure.offset_ticks)
        if count < _OVER_A_MELODY and is_one_line(notes):
            continue
        own = sum(note.duration_ticks for note in notes if note.tpc % 12 in tones)
        if own < _FITTING_SHARE * sum(note.duration_ticks for note in notes):
            return replace(symbol, duration_ticks=measure.onset_ticks - symbol.onset_ticks)
    return symbol


def is_one_line(notes: Sequence[Note]) -> bool:
    """Whether no two of some notes, which are in their order, sound together."""
    return all(a.onset_ticks + a.duration_ticks <= b.onset_ticks for a, b in pairwise(notes))
