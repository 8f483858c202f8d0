"""Time signatures that name several meters, of which each measure has one."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ingest.building.draft import Draft
from scoregraph.model.meter import Meter


@dataclass(frozen=True)
class MeterGroup:
    """Such as 3/4 (6/8). An `unclear` one, such as 3/4 2/4, may also be meant as a sum."""

    meters: tuple[Meter, ...]
    kind: Literal["alternating", "interchanging", "unclear"]


class MeterChooser:
    """Gives the measures under one group their meters, one after the other."""

    def __init__(self, group: MeterGroup) -> None:
        self._meters, self._turn = group.meters, 0
        self._by_turns = group.kind == "alternating" or (
            group.kind == "unclear" and len({meter.quarters for meter in group.meters}) > 1
        )

    @property
    def expected(self) -> Meter:
        """The next measure's meter, unless its length says otherwise."""
        return self._meters[self._turn]

    def choose(self, quarters: Fraction) -> Meter:
        """The meter of the next measure. One that holds only rests has no `quarters`."""
        count = len(self._meters)
        turns = [(self._turn + step) % count for step in range(count)]
        turn = next((t for t in turns if self._meters[t].quarters == quarters), self._turn)
        is_upbeat = 0 < quarters < self._meters[turn].quarters
        if self._by_turns and not is_upbeat:
            self._turn = (turn + 1) % count
        return self._meters[turn]


def choose_meters(draft: Draft, groups: Mapping[int, MeterGroup]) -> None:
    """Each group holds from its bar until another meter is set.

    The bar has the sum of an unclear group, which stays unless more measures fit its terms.
    """
    runs: list[tuple[MeterGroup, list[int]]] = []
    current: MeterGroup | None = None
    for index, bar in enumerate(draft.bars if groups else ()):
        if (bar.meter or bar.unmetered) and groups.get(index) != current:
            current = groups.get(index)
            runs += [(current, [])] if current else []
        if current:
            runs[-1][1].append(index)
    for group, indices in runs:
        lengths = [Fraction(draft.bars[i].length, draft.units_per_quarter) for i in indices]
        terms = [meter.quarters for meter in group.meters]
        fitting = sum(length in terms for length in lengths)
        if group.kind != "unclear" or fitting > lengths.count(sum(terms, Fraction(0))):
            chooser = MeterChooser(group)
            for index, length in zip(indices, lengths, strict=True):
                draft.bars[index].meter = chooser.choose(length)
