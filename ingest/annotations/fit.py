"""Finding the places where an analysis does not fit the notes."""

import numpy as np

from ingest.results import in_measures
from scoregraph.arrays import expand_runs
from scoregraph.model.analysis import Analysis, Harmony
from scoregraph.model.score import Score

_CHORD_TONE_SHARE = 0.25
"""Suspensions and pedal points leave more than this of the sounding time to the chord."""


def _suspends(harmony: Harmony) -> bool:
    """DCML puts the notes that stand in for chord tones in parentheses."""
    return bool(harmony.all_changes) or "(" in (harmony.label or "")


def misfits(score: Score, layer: Analysis) -> list[str]:
    """A warning that lists the measures whose chords are hardly among their notes."""
    spans = [h for h in layer.of(Harmony) if h.chord.tones and not _suspends(h)]
    if not spans:
        return []
    notes = score.notes
    starts, ends = np.array([(h.onset_ticks, h.offset_ticks) for h in spans]).T
    note, span = expand_runs(
        np.searchsorted(ends, notes.onset_ticks, side="right"),
        np.searchsorted(starts, notes.offset_ticks),
    )
    time = np.minimum(notes.offset_ticks[note], ends[span]) - np.maximum(
        notes.onset_ticks[note], starts[span]
    )
    chords = np.array([sum({1 << tone * 7 % 12 for tone in h.chord.tones}) for h in spans])
    belongs = chords[span] >> notes.midi[note] % 12 & 1
    sounding, fitting = (
        np.bincount(span, weights, len(spans)) for weights in (time, time * belongs)
    )
    wrong = fitting < _CHORD_TONE_SHARE * sounding
    numbers = [score.measures[index].number for index in score.locate(starts[wrong]).measure_index]
    return [
        f"The harmonies of {layer.author} do not fit the notes ({in_measures(numbers)})."
    ] * len(numbers[:1])
