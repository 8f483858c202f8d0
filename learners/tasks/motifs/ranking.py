"""What speaks for a motif as a whole, and for each of its occurrences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from learners.tasks.motifs.groups import Group
from learners.tasks.motifs.lines import Features, Lines, Path, padded
from scoregraph.motifs.matching import information

_MAIN_SHARE = 0.3
_OF_OCCURRENCES = ("odds", "starts", "ends", "notes", "longest gap", "detours", "steps")
"""The features whose mean over its occurrences is a feature of a motif."""


@dataclass(frozen=True)
class Motif:
    """Occurrences in order of time."""

    paths: list[Path]
    copies: list[int]
    """For each, the size of the group that it came with."""


def motifs_from(families: Sequence[Sequence[Group]]) -> list[Motif]:
    """Those that come twice or more.

    All occurrences are shown beside the first, so a motif starts with one of its main forms, and
    not with a stray likeness.
    """
    motifs = []
    for family in families:
        weights = [sum(map(len, group)) * (len(group) > 1) for group in family]
        main = (g for g, w in zip(family, weights, strict=True) if w >= _MAIN_SHARE * max(weights))
        first = min(min(group) for group in main)
        members = sorted((path, len(group)) for group in family for path in group if path >= first)
        if max(weights):
            motifs.append(Motif([path for path, _ in members], [size for _, size in members]))
    return motifs


def features_of(lines: Lines, motifs: Sequence[Motif]) -> tuple[Features, Features]:
    """Of each motif, and of all their occurrences."""
    paths = padded([path for motif in motifs for path in motif.paths])
    counts = np.array([len(motif.paths) for motif in motifs])
    owner = np.repeat(np.arange(len(motifs)), counts)
    own = lines.describe(paths)
    own["copies"] = np.log2(np.concatenate([motif.copies for motif in motifs]))
    onset = lines.surface.onset_quarters
    first, last = (onset[[motif.paths[end][0] for motif in motifs]] for end in (0, -1))
    covered = np.bincount(owner, own["motivic"] * 2 ** own["notes"])
    whole = {name: np.bincount(owner, own[name]) / counts for name in _OF_OCCURRENCES}
    whole |= {
        "share": np.log2(covered / covered.sum() + 1e-3),
        "occurrences": np.log2(counts),
        "first heard": np.log2(1 + (first - first.min()) / np.median(lines.measure_quarters)),
        "spread": (last - first) / (onset[-1] - onset[0]),
        "main form": np.array([max(motif.copies) for motif in motifs]) / counts,
        "information": np.log2([information(lines.figure(motif.paths[0])) for motif in motifs]),
    }
    return whole, own | {f"motif's {name}": values[owner] for name, values in whole.items()}
