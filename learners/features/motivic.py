"""What makes a note likely to be part of a motif: it stands out, and its figure comes back.

All is from pitch height and time, against the piece's own pace. Note names, voices and barlines
do not count, so that MIDI gets the same features as a score.
"""

import numpy as np

from learners.features.basic import Columns
from learners.features.recurrence import recurrence_features
from learners.features.strands import REACH, Strands, strands_of
from learners.features.texture import Texture
from scoregraph.arrays import Floats, Ints, pair_ranks
from scoregraph.model.score import Score

MOTIF_FEATURES = 103
_OPENING = 64
"""In pulses."""
_COMPARED = {
    "changes of rhythm": ("changes of rhythm before", "changes of rhythm after"),
    "steps": ("steps before", "steps after"),
    "rocking": ("rocking before", "rocking after"),
    "same pitch nearby": ("same pitch nearby",),
    "length": ("length in pulses",),
}
"""What is held against the notes that sound with one: the sums of these features."""


def motif_features(score: Score, texture: Texture) -> Columns:
    """Of the notes. A pulse is the piece's usual time from one onset to the next."""
    notes = score.notes
    steps = np.diff(notes.onset_ticks[texture.first_note[:-1]])
    pulse = max(float(np.median(steps)), 1) if len(steps) else score.ticks_per_quarter
    strands = strands_of(score, texture, pulse)
    own = _in_the_texture(score, texture, pulse) | _along_the_strand(score, strands, pulse)
    time = (notes.onset_ticks - notes.onset_ticks[0]) / pulse
    is_top = notes.midi >= texture.top[texture.note_onset]
    recurrence = recurrence_features(strands, time, notes.midi, is_top)
    return own | _against_the_others(own, notes.midi, texture) | recurrence


def _octaves(ratio: Floats) -> Floats:
    return np.log2(np.clip(ratio, 1 / 16, 16)) / 2


def _in_the_texture(score: Score, texture: Texture, pulse: float) -> Columns:
    notes, at = score.notes, texture.note_onset
    midi, struck = notes.midi, at * 256 + notes.midi
    chord = pair_ranks(at, notes.duration_ticks)
    highest = np.zeros(chord.max() + 1, dtype=np.int64)
    np.maximum.at(highest, chord, midi)
    in_time = midi * (score.duration_ticks + 32 * pulse) + notes.onset_ticks
    by_pitch = np.sort(in_time)
    nearby = by_pitch.searchsorted(in_time + 12 * pulse) - by_pitch.searchsorted(
        in_time - 12 * pulse
    )
    tops = np.pad(texture.top, 6, mode="edge")
    near_tops = np.lib.stride_tricks.sliding_window_view(tops, 13)
    return {
        "length in pulses": _octaves(notes.duration_ticks / pulse),
        "doubled an octave above": np.isin(struck + 12, struck),
        "doubled an octave below": np.isin(struck - 12, struck),
        "highest of those struck": midi >= np.maximum.reduceat(midi, texture.first_note[:-1])[at],
        "highest of its chord": midi == highest[chord],
        "notes in its chord": np.log(np.bincount(chord)[chord]),
        "struck alone": np.diff(texture.first_note)[at] == 1,
        "same pitch nearby": np.log(np.maximum(nearby, 1)) - 1,
        "below the highest nearby": np.tanh((near_tops.max(axis=1)[at] - midi) / 12),
        "below the usual top nearby": np.tanh((np.median(near_tops, axis=1)[at] - midi) / 12),
        "height in the piece": (midi - midi.mean()) / 18,
        "in the opening": np.exp(-(notes.onset_ticks - notes.onset_ticks[0]) / pulse / _OPENING),
    }


def _along_the_strand(score: Score, strands: Strands, pulse: float) -> Columns:
    notes, path, rises, waits = score.notes, strands.path, strands.rises, strands.waits
    before, own, after = path[REACH - 1 : REACH + 2]
    lengths, size = notes.duration_ticks[path] / pulse, np.abs(rises)
    rests, pitches = waits - lengths[:-1], notes.midi[path]
    columns: Columns = {}
    for side, link, other, back in (
        ("before", REACH - 1, before, after),
        ("after", REACH, after, before),
    ):
        columns |= {
            f"no note {side}": other == own,
            f"one strand with the note {side}": back[other] == own,
            f"rise {side}": np.tanh(rises[link] / 4),
            f"step {side}": (size[link] > 0) & (size[link] < 3),
            f"same pitch {side}": size[link] == 0,
            f"leap {side}": np.tanh(size[link] / 8),
            f"rest {side}": np.log1p(np.maximum(rests[link], 0)),
            f"length against the note {side}": _octaves(
                (notes.duration_ticks + 1) / (notes.duration_ticks[other] + 1)
            ),
        }
    changes = np.abs(np.diff(np.log2(np.maximum(waits, 1 / 8)), axis=0)) > 0.2
    shares = {
        "steps": (size > 0) & (size < 3),
        "repeated pitches": size == 0,
        "rocking": pitches[2:] == pitches[:-2],
        "turning in threes": pitches[3:] == pitches[:-3],
        "turning in fours": pitches[4:] == pitches[:-4],
        "changes of rhythm": changes,
        "rests": rests > 0.2,
    }
    for name, rows in shares.items():
        half = len(rows) // 2
        columns[f"{name} before"] = 2 * rows[:half].mean(axis=0) - 0.5
        columns[f"{name} after"] = 2 * rows[-half:].mean(axis=0) - 0.5
    return columns


def _against_the_others(own: Columns, midi: Ints, texture: Texture) -> Columns:
    note, at = texture.sounding_note, texture.sounding_onset
    is_top = midi[note] == texture.top[at]
    columns = {}
    for name, parts in _COMPARED.items():
        values = np.sum([own[part] for part in parts], axis=0)
        for others, among in (("the others", np.ones_like(is_top)), ("the top", is_top)):
            total = np.bincount(at, values[note] * among, texture.onsets)
            mean = total / np.maximum(np.bincount(at, among, texture.onsets), 1)
            columns[f"{name} against {others}"] = values - mean[texture.note_onset]
    return columns
