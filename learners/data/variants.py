"""The same music in another texture, from which a network learns the same labels."""

from dataclasses import replace

import numpy as np

from learners.features.texture import texture_of
from scoregraph.arrays import Bools, Ints
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score

_PASSAGE = 12
"""Measures that get the same changes."""
_CHANCE = 0.25
"""Of each change, in each passage."""
_BROKEN_STEPS = 4


def retextured(score: Score, random: np.random.Generator) -> Score:
    """In some passages a voice is dropped or doubled, chords are broken, or the melody is moved.

    The bass keeps its name and its time, so that inversions and cadences stay what they are.
    """
    notes = score.notes
    passage = score.locate(notes.onset_ticks).measure_index + random.integers(_PASSAGE)
    passage //= _PASSAGE

    def some_passages() -> Bools:
        chosen: Bools = (random.random(passage[-1] + 1) < _CHANCE)[passage]
        return chosen

    lowest, highest = _outer_pitches(notes)
    is_bass, is_top = notes.midi == lowest, notes.midi == highest
    is_melody, is_inner = is_top & ~is_bass, ~is_bass & ~is_top
    voice = 3 * notes.part + 2 * notes.staff + notes.voice
    in_one_voice = voice % 3 == random.integers(3, size=passage[-1] + 1)[passage]
    dropped = some_passages() & is_inner & in_one_voice & _is_doubled(notes)
    dropped |= some_passages() & notes.grace

    lowered = some_passages() & is_melody & (notes.midi - 12 > lowest)
    raised = some_passages() & is_melody & ~lowered & (notes.midi < 84)
    notes = replace(notes, midi=notes.midi + 12 * raised - 12 * lowered)
    unit = score.beats.unit_ticks[score.locate(notes.onset_ticks).beat_index]
    notes = _broken(notes, some_passages() & is_inner & (2 * notes.duration_ticks >= unit), unit)

    doubled = some_passages() & is_bass & (notes.midi >= 36)
    doubled |= some_passages() & is_melody & (notes.midi - 12 > lowest)
    kept, copies = np.flatnonzero(~dropped), np.flatnonzero(doubled & ~notes.grace)
    notes = notes.take(np.concatenate([kept, copies]))
    notes.midi[len(kept) :] -= 12

    order = notes.order()
    position = dict(zip(kept.tolist(), order.argsort().tolist(), strict=False))
    marks = tuple(
        replace(mark, note=position[mark.note])
        for mark in score.marks
        if mark.kind == "fermata" and mark.note is not None and mark.note in position
    )
    return replace(score, notes=notes.take(order), marks=marks)


def _outer_pitches(notes: Notes) -> tuple[Ints, Ints]:
    """For each note, the lowest pitch that sounds with it anywhere, and the highest at its start.

    A note that becomes the bass while it is held has its own pitch as the lowest.
    """
    texture = texture_of(notes)
    lowest = texture.bass[texture.note_onset]
    is_bass = notes.midi[texture.sounding_note] == texture.bass[texture.sounding_onset]
    lowest[texture.sounding_note[is_bass]] = notes.midi[texture.sounding_note[is_bass]]
    return lowest, texture.top[texture.note_onset]


def _is_doubled(notes: Notes) -> Bools:
    """Whether a note can go: its pitch class is struck lower too, or four notes are struck."""
    _, chord, sizes = np.unique(notes.onset_ticks, return_inverse=True, return_counts=True)
    first = np.unique(12 * chord + notes.midi % 12, return_index=True)[1]
    repeated = np.ones(len(notes), dtype=bool)
    repeated[first] = False
    spare: Bools = repeated | (sizes[chord] >= 4)
    return spare


def _broken(notes: Notes, chosen: Bools, unit: Ints) -> Notes:
    """The chosen notes of each chord enter one after the other, from the lowest up."""
    before: Ints = np.cumsum(chosen) - chosen
    rank: Ints = before - before[notes.onset_ticks.searchsorted(notes.onset_ticks)]
    step = np.minimum(notes.duration_ticks, 2 * unit) // _BROKEN_STEPS
    delay = chosen * step * (1 + rank % (_BROKEN_STEPS - 1))
    return replace(
        notes,
        onset_ticks=notes.onset_ticks + delay,
        duration_ticks=np.where(delay > 0, step, notes.duration_ticks),
    )
