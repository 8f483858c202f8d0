"""The cadence features of Karystinaios and Widmer: the sonority at a note, and how it is reached.

They look no further back than the notes that end where a note starts.
"""

from functools import cache

import numpy as np

from learners.features.basic import Columns
from learners.features.texture import Texture
from scoregraph.arrays import Bools, Ints
from scoregraph.model.relations import note_relations
from scoregraph.model.score import Score

CADENCE_FEATURES = 26

_CHORDS = {
    "major triad": (0, 4, 7),
    "minor triad": (0, 3, 7),
    "diminished triad": (0, 3, 6),
    "dominant seventh": (0, 4, 7, 10),
}


def cadence_features(score: Score, texture: Texture) -> Columns:
    midi, at = score.notes.midi, texture.note_onset
    sounding = np.zeros((texture.onsets, 12), dtype=bool)
    sounding[texture.sounding_onset, midi[texture.sounding_note] % 12] = True
    over_bass = np.take_along_axis(sounding, (texture.bass[:, None] + np.arange(12)) % 12, axis=1)
    bass_step = np.diff(texture.bass, prepend=texture.bass[0])
    top = (texture.top - texture.bass) % 12
    before = np.roll(over_bass, 1, axis=0)
    triad = ~np.delete(over_bass, [0, 3, 4, 7], axis=1).any(axis=1)
    of_onsets = {
        **{
            f"interval class {n}": (sounding & np.roll(sounding, n, axis=1)).sum(axis=1) / 2
            for n in range(1, 7)
        },
        **{name: _is_chord(sounding, tones) for name, tones in _CHORDS.items()},
        "triad in root position": triad,
        "the bass's note on top": top == 0,
        "its third on top": (top == 3) | (top == 4),
        "a fourth over the bass": over_bass[:, 5],
        "a fourth resolves": before[:, 5] & ~over_bass[:, 5] & (bass_step % 12 == 0),
        "a seventh came before": before[:, 10],
        "bass falls a fifth": bass_step % 12 == 5,
        "bass rises a fifth": bass_step % 12 == 7,
        "bass moves by step": np.isin(np.abs(bass_step), (1, 2)),
        "bass leaps an octave": np.abs(bass_step) == 12,
    }
    earlier, later = note_relations(score.notes)["FOLLOWS"]
    step, degree = midi[later] - midi[earlier], (midi - texture.bass[at]) % 12

    def reached(how: Bools) -> Bools:
        return np.bincount(later[how], minlength=len(midi)) > 0

    return {name: values[at] for name, values in of_onsets.items()} | {
        "leading note resolves to it": reached(step == 1) & (degree == 0),
        "second degree falls to it": reached(step == -2) & (degree == 0),
        "fourth degree falls to it": reached((step == -1) | (step == -2)) & np.isin(degree, (3, 4)),
        "repeats a note": reached(step == 0),
        "a rest follows it": np.bincount(earlier, minlength=len(midi)) == 0,
        "a rest comes before it": np.bincount(later, minlength=len(midi)) == 0,
    }


def _is_chord(sounding: Bools, tones: tuple[int, ...]) -> Bools:
    bits: Ints = sounding @ (1 << np.arange(12))
    return _transpositions(tones)[bits]


@cache
def _transpositions(tones: tuple[int, ...]) -> Bools:
    """For each set of pitch classes as twelve bits, whether it is that chord on some root."""
    table = np.zeros(2**12, dtype=bool)
    table[[sum(1 << (root + tone) % 12 for tone in tones) for root in range(12)]] = True
    return table
