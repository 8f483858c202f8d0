"""Where a score's chord symbols hold."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from learners.data.sounding import Sounding
from scoregraph.model.analysis import ChordSymbol
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Note
from scoregraph.model.score import Score
from scoregraph.theory.symbols import parse_symbol

_OVER_A_MELODY, _OVER_CHORDS = 8, 2
"""Up to so many measures, a symbol is believed whatever the notes."""
_FITTING_SHARE = 0.75


def holding(score: Score, symbol: ChordSymbol, sounding: Sounding) -> ChordSymbol:
    """The symbol for as long as it is meant.

    It is written to last until the next one, and so through a passage that has no symbols. A long
    one therefore ends before the first later measure whose notes are not mostly its own.
    """
    if (parsed := parse_symbol(symbol.text)) is None:
        return symbol
    first, *later = measures_of(score, symbol)
    length = score.quarters(symbol.duration_ticks) / first.meter.quarters
    is_melody = is_one_line(sounding.during(symbol.onset_ticks, symbol.offset_ticks))
    if length <= (_OVER_A_MELODY if is_melody else _OVER_CHORDS):
        return symbol
    tones = {tone % 12 for tone in (*parsed.tones, parsed.bass)}
    for measure in later:
        notes = sounding.during(measure.onset_ticks, min(measure.offset_ticks, symbol.offset_ticks))
        own = sum(note.duration_ticks for note in notes if note.tpc % 12 in tones)
        if own < _FITTING_SHARE * sum(note.duration_ticks for note in notes):
            return replace(symbol, duration_ticks=measure.onset_ticks - symbol.onset_ticks)
    return symbol


def measures_of(score: Score, symbol: ChordSymbol) -> Sequence[Measure]:
    """Those in which it holds."""
    ends = np.array([symbol.onset_ticks, symbol.offset_ticks - 1])
    first, last = score.locate(ends).measure_index
    return score.measures[first : last + 1]


def is_one_line(notes: Sequence[Note]) -> bool:
    """Whether no two of some notes, which are in their order, sound together."""
    return all(a.onset_ticks + a.duration_ticks <= b.onset_ticks for a, b in pairwise(notes))
