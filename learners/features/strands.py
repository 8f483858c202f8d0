"""The way that a melody would most easily take through each note, by pitch and time alone.

These are input to a network, so they must not give the written voices away. The `Surface`, on
which motifs are matched, does go by the voices, and keeps several ways into each note.
"""

from dataclasses import dataclass

import numpy as np

from learners.features.texture import Texture
from scoregraph.arrays import Floats, Ints
from scoregraph.model.score import Score

REACH = 8
"""The notes on either side of one that are looked at."""
_CANDIDATES = 24
_COST_OF_A_REST, _COST_OF_ANOTHER_ROLE, _COST_OF_ANOTHER_VALUE = 4.0, 3.0, 0.7
"""In semitones: of each doubling of the wait, of leaving the top or the bass, and of each doubling
of the note's length."""
_MOST_COST = 30.0
_OVERLAP = 0.2
"""The part of a note during which its successor may start already, as in a legato performance."""


@dataclass(frozen=True, eq=False)
class Strands:
    """Unlike lines, strands may join and part. Where one ends, a note leads to itself."""

    path: Ints
    """[2 * REACH + 1, notes]: each note in the middle of those before and after it."""
    rises: Ints
    waits: Floats
    """[2 * REACH, notes]: the semitones and the pulses from each of those to the next."""

    def back(self, links: int) -> Ints:
        """[links + 1, notes]: the notes that lead up to each, and itself."""
        return self.path[REACH - links : REACH + 1]


def strands_of(score: Score, texture: Texture, pulse: float) -> Strands:
    """`pulse` is the piece's usual time between onsets, in ticks. Strands pass grace notes by."""
    notes, at = score.notes, texture.note_onset
    onset, length = notes.onset_ticks / pulse, notes.duration_ticks / pulse
    lasting = np.flatnonzero(~notes.grace)
    is_top = notes.midi >= texture.top[at]
    is_bass = notes.midi <= texture.bass[at]
    value = np.log2(np.maximum(length, 1 / 8))

    def nearest(start: Floats, end: Floats) -> Ints:
        order = lasting[np.argsort(start[lasting], kind="stable")]
        first = start[order].searchsorted(end - _OVERLAP * length + 1e-6)
        places = first[:, None] + np.arange(_CANDIDATES)
        others = order.take(places, mode="clip")
        cost = (
            np.abs(notes.midi[others] - notes.midi[:, None])
            + _COST_OF_A_REST * np.log2(1 + np.abs(start[others] - end[:, None]))
            + _COST_OF_ANOTHER_ROLE * (is_top[others] != is_top[:, None])
            + _COST_OF_ANOTHER_ROLE / 2 * (is_bass[others] != is_bass[:, None])
            + _COST_OF_ANOTHER_VALUE * np.abs(value[others] - value[:, None])
        )
        cost[(places >= len(order)) | (end[others] <= end[:, None])] = np.inf
        own, best = np.arange(len(start)), cost.argmin(axis=1)
        return np.where(cost[own, best] < _MOST_COST, others[own, best], own)

    before, after = nearest(-onset - length, -onset), nearest(onset, onset + length)
    rows = [np.arange(len(notes))]
    for _ in range(REACH):
        rows = [before[rows[0]], *rows, after[rows[-1]]]
    path = np.array(rows)
    return Strands(path, np.diff(notes.midi[path], axis=0), np.diff(onset[path], axis=0))
