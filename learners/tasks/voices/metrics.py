"""The homophonic voice F1 of Hiramatsu et al., within measures and without grace notes.

A link counts as one over the size of the chord that it leaves.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from scoregraph.model.analysis import ChordNotes, Link
from scoregraph.model.score import Score

_UNIT = 5040
"""Keeps the counts whole."""


def chords_of_links(links: Sequence[Link]) -> list[ChordNotes]:
    """Notes are one chord if they lead to the same note, or come from the same."""
    sources: dict[int, set[int]] = defaultdict(set)
    targets: dict[int, set[int]] = defaultdict(set)
    for link in links:
        sources[link.second].add(link.first)
        targets[link.first].add(link.second)
    groups = {tuple(sorted(notes)) for side in (sources, targets) for notes in side.values()}
    return [ChordNotes(notes) for notes in sorted(groups) if notes[1:]]


def _pairs(score: Score, links: Sequence[Link]) -> set[tuple[int, int]]:
    grace = score.notes.grace.tolist()
    measure = score.locate(score.notes.onset_ticks).measure_index.tolist()
    following: dict[int, list[int]] = defaultdict(list)
    for link in links:
        following[link.first].append(link.second)

    def reached(note: int) -> list[int]:
        found = following.get(note, [])
        while found and grace[found[0]]:
            found = following.get(found[0], [])
        return found

    starts = (note for note in following if not grace[note])
    return {(u, v) for u in starts for v in reached(u) if measure[u] == measure[v]}


def voice_counts(
    score: Score, reference: Sequence[Link], estimated: Sequence[Link]
) -> Counter[str]:
    true, found = _pairs(score, reference), _pairs(score, estimated)
    counts: Counter[str] = Counter()
    for name, pairs in (("true", true), ("found", found)):
        size = Counter(second for _, second in pairs)
        for pair in pairs:
            counts[name] += _UNIT // size[pair[1]]
            counts[f"{name} hits"] += _UNIT // size[pair[1]] * (pair in true and pair in found)
    return counts


def voice_f1(counts: Counter[str]) -> float:
    precision, recall = (
        counts[f"{side} hits"] / max(counts[side], 1) for side in ("found", "true")
    )
    return 2 * precision * recall / (precision + recall) if precision + recall else 0.0
