"""How likely it is that a phrase ends with a clausula: a logistic regression on a few signs.

Lengths count against those of the notes before, so an edition's note values make no difference.
No sign looks at the editor's sharps, or at the mode, whose cadences one may want to count.
"""

import math
from collections.abc import Mapping

import numpy as np

from learners.tasks.modal.clausulae import Clausula
from learners.tasks.patterns.music import Music

WEIGHTS = {
    "bias": -4.58,
    "suspension": 1.76,
    "phrygian": 0.04,
    "plagal": 0.47,
    "evaded": -0.55,
    "goal in the bass": 0.74,
    "on a strong beat": 0.31,
    "length of the arrival": 0.32,
    "length of the sound before": 0.71,
    "notes sung since a rest": 2.33,
    "share of voices that rest next": 1.38,
    "share of voices that step on": -3.51,
}
"""What `benchmarks/modal_cadences.py --fit` prints for the training chansons."""

_NOTES_BEFORE = 60
"""A few measures."""
_SHORT_PHRASE = 6
"""In notes."""
_LONGEST = 2.0
"""In doublings: a note of over four times the usual length says no more."""


def closure(signs: Mapping[str, float]) -> float:
    """The probability, from what `signs_of` gives."""
    odds = sum(WEIGHTS[name] * value for name, value in signs.items())
    return 1 / (1 + math.exp(-odds))


def signs_of(music: Music, clausula: Clausula) -> dict[str, float]:
    """Each lies between -2 and 2."""
    notes, ticks = music.notes, clausula.ticks
    before = music.slice_before(ticks)
    sounding = music.sounding_in(int(music.slice_at(np.array([ticks]))[0]))
    first = int(music.texture.first_note[before + 1])
    usual = max(notes.duration_ticks[max(first - _NOTES_BEFORE, 0) : first].mean(), 1)

    def length(own_ticks: float) -> float:
        return min(max(math.log2(max(own_ticks, 1) / usual), -_LONGEST), _LONGEST)

    following = [music.next_note(note) for note in sounding]
    steps_on = [
        later is not None and abs(music.heights[later] - music.heights[note]) == 1
        for note, later in zip(sounding, following, strict=True)
    ]
    lowest = min(sounding, key=lambda note: notes.midi[note])
    return {
        "bias": 1.0,
        "suspension": float(clausula.suspended),
        "phrygian": float(clausula.kind == "phrygian"),
        "plagal": float(clausula.kind == "plagal"),
        "evaded": float(clausula.kind == "evaded"),
        "goal in the bass": float(notes.tpc[lowest] == clausula.goal),
        "on a strong beat": float(music.weight_at(np.array([ticks]))[0] >= -1),
        "length of the arrival": length(float(np.median(music.ends[sounding])) - ticks),
        "length of the sound before": length(ticks - music.times[before]),
        "notes sung since a rest": float(np.mean([_sung_before(music, x) for x in sounding])),
        "share of voices that rest next": following.count(None) / len(sounding),
        "share of voices that step on": sum(steps_on) / len(sounding),
    }


def _sung_before(music: Music, note: int) -> float:
    """From 0 where a voice enters to 1 where it has sung enough for a phrase."""
    for count in range(_SHORT_PHRASE):
        if (before := music.previous_note(note)) is None:
            return count / _SHORT_PHRASE
        note = before
    return 1.0
