"""A file's own list of the sections as they are played, as counts and jumps of its measures."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import get_args

from ingest.building.directions import Expansion
from scoregraph.model.meter import Jump, Measure
from scoregraph.model.order import longest_order, playing_order
from scoregraph.model.repeats import Fault, Signs

DIFFERS = "The file's list of sections cannot be followed, so the order is that of the signs"


def with_expansion(
    measures: Sequence[Measure], expansion: Expansion
) -> tuple[Sequence[Measure], list[Fault]]:
    """The measures with the signs that play the list. Repeat signs are never added or removed.

    A list often leaves a da capo to the words, and then these count.
    """
    if sum(map(len, expansion.sections)) > longest_order(measures):
        return measures, [Fault(DIFFERS, 0)]
    plain = [replace(measure, jumps=()) for measure in measures]
    listed, signed = listed_order(plain, expansion), playing_order(measures)
    if not listed or listed in (signed, playing_order(plain)):
        return measures, []
    derived = _signs_for(plain, listed)
    has_jumps = any({"da capo", "dal segno"} & set(measure.jumps) for measure in measures)
    if playing_order(derived) == listed and (not has_jumps or any(x.jumps for x in derived)):
        return derived, []
    pairs = enumerate(zip(listed, signed, strict=False))
    same = next((index for index, (a, b) in pairs if a != b), min(len(listed), len(signed)))
    return measures, [Fault(DIFFERS, signed[max(same - 1, 0)])]


def listed_order(measures: Sequence[Measure], expansion: Expansion) -> list[int]:
    """The positions of the measures as the list plays them."""
    listed: list[int] = []
    for section in expansion.sections:
        own = measures[section.start : section.stop]
        inner = playing_order(own) if expansion.with_repeats else range(len(own))
        listed += (section.start + position for position in inner)
    return listed


def _signs_for(measures: Sequence[Measure], listed: Sequence[int]) -> list[Measure]:
    """Each step back is a repeat where a sign leads there, and otherwise a jump."""
    repeats = Signs(measures).repeats
    jumps: dict[int, set[Jump]] = defaultdict(set)
    gone_back: Counter[int] = Counter()
    returning = -1
    """The measure of the jump whose return is being played."""
    for source, target in pairwise([*listed, len(measures)]):
        if source < returning < target:
            jumps[source].add("fine" if target in (returning + 1, len(measures)) else "to coda")
            if "to coda" in jumps[source]:
                jumps[target].add("coda")
        elif source == returning < target:
            jumps[source].add("fine")
        if target > returning:
            returning = -1
        if target > source:
            continue
        if repeats.get(source) != target:
            returning = source
            jumps[source].add("dal segno" if target else "da capo")
            jumps[target] |= {"segno"} if target else set()
        elif returning < 0:
            gone_back[source] += 1
        else:
            jumps[returning].add("con repetizione")
    return [
        replace(
            measure,
            jumps=tuple(sign for sign in get_args(Jump) if sign in jumps.get(position, ())),
            times=max(gone_back[position] + 1, 2),
        )
        for position, measure in enumerate(measures)
    ]
