"""Suspensions by counterpoint alone, which needs no harmony: a held note clashes, and falls."""

from dataclasses import dataclass

import numpy as np

from learners.tasks.patterns.music import Music
from scoregraph.arrays import Ints


@dataclass(frozen=True, eq=False)
class Clashes:
    """In the order of time."""

    ticks: Ints
    held: Ints
    resolution: Ints


def clashes(music: Music) -> Clashes:
    """Each note at most once, at the first time when another makes a second or seventh with it.

    A fourth counts only over the bass. The note may be struck again in place of being held.
    """
    notes, texture, voices = music.notes, music.texture, music.voices
    note, at = texture.sounding_note, texture.sounding_onset
    letters = music.heights[note] % 7
    fourth = (music.heights[note] - music.heights[music.lowest[at]]) % 7 == 3
    before = voices.before[note]
    again = (before >= 0) & (notes.midi[before] == notes.midi[note])
    ticks = music.times[at]
    prepared = (at > texture.note_onset[note]) | again
    resolution = _fall(music)[note]
    accented = music.weight_at(ticks) >= music.weight_at(notes.onset_ticks[resolution])
    harsh = music.letters[at, (letters + 1) % 7] | fourth
    found = np.flatnonzero(prepared & harsh & accented & (resolution >= 0))
    found = found[np.unique(resolution[found], return_index=True)[1]]
    found = found[np.argsort(ticks[found], kind="stable")]
    return Clashes(ticks[found], note[found], resolution[found])


def _fall(music: Music) -> Ints:
    """Per note, the one a step lower that follows, perhaps after two ornamental notes; or -1."""
    after, notes = music.voices.after, music.notes
    soon = notes.offset_ticks + music.beat_ticks_at(notes.onset_ticks)
    found, other = np.full(len(notes), -1), after
    for _ in range(3):
        falls = (other >= 0) & (music.heights[other] == music.heights - 1) & (found < 0)
        found = np.where(falls & (notes.onset_ticks[other] <= soon), other, found)
        other = np.where(other >= 0, after[other], -1)
    return found
