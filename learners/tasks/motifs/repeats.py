"""The stretches of a score's lines that come more than once: the candidates for motifs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from learners.tasks.motifs.lines import Features, Lines
from scoregraph.arrays import Bools, Floats, Ints, distinct, pair_ranks
from scoregraph.motifs.figure import FEWEST_NOTES

LONGEST = 24
_LEAST_MOTIVIC = 0.47
_FEWEST_JUDGED, _ONE_IN = 100, 5
_OWN_MOTIF = 6
"""A stretch whose first so many notes come again within it is a motif and its sequel."""
_SIZES = np.array([0, 1, 1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 5])
"""By semitones: a repeated note, a step, a third, a fourth or fifth, a wider leap, an octave."""
_SHARED = ("motivic", "starts", "ends", "gap before", "gap after", "rest before", "rest after")
"""The features whose mean over all copies of a stretch is a feature too."""


@dataclass(frozen=True, eq=False)
class Repeats:
    """Stretches of one length. Those of one `kind` have one rhythm and about the same shape."""

    paths: Ints
    """[places, stretches]"""
    kind: Ints
    features: Features


def repeats_of(lines: Lines) -> Iterator[Repeats]:
    """From the shortest to the longest."""
    census = _Census(lines)
    paths, motivic = np.arange(len(lines))[None], lines.motivic
    for length in range(2, LONGEST + 1):
        recurs = census.copies[length][paths[-1]] > 1
        earlier = lines.previous[paths[0, recurs]]
        paths = np.vstack([earlier, paths[:, recurs]])
        motivic = motivic[recurs] + lines.motivic[earlier]
        own = paths[:, motivic >= _LEAST_MOTIVIC * length]
        own = own[:, ~census.has_head_twice(own, _OWN_MOTIF) & ~census.is_pulse(own)]
        if own.size and length >= FEWEST_NOTES:
            own = own[:, census.is_promising(own)]
            kind = np.unique(census.kinds[length][own[-1]], return_inverse=True)[1]
            features = lines.describe(own)
            features |= {f"{name} of all": _means(kind, features[name]) for name in _SHARED}
            yield Repeats(own, kind, features | census.describe(own, kind))


def sizes_of(intervals: Ints) -> Ints:
    """Rough sizes with their directions, which a sequence and most answers keep."""
    sizes: Ints = np.sign(intervals) * _SIZES[np.abs(intervals).clip(max=12)]
    return sizes


def moves_of(lines: Lines, earlier: Ints, later: Ints) -> tuple[Ints, Ints]:
    """For pairs of notes, a number for their rhythm, and one for that with the interval's size."""
    onset, midi = lines.surface.onset_quarters, lines.surface.midi
    rhythm = np.unique((onset[later] - onset[earlier]).round(3), return_inverse=True)[1]
    return rhythm, pair_ranks(rhythm, sizes_of(midi[later] - midi[earlier]) + _SIZES.max())


class _Census:
    """For each length, and for the stretch that ends on each note: its kind and its copies."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        rhythm, moves = moves_of(lines, lines.previous, np.arange(len(lines)))
        self.kinds = self._kinds(moves)
        self.copies = [_counts(kind) for kind in self.kinds]
        self.rhythm_copies = [_counts(kind) for kind in self._kinds(rhythm)]

    def _kinds(self, moves: Ints) -> list[Ints]:
        """-1 where the line is too short."""
        previous = self.lines.previous
        kinds = [np.zeros_like(previous)] * 2
        for _ in range(LONGEST):
            shorter = np.where(previous < 0, -1, kinds[-1][previous])
            kinds.append(np.where(shorter < 0, -1, pair_ranks(shorter, moves)))
        return kinds

    def has_head_twice(self, paths: Ints, notes: int) -> Bools:
        """Whether the first so many notes of each stretch come again, later in it."""
        heads = self.kinds[notes][paths[notes - 1 :]]
        return np.asarray((heads[notes:] == heads[:1]).any(axis=0))

    def is_pulse(self, paths: Ints) -> Bools:
        """Whether a stretch is one note, repeated evenly."""
        moves, midi = self.kinds[2][paths[1:]], self.lines.surface.midi
        return np.asarray((moves == moves[0]).all(axis=0) & (midi[paths[0]] == midi[paths[1]]))

    def is_promising(self, paths: Ints) -> Bools:
        """The kinds of stretch whose ends look most like a motif's. To judge all would be slow."""
        lines, length = self.lines, len(paths)
        first, last = paths[0], paths[-1]
        kind = np.unique(self.kinds[length][last], return_inverse=True)[1]
        longer = self.copies[length + 1]
        # Where the copies part ways, a figure starts or ends.
        goes_on = (longer[last] + longer[lines.following[last]]) / self.copies[length][last]
        promise = _means(kind, lines.starts[first] + lines.ends[last] - 2 * goes_on.clip(max=2))
        kept = min(len(promise), _FEWEST_JUDGED + len(promise) // _ONE_IN)
        opens = _means(kind, (lines.surface.onset_quarters[first] == lines.opening) * 1.0) > 0
        return np.asarray(opens | (promise >= np.sort(promise)[-kept]))

    def describe(self, paths: Ints, kind: Ints) -> Features:
        """How stretches of one length recur."""
        lines, length = self.lines, len(paths)
        first, last, after = paths[0], paths[-1], lines.following[paths[-1]]
        shorter, copies, longer = self.copies[length - 1 : length + 2]
        count, onset = copies[last], lines.surface.onset_quarters
        earliest = np.full(kind.max() + 1, np.inf)
        np.minimum.at(earliest, kind, onset[first] - lines.opening)
        pitches = np.bincount(distinct(kind * 128 + lines.surface.midi[first]) // 128)
        on_beat = pair_ranks(kind, np.rint(lines.beat[first] * 12).astype(np.int64))
        kind_from = np.full(len(lines) + 1, -1)
        kind_from[first] = kind
        return {
            "copies": np.log2(count),
            "pitches": np.log2(pitches[kind]),
            "same rhythm": np.log2(self.rhythm_copies[length][last] / count),
            "same beat": np.bincount(on_beat)[on_beat] / np.bincount(kind)[kind],
            "alike before": _means(kind, longer[last] / count),
            "alike after": _means(kind, (longer[after] * (after >= 0) / count).clip(max=1)),
            "new at the start": np.log2(shorter[last] / count).clip(max=4),
            "new at the end": np.log2(shorter[paths[-2]] / count).clip(max=4),
            "head twice": self.has_head_twice(paths, min(max(length // 2, 2), 4)) * 1.0,
            "comes at once": _means(kind, (kind_from[after] == kind) * 1.0),
            "opens": (earliest[kind] == 0) * 1.0,
            "first heard": np.log2(1 + earliest[kind].clip(0) / lines.measure_quarters[first]),
        }


def _counts(kind: Ints) -> Ints:
    return np.where(kind < 0, 0, np.bincount(kind + 1)[kind + 1])


def _means(kind: Ints, values: Floats) -> Floats:
    return (np.bincount(kind, values) / np.bincount(kind))[kind]
