"""Which groups of occurrences are variants of one motif."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from learners.tasks.motifs.groups import Group
from learners.tasks.motifs.lines import Features, Lines, Path
from learners.tasks.motifs.repeats import sizes_of
from scoregraph.arrays import Floats

_LEAST_KINSHIP = 0.3
_SAMPLE = 6
"""So many of a group's occurrences tell what it is like."""


class Member(NamedTuple):
    """A group within its family."""

    group: Group
    kinship: float
    """With the family's groups, itself included, on average."""


def pair_features(lines: Lines, groups: Sequence[Group]) -> Features:
    """For each pair of groups, in the order of `np.triu_indices`."""
    tables = _shared_traits(lines, groups)
    distance = _distances(lines, groups)
    distance -= distance.mean(axis=1, keepdims=True)
    tables["nearer"], tables["farther"] = np.sort([distance, distance.T], axis=0)
    onset = lines.surface.onset_quarters
    amounts = {
        "notes": [np.mean([len(path) for path in group]) for group in groups],
        "length": [
            np.mean([onset[path[-1]] - onset[path[0]] for path in group]) for group in groups
        ],
        "copies": [len(group) for group in groups],
    }
    for name, values in amounts.items():
        logarithms = np.log2(values)
        tables[f"{name} apart"] = np.abs(np.subtract.outer(logarithms, logarithms))
        if name != "length":
            tables[f"fewer {name}"] = np.minimum.outer(logarithms, logarithms)
    pairs = np.triu_indices(len(groups), 1)
    return {name: table[pairs] for name, table in tables.items()}


def families(groups: Sequence[Group], kinship: Floats) -> list[list[Member]]:
    """Join the nearest kin for as long as they are near enough on average, note for note."""
    table = np.zeros((len(groups), len(groups)))
    table[np.triu_indices(len(groups), 1)] = kinship
    table += table.T
    of_groups = table + np.eye(len(groups))
    notes = np.array([sum(map(len, group)) for group in groups])
    weight, joined = notes.copy(), [[number] for number in range(len(groups))]
    while table.max(initial=0) > _LEAST_KINSHIP:
        one, other = divmod(int(table.argmax()), len(groups))
        table[one] = table[:, one] = np.average(table[[one, other]], 0, weight[[one, other]])
        table[other] = table[:, other] = table[one, one] = 0
        weight[one] += weight[other]
        joined[one], joined[other] = joined[one] + joined[other], []
    return [
        [Member(groups[x], float(np.average(of_groups[x, own], weights=notes[own]))) for x in own]
        for own in joined
        if own
    ]


def _traits(lines: Lines, path: Path) -> dict[str, list[tuple[float, ...]]]:
    """Scraps of an occurrence that its variants may keep."""
    notes = list(path)
    intervals = np.diff(lines.surface.midi[notes])
    gaps = np.diff(lines.surface.onset_quarters[notes]).round(2).tolist()
    sizes, ways = sizes_of(intervals).tolist(), np.sign(intervals).tolist()
    beats = lines.beat[notes].round(2).tolist()
    return {
        "moves": list(zip(gaps, sizes, strict=True)),
        "contour": list(zip(gaps, gaps[1:], ways, ways[1:], strict=False)),
        "intervals": list(zip(sizes, sizes[1:], sizes[2:], strict=False)),
        "rhythm": list(zip(gaps, gaps[1:], gaps[2:], strict=False)),
        "beats": list(zip(beats, gaps, strict=False)),
        "head": [
            (beats[0], gaps[0]),
            (beats[0], *gaps[:2]),
            (*gaps[:2], *ways[:2]),
            (*gaps[:3], *sizes[:3]),
        ],
    }


def _shared_traits(lines: Lines, groups: Sequence[Group]) -> dict[str, Floats]:
    """For each sort of trait, [groups, groups]: the cosine of their counts, rare ones first."""
    counts: dict[str, Counter[tuple[int, tuple[float, ...]]]] = {}
    for number, group in enumerate(groups):
        for path in group[:: len(group) // _SAMPLE + 1]:
            for name, traits in _traits(lines, path).items():
                counts.setdefault(name, Counter()).update((number, trait) for trait in traits)
    tables: dict[str, Floats] = {}
    for name, counted in counts.items():
        columns = {trait: place for place, trait in enumerate(dict.fromkeys(x for _, x in counted))}
        table = np.zeros((len(groups), len(columns)))
        for (number, trait), count in counted.items():
            table[number, columns[trait]] = count**0.5
        table *= np.log1p(len(groups) / (table > 0).sum(axis=0))
        table /= np.linalg.norm(table, axis=1, keepdims=True).clip(1e-9)
        tables[name] = table @ table.T
    return tables


def _distances(lines: Lines, groups: Sequence[Group]) -> Floats:
    """[groups, groups]: how far one's occurrences are from the other's nearest, in log measures."""
    onset, measure = lines.surface.onset_quarters, np.median(lines.measure_quarters)
    starts = np.array([onset[path[0]] for group in groups for path in group])
    ends = np.array([onset[path[-1]] for group in groups for path in group])
    owner = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    rows = []
    for number in range(len(groups)):
        own_starts = np.append(np.sort(starts[owner == number]), np.inf)
        own_ends = np.append(-np.inf, np.sort(ends[owner == number]))
        place = own_starts.searchsorted(starts)
        gap = np.minimum(own_starts[place] - ends, starts - own_ends[place]).clip(0)
        rows.append(np.bincount(owner, np.log2(1 + gap / measure)) / np.bincount(owner))
    return np.array(rows)
