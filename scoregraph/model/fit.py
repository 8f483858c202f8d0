"""How well labels fit the notes, and so whether a file's are those of a score."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from scoregraph.arrays import Floats, Ints, expand_runs
from scoregraph.model.analysis import Analysis, Cadence, Harmony
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS

_LEAST_SHARE = 0.55
"""The median is .89 for an analysis on its own score, and .41 on another one in the same key."""
_FEW_CHORDS, _LEAST_SHARE_OF_FEW = 12, 0.4
"""Among so few, one bold label weighs much."""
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
    count = outside + sum(len(x.items) for x in layers if x.task not in STATED_TASKS)
    if outside > max(_FEW_LABELS, _MOST_OUTSIDE * count):
        return False
    cadences = [x for layer in layers for x in layer.of(Cadence) if x.type in _NOT_ABOVE_THE_BASS]
    cadences = cadences[:_ENOUGH_CADENCES]
    closing = closing_count(score, cadences)
    return len(cadences) - closing <= _FEW_LABELS or closing >= _LEAST_CLOSING * len(cadences)


def closing_count(score: Score, cadences: Sequence[Cadence]) -> int:
    """How many of the PACs and half cadences arrive on a chord that could be theirs."""
    onsets = np.unique(score.notes.onset_ticks[~score.notes.grace])
    return sum(_may_close(score, onsets, x) for x in cadences if x.type in _NOT_ABOVE_THE_BASS)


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


def fits(score: Score, layer: Analysis) -> bool:
    """Whether a layer's harmonies are those of the notes. A layer without any fits."""
    harmonies = layer.of(Harmony)
    least = _LEAST_SHARE_OF_FEW if len(harmonies) < _FEW_CHORDS else _LEAST_SHARE
    return chord_tone_share(score.notes, harmonies) >= least


def chord_tone_share(notes: Notes, harmonies: Sequence[Harmony]) -> float:
    """The part of the sounding time that belongs to the chords. It is 1 if nothing sounds."""
    if not (chords := [harmony for harmony in harmonies if harmony.chord.tones]):
        return 1.0
    fitting, sounding = chord_tone_time(notes, chords)
    return float(fitting.sum() / sounding.sum()) if sounding.any() else 1.0


def chord_tone_time(notes: Notes, harmonies: Sequence[Harmony]) -> tuple[Floats, Floats]:
    """For each harmony, the ticks for which its chord's tones sound in it, and all notes."""
    starts, ends = np.array([(h.onset_ticks, h.offset_ticks) for h in harmonies]).T
    note, span = expand_runs(
        np.searchsorted(ends, notes.onset_ticks, side="right"),
        np.searchsorted(starts, notes.offset_ticks),
    )
    time = np.minimum(notes.offset_ticks[note], ends[span]) - np.maximum(
        notes.onset_ticks[note], starts[span]
    )
    chords = np.array([_pitch_class_bits(h.chord.tones) for h in harmonies])
    belongs = chords[span] >> notes.midi[note] % 12 & 1
    fitting = np.bincount(span, np.where(belongs, time, 0), len(harmonies))
    sounding = np.bincount(span, time, len(harmonies))
    return fitting.astype(float), sounding.astype(float)


@lru_cache(maxsize=4096)
def _pitch_class_bits(tones: tuple[int, ...]) -> int:
    """A bit for each of the tones, with C as the lowest."""
    return sum({1 << tone * 7 % 12 for tone in tones})
