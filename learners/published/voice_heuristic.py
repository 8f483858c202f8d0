"""The heuristic that Cluster and Separate is compared with.

Notes below middle C go to the lower staff, those of a staff that start and end together are a
chord, and linear assignment links the chords that are nearest in time and pitch.

`heuristic` follows the paper's words. `authors_heuristic` follows the authors' program, which gave
the paper's figure: it links only within a staff, and weighs time and pitch in another way.
"""

from collections import defaultdict

import numpy as np

from learners.decoding.assignment import assign
from learners.tasks.voices.chords import lowest_notes
from scoregraph.arrays import Floats, Ints, expand_runs
from scoregraph.model.analysis import ChordNotes, Item, Link, StaffChoice
from scoregraph.model.score import Score

_REACH = 12
_LEAST_GAIN = 0.01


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


def authors_heuristic(score: Score) -> dict[str, list[Item]]:
    """The same staves and chords, and voices that never cross middle C."""
    found, notes = heuristic(score), score.notes
    lowest = lowest_notes(len(notes), [x for x in found["chords"] if isinstance(x, ChordNotes)])
    members = defaultdict[int, list[int]](list)
    for note, chord in enumerate(lowest.tolist()):
        members[chord].append(note)
    links: list[Item] = []
    for staff in (notes.midi >= 60, notes.midi < 60):
        first, second = _pairs_in_measures(score, np.flatnonzero(staff & ~notes.grace))
        if not len(first):
            continue
        rest = notes.onset_ticks[second] - notes.offset_ticks[first]
        nearness = _nearness(rest) * _nearness(np.abs(notes.midi[second] - notes.midi[first]))
        chords = np.stack([lowest[first], lowest[second]])
        pairs, pair = np.unique(chords, axis=1, return_inverse=True)
        gain = np.bincount(pair.ravel(), nearness) / np.bincount(pair.ravel())
        chosen = assign(pairs[0], pairs[1], np.where(gain > _LEAST_GAIN, gain, 0))
        for earlier, later in pairs[:, chosen].T.tolist():
            links += [Link(u, v) for u in members[earlier] for v in members[later]]
    return found | {"voices": links}


def _pairs_in_measures(score: Score, chosen: Ints) -> tuple[Ints, Ints]:
    """Each of the `chosen` notes with those that start after its end and in its measure."""
    onset, offset = score.notes.onset_ticks[chosen], score.notes.offset_ticks[chosen]
    measure = score.locate(onset).measure_index
    stop = np.searchsorted(measure, measure, side="right")
    first, second = expand_runs(np.minimum(np.searchsorted(onset, offset), stop), stop)
    return chosen[first], chosen[second]


def _nearness(distances: Ints) -> Floats:
    """1 for the least of the distances, and 0 for the greatest."""
    nearness: Floats = 1 - (distances - distances.min()) / max(np.ptp(distances), 1)
    return nearness
