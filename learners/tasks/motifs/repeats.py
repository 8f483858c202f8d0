"""The stretches of a score's lines that come more than once: the candidates for motifs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from learners.tasks.motifs.lines import Features, Lines
from scoregraph.arrays import Bools, Floats, Ints, distinct, pair_ranks

LONGEST = 24
_LEAST_MOTIVIC = 0.42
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
        own = own[:, ~census.has_head_twice(own, _OWN_MOTIF)]
        if own.size:
            kind = np.unique(census.kinds[length][own[-1]], return_inverse=True)[1]
            features = lines.describe(own)
            features |= {f"{name} of all": _means(kind, features[name]) for name in _SHARED}
            yield Repeats(own, kind, features | census.describe(own, kind))


def sizes_of(intervals: Ints) -> Ints:
    """Rough sizes with their directions, which a sequence and most answers keep."""
    sizes: Ints = np.sign(intervals) * _SIZES[np.abs(intervals).clip(max=12)]
    return sizes


class _Census:
    """For each length, and for the stretch that ends on each note: its kind and its copies."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        surface, previous = lines.surface, lines.previous
        gap = (surface.onset_quarters - surface.onset_quarters[previous]).round(3)
        rhythm = np.unique(gap, return_inverse=True)[1]
        size = sizes_of(surface.midi - surface.midi[previous]) + _SIZES.max()
        self.kinds = self._kinds(pair_ranks(rhythm, size))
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

    def describe(self, paths: Ints, kind: Ints) -> Features:
        """How stretches of one length recur."""
        lines, length = self.lines, len(paths)
        first, last, after = paths[0], paths[-1], lines.following[paths[-1]]
        shorter, copies, longer = self.copies[length - 1 : length + 2]
        count, onset = copies[last], lines.surface.onset_quarters
        earliest = np.full(kind.max() + 1, np.inf)
        np.minimum.at(earliest, kind, onset[first] - onset[0])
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
            "first heard": np.log2(1 + earliest[kind] / lines.measure_quarters[first]),
        }


def _counts(kind: Ints) -> Ints:
    return np.where(kind < 0, 0, np.bincount(kind + 1)[kind + 1])


def _means(kind: Ints, values: Floats) -> Floats:
    return (np.bincount(kind, values) / np.bincount(kind))[kind]
