"""Which notes of a score sound at a time."""

import numpy as np

from learners.features.texture import texture_of
from scoregraph.arrays import containing
from scoregraph.model.notes import Note, Notes


class Sounding:
    """Answers in a time that does not grow with the score. Grace notes do not sound."""

    def __init__(self, notes: Notes) -> None:
        texture = texture_of(notes)
        order = np.argsort(texture.sounding_onset, kind="stable")
        self._rows = notes.rows()
        self._times = notes.onset_ticks[texture.first_note[:-1]]
        self._notes = texture.sounding_note[order]
        self._first = np.append(0, texture.count.cumsum())

    def during(self, start: int, end: int) -> list[Note]:
        """Those that sound at some time from `start` up to `end`, by onset and then by pitch."""
        first, last = containing(self._times, np.array([start, end - 1]))
        near = self._notes[self._first[max(first, 0)] : self._first[last + 1]]
        rows = (self._rows[index] for index in sorted(set(near.tolist())))
        return [note for note in rows if note.onset_ticks + note.duration_ticks > start]

    def at(self, ticks: int) -> list[Note]:
        """Those that are struck then, or held."""
        return self.during(ticks, ticks + 1)
