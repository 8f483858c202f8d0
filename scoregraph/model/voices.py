"""The voices that a score is written in."""

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.notes import Notes


def voice_numbers(notes: Notes) -> Ints:
    """For each note, a number that only the notes of its voice have.

    MusicXML numbers voices through a part, so that one may cross staves. Other formats number them
    anew on each staff. There, voice 1 is often on two staves at once, which tells the two apart.
    """
    order = np.lexsort((notes.onset_ticks, notes.voice, notes.part))
    earlier, later = order[:-1], order[1:]
    clash = (notes.part[earlier] == notes.part[later]) & (
        notes.voice[earlier] == notes.voice[later]
    )
    clash &= notes.staff[earlier] != notes.staff[later]
    clash &= notes.offset_ticks[earlier] > notes.onset_ticks[later]
    clashes = np.bincount(notes.part[later], clash, notes.part.max(initial=0) + 1)
    per_staff = 20 * clashes[notes.part] > np.bincount(notes.part)[notes.part]
    keys = np.stack([notes.part, notes.staff * per_staff, notes.voice], axis=1)
    return np.unique(keys, axis=0, return_inverse=True)[1].reshape(-1)
