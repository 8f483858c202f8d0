"""Whether the labels of one file are those of a score, or of another piece."""

from collections.abc import Sequence

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import Analysis, Cadence, Harmony
from scoregraph.model.chord_fit import fits
from scoregraph.model.score import Score

_FEW_LABELS = 4
"""So many may be slips."""
_MOST_OUTSIDE, _LEAST_CLOSING = 0.2, 0.35
_ENOUGH_CADENCES, _LAST_ONSETS = 50, 8
_FIFTH = 7
_NOT_ABOVE_THE_BASS = {"PAC": {1, 6, 8, 9, 10}, "HC": {1, 2, 3, 6, 10, 11}}
"""In semitones. These intervals are neither in the chord of arrival nor usual suspensions."""


def file_fits(score: Score, layers: Sequence[Analysis], outside: int = 0) -> bool:
    """Its chords decide, if it has any. `outside` counts its labels beyond the score's end."""
    if any(layer.of(Harmony) for layer in layers):
        return all(fits(score, layer) for layer in layers)
    count = outside + sum(len(layer.items) for layer in layers)
    if outside > max(_FEW_LABELS, _MOST_OUTSIDE * count):
        return False
    cadences = [x for layer in layers for x in layer.of(Cadence) if x.type in _NOT_ABOVE_THE_BASS]
    cadences = cadences[:_ENOUGH_CADENCES]
    onsets = np.unique(score.notes.onset_ticks[~score.notes.grace])
    closing = sum(_may_close(score, onsets, cadence) for cadence in cadences)
    return len(cadences) - closing <= _FEW_LABELS or closing >= _LEAST_CLOSING * len(cadences)


def _may_close(score: Score, onsets: Ints, cadence: Cadence) -> bool:
    """Whether its chord is struck there on a beat, for a PAC after the dominant in the bass."""
    notes, time = score.notes, cadence.onset_ticks

    def sounding(ticks: int) -> list[int]:
        return sorted(notes.midi[(notes.onset_ticks <= ticks) & (notes.offset_ticks > ticks)])

    if time not in onsets or time not in score.beats.onset_ticks:
        return False
    bass, *upper = sounding(time)
    if any((midi - bass) % 12 in _NOT_ABOVE_THE_BASS[cadence.type] for midi in upper):
        return False
    basses = (sounding(ticks)[0] for ticks in onsets[onsets < time][-_LAST_ONSETS:])
    return cadence.type == "HC" or any((earlier - bass) % 12 == _FIFTH for earlier in basses)
