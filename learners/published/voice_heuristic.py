"""The heuristic that Cluster and Separate is compared with.

Notes below middle C go to the lower staff, those of a staff that start and end together are a
chord, and linear assignment links the chords that are nearest in time and pitch.
"""

from collections import defaultdict

import numpy as np

from learners.decoding.assignment import assign
from scoregraph.model.analysis import ChordNotes, Item, Link, StaffChoice
from scoregraph.model.score import Score

_REACH = 12


def heuristic(score: Score) -> dict[str, list[Item]]:
    """The items of `staves`, `chords` and `voices`."""
    notes, found = score.notes, defaultdict[tuple[int, ...], list[int]](list)
    staff, measure = 1 + (notes.midi < 60), score.locate(notes.onset_ticks).measure_index
    for note, key in enumerate(
        np.stack([measure, notes.onset_ticks, notes.offset_ticks, staff], 1).tolist()
    ):
        if key[2] > key[1]:
            found[tuple(key)].append(note)
    keys, chords = np.array(list(found)).reshape(-1, 4), list(found.values())
    pitch = np.array([notes.midi[chord].mean() for chord in chords])
    first = np.repeat(np.arange(len(keys)), _REACH)
    second = np.searchsorted(keys[:, 1], keys[:, 2]).repeat(_REACH) + np.tile(
        range(_REACH), len(keys)
    )
    first, second = first[second < len(keys)], second[second < len(keys)]
    rest = (keys[second, 1] - keys[first, 2]) / score.ticks_per_quarter
    gain = (keys[first, 0] == keys[second, 0]) / (
        1 + rest + np.abs(pitch[first] - pitch[second]) / 12
    )
    return {
        "staves": [StaffChoice(note, number) for note, number in enumerate(staff.tolist())],
        "chords": [ChordNotes(tuple(chord)) for chord in chords if chord[1:]],
        "voices": [
            Link(u, v)
            for index in assign(first, second, gain)
            for u in chords[first[index]]
            for v in chords[second[index]]
        ],
    }
