"""The homophonic voice F1 of Hiramatsu et al., within measures and without grace notes.

A link counts as one over the size of the chord that it leaves.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from learners.metrics import Agreement, weighted_counts
from scoregraph.model.analysis import ChordNotes, Link
from scoregraph.model.score import Score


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
    """The weighted links that are `true` and `found`, and the `hits` among each."""
    true, found = _pairs(score, reference), _pairs(score, estimated)
    weights: dict[str, float] = {}
    for name, pairs in (("true", true), ("found", found)):
        size = Counter(second for _, second in pairs)
        weights[name] = math.fsum(1 / size[second] for _, second in pairs)
        weights[f"{name} hits"] = math.fsum(1 / size[second] for _, second in true & found)
    return weighted_counts(weights)


def voice_agreement(counts: Counter[str]) -> Agreement:
    """From the sum of some pieces' `voice_counts`."""
    precision = counts["found hits"] / counts["found"] if counts["found"] else 0.0
    recall = counts["true hits"] / counts["true"] if counts["true"] else 0.0
    return Agreement(precision, recall)


def voice_f1(counts: Counter[str]) -> float:
    """The F1 of `voice_agreement`."""
    return voice_agreement(counts).f1
