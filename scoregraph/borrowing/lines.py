"""The melodic lines of a score, as written and without their ornaments."""

from dataclasses import dataclass

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers

WIDEST = 8
"""Leaps of a ninth and more are all alike."""
BREAK = 0
"""In place of an interval, on the first note of a line."""


@dataclass(frozen=True, eq=False)
class Lines:
    """One row per note, line after line. A repeated note is part of the note before it."""

    note: Ints
    """The index among the score's notes."""
    onset_ticks: Ints
    offset_ticks: Ints
    step: Ints
    """The place on the staff, seven to the octave."""
    midi: Ints
    voice: Ints
    interval: Ints
    """In steps from the row before, or `BREAK`."""

    def __len__(self) -> int:
        return len(self.note)


def lines_of(score: Score) -> Lines:
    """The top line of each voice."""
    notes = score.notes
    voice = voice_numbers(notes)
    note = np.flatnonzero(~notes.grace)
    note = note[np.argsort(voice[note], kind="stable")]
    top = (np.diff(voice[note], append=-1) != 0) | (
        np.diff(notes.onset_ticks[note], append=-1) != 0
    )
    note = note[top]
    step = (7 * notes.midi[note] - notes.tpc[note]) // 12
    first = np.diff(voice[note], prepend=-1) != 0
    moves = first | (np.diff(step, prepend=0) != 0)
    note, step, first = note[moves], step[moves], first[moves]
    interval = np.where(first, BREAK, np.diff(step, prepend=0).clip(-WIDEST, WIDEST))
    onset, offset = notes.onset_ticks[note], notes.offset_ticks[note]
    return Lines(note, onset, offset, step, notes.midi[note], voice[note], interval)
