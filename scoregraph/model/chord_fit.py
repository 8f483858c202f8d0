"""How well harmonies fit the notes under them."""

from collections.abc import Sequence

import numpy as np

from scoregraph.arrays import Floats, expand_runs
from scoregraph.model.analysis import Harmony
from scoregraph.model.notes import Notes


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
    chords = np.array([sum({1 << tone * 7 % 12 for tone in h.chord.tones}) for h in harmonies])
    belongs = chords[span] >> notes.midi[note] % 12 & 1
    fitting = np.bincount(span, np.where(belongs, time, 0), len(harmonies))
    sounding = np.bincount(span, time, len(harmonies))
    return fitting.astype(float), sounding.astype(float)
