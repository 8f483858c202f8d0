"""Which notes sound at which onset."""

from dataclasses import dataclass

import numpy as np

from scoregraph.arrays import Ints, expand_runs
from scoregraph.model.notes import Notes
from scoregraph.model.relations import relation_times


@dataclass(frozen=True, eq=False)
class Texture:
    """Onsets are the distinct times at which notes start. Grace notes do not sound."""

    note_onset: Ints
    note_end: Ints
    """The first onset at which each note no longer sounds."""
    first_note: Ints
    """Per onset, and once more for the end."""
    sounding_note: Ints
    sounding_onset: Ints
    """With `sounding_note`, all pairs of a note and an onset at which it sounds."""
    count: Ints
    bass: Ints
    top: Ints
    """Per onset: the number of sounding notes, and the lowest and highest pitch."""

    @property
    def onsets(self) -> int:
        return len(self.count)


def texture_of(notes: Notes) -> Texture:
    onset, offset = relation_times(notes)
    times, first, note_onset = np.unique(onset, return_index=True, return_inverse=True)
    note_end = np.searchsorted(times, offset)
    note, at = expand_runs(note_onset, note_end)
    count = np.bincount(at, minlength=len(times))
    bass, top = np.full(len(times), 128), np.full(len(times), -1)
    np.minimum.at(bass, at, notes.midi[note])
    np.maximum.at(top, at, notes.midi[note])
    bass, top = (np.where(count > 0, pitch, notes.midi[first]) for pitch in (bass, top))
    return Texture(note_onset, note_end, np.append(first, len(notes)), note, at, count, bass, top)
