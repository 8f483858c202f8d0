"""Notes that stay while the music around them moves, and are soon followed by the step below."""

from dataclasses import dataclass

import numpy as np

from learners.tasks.patterns.music import Music
from scoregraph.arrays import Bools, Ints

_PITCHES = 256


@dataclass(frozen=True, eq=False)
class Prepared:
    """A row for each note and slice. No voices are needed, so none can mislead."""

    note: Ints
    at: Ints
    resolution: Ints


def prepared_notes(music: Music) -> Prepared:
    """Those that clash with another note or with the harmony, and fall within two bars."""
    notes, note, at = music.notes, music.texture.sounding_note, music.texture.sounding_onset
    sounds = at * _PITCHES + notes.midi[note]
    kept = np.isin(sounds - _PITCHES, sounds) & _dissonant(music, note, at)
    note, at = note[kept], at[kept]
    # What a person has made a tone of her chord is no suspension.
    decided = np.array([*(harmony.confidence is None for harmony in music.harmonies), False])
    kept = ~(decided[music.harmony_at(music.times[at])] & music.in_chord(note, music.times[at]))
    note, at = note[kept], at[kept]
    ticks, resolution = music.times[at], _next_step_down(music, note, at)
    falls = notes.onset_ticks[resolution]
    soon = falls <= ticks + 2 * music.bar_ticks_at(ticks)
    kept = (resolution >= 0) & soon
    return Prepared(note[kept], at[kept], resolution[kept])


def _dissonant(music: Music, note: Ints, at: Ints) -> Bools:
    letter = music.heights[note] % 7
    over_bass = (letter - music.heights[music.lowest[at]]) % 7
    clashes = music.letters[at, (letter + 1) % 7] | (over_bass == 1) | (over_bass == 3)
    accented_sixth = (over_bass == 5) & (music.weight_at(music.times)[at] >= -1)
    found: Bools = clashes | accented_sixth | ~music.in_chord(note, music.times[at])
    return found


def _next_step_down(music: Music, note: Ints, at: Ints) -> Ints:
    """The first note after each slice that lies a step lower on the staff; -1 for none."""
    heard, count = np.flatnonzero(~music.notes.grace), len(music.times) + 1
    places = music.heights[heard] * count + music.texture.note_onset[heard]
    order = np.argsort(places, kind="stable")
    index = np.searchsorted(places[order], (music.heights[note] - 1) * count + at + 1)
    other = np.append(heard[order], -1)[index]
    return np.where(music.heights[other] == music.heights[note] - 1, other, -1)
