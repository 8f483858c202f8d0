"""What speaks for a motif as a whole, and for each of its occurrences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from learners.tasks.motifs.kinship import Member
from learners.tasks.motifs.lines import Features, Lines, Path, padded
from scoregraph.arrays import Floats

MOST_MOTIFS = 12
_LEAST_WORTH = 0.3
"""As a share of the best motif's."""
_MAIN_SHARE = 0.3
_OF_OCCURRENCES = ("odds", "starts", "ends", "notes", "longest gap", "detours", "steps")
"""The features whose mean over its occurrences is a feature of a motif."""


@dataclass(frozen=True)
class Motif:
    """Occurrences in order of time."""

    paths: tuple[Path, ...]
    copies: tuple[int, ...]
    """For each, the size of the group that it came with."""
    kinships: tuple[float, ...]
    """And that group's `Member.kinship`."""


def motifs_from(families: Sequence[Sequence[Member]], subject: Path | None) -> list[Motif]:
    """Those that come twice or more.

    All occurrences are shown beside the first, so a motif starts with one of its main forms, and
    not with a stray likeness.
    """
    motifs = []
    for family in families:
        repeated = [group for group, _ in family if len(group) > 1]
        if not repeated:
            continue
        least = _MAIN_SHARE * max(sum(map(len, group)) for group in repeated)
        main = [x for x in repeated if sum(map(len, x)) >= least or subject in x]
        first = min(min(group) for group in main)
        rows = sorted((x, len(group), kin) for group, kin in family for x in group if x >= first)
        paths, copies, kinships = zip(*rows, strict=True)
        motifs.append(Motif(paths, copies, kinships))
    return motifs


def ranked(motifs: Sequence[Motif], worth: Floats, subject: Path | None) -> list[int]:
    """The numbers of those that are worth naming, the best first."""
    is_subject = np.array([subject in motif.paths for motif in motifs])
    order = np.lexsort((-worth, ~is_subject))
    is_named = is_subject | (worth >= _LEAST_WORTH * worth.max())
    return [int(number) for number in order[is_named[order]][:MOST_MOTIFS]]


def features_of(lines: Lines, motifs: Sequence[Motif]) -> tuple[Features, Features]:
    """Of each motif, and of all their occurrences."""
    paths = padded([path for motif in motifs for path in motif.paths])
    counts = np.array([len(motif.paths) for motif in motifs])
    owner = np.repeat(np.arange(len(motifs)), counts)
    own = lines.describe(paths)
    own["copies"] = np.log2(np.concatenate([motif.copies for motif in motifs]))
    own["kinship"] = np.concatenate([motif.kinships for motif in motifs])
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
        "information": np.log2([lines.figure(motif.paths[0]).information for motif in motifs]),
    }
    return whole, own | {f"motif's {name}": values[owner] for name, values in whole.items()}
