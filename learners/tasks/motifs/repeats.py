"""The stretches of a score's lines that come more than once: the candidates for motifs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from learners.tasks.motifs.lines import Features, Lines
from scoregraph.arrays import Floats, Ints, pair_ranks

LONGEST = 24
_LEAST_MOTIVIC = 0.3
_SIZES = np.array([0, 1, 1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 5])
"""By semitones: a repeated note, a step, a third, a fourth or fifth, a wider leap, an octave."""
_SHARED = ("motivic", "starts", "ends", "gap before", "gap after", "rest before", "rest after")
"""The features whose mean over all copies of a stretch is a feature too."""


@dataclass(frozen=True, eq=False)
class Repeats:
    """Stretches of one length. Those of one `kind` have the same rhythm and about the same shape."""

    paths: Ints
    """[places, stretches]"""
    kind: Ints
    features: Features


def repeats_of(lines: Lines) -> Iterator[Repeats]:
    """From the shortest to the longest."""
    surface, previous = lines.surface, lines.previous
    interval = surface.midi - surface.midi[previous]
    gap = (surface.onset_quarters - surface.onset_quarters[previous]).round(3)
    rhythm = np.unique(gap, return_inverse=True)[1]
    size = sizes_of(interval)
    kinds = _kinds(previous, pair_ranks(rhythm, size + _SIZES.max()))
    rhythms = _kinds(previous, rhythm)
    counts = [_counts(kind) for kind in kinds]
    ends = np.arange(len(lines))
    paths, motivic = ends[None], lines.motivic
    for length in range(2, LONGEST + 1):
        goes_on = counts[length][paths[-1]] > 1
        earlier = previous[paths[0, goes_on]]
        paths = np.vstack([earlier, paths[:, goes_on]])
        motivic = motivic[goes_on] + lines.motivic[earlier]
        own = paths[:, motivic >= _LEAST_MOTIVIC * length]
        if not own.size:
            continue
        first, last = own[0], own[-1]
        kind = np.unique(kinds[length][last], return_inverse=True)[1]
        count, after = counts[length][last], lines.following[last]
        features = lines.describe(own)
        features |= {f"{name} of all": _means(kind, features[name]) for name in _SHARED}
        earliest = np.full(kind.max() + 1, np.inf)
        np.minimum.at(earliest, kind, surface.onset_quarters[first])
        opening = (earliest[kind] - surface.onset_quarters[0]) / lines.measure_quarters[first]
        pitches = np.bincount(
            kind[np.unique(kind * 128 + surface.midi[first], return_index=True)[1]]
        )
        on_beat = pair_ranks(kind, np.rint(lines.beat[first] * 12).astype(np.int64))
        features |= {
            "copies": np.log2(count),
            "pitches": np.log2(pitches[kind]),
            "same rhythm": np.log2(_counts(rhythms[length])[last] / count),
            "same beat": np.bincount(on_beat)[on_beat] / np.bincount(kind)[kind],
            "alike before": _means(kind, counts[length + 1][last] / count),
            "alike after": _means(
                kind, (counts[length + 1][after] * (after >= 0) / count).clip(max=1)
            ),
            "new at the start": np.log2(counts[length - 1][last] / count).clip(max=4),
            "new at the end": np.log2(counts[length - 1][own[-2]] / count).clip(max=4),
            "halves alike": _halves_alike(kinds, own),
            "comes at once": _means(
                kind,
                np.isin(
                    kinds[length][last] * len(lines) + after,
                    kinds[length][last] * len(lines) + first,
                ),
            ),
            "first heard": np.log2(1 + opening),
        }
        yield Repeats(own, kind, features)


def sizes_of(intervals: Ints) -> Ints:
    """Rough sizes with their directions, which a sequence and most answers keep."""
    sizes: Ints = np.sign(intervals) * _SIZES[np.abs(intervals).clip(max=12)]
    return sizes


def _kinds(previous: Ints, moves: Ints) -> list[Ints]:
    """By length, a number for the stretch that ends on each note; -1 if the line is too short."""
    kinds = [np.zeros_like(previous)] * 2
    for _ in range(LONGEST):
        shorter = np.where(previous < 0, -1, kinds[-1][previous])
        kinds.append(np.where(shorter < 0, -1, pair_ranks(shorter, moves)))
    return kinds


def _counts(kind: Ints) -> Ints:
    return np.where(kind < 0, 0, np.bincount(kind + 1)[kind + 1])


def _means(kind: Ints, values: Floats) -> Floats:
    return (np.bincount(kind, values) / np.bincount(kind))[kind]


def _halves_alike(kinds: list[Ints], paths: Ints) -> Floats:
    """Whether a stretch is one figure twice."""
    half = len(paths) // 2
    return (kinds[half][paths[half - 1]] == kinds[half][paths[-1]]) & (half > 1)
