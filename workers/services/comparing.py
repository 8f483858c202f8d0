"""The analyses of a stored score by name, and the comparison of two of them."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from graphstore.analyses.corrections import Correction
from graphstore.store import Store
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.analysis import Analysis
from scoregraph.model.comparison import Difference, compare_cadences, compare_harmonies
from scoregraph.model.corrections import corrected
from scoregraph.model.ranges import onset_of
from scoregraph.model.score import Score

Task = Literal["harmony", "cadence"]


@dataclass(frozen=True)
class PlacedDifference:
    measure: str
    beat: float
    onset: float
    duration: float
    first: str | None
    second: str | None
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Report:
    """Two analyses side by side. With fewer than two, only `analyses` says something."""

    task: Task
    analyses: list[str]
    """The names of all that can be compared."""
    first: str | None
    second: str | None
    compared: float
    """The share of the score that both cover."""
    agreement: dict[str, float]
    differences: list[PlacedDifference]

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The differences as a header and rows."""
        header = ["measure", "beat", "onset", str(self.first), str(self.second), "differs in"]
        return header, [
            [d.measure, d.beat, d.onset, d.first, d.second, ", ".join(d.parts)]
            for d in self.differences
        ]


def compare(
    store: Store, score_id: str, task: Task, first: str | None = None, second: str | None = None
) -> Report:
    """An analysis is named whole, or by a part that only its name has. People's come first."""
    score, layers = store.load_with_layers(score_id, tasks=[task])
    corrections = [c for c in store.corrections(score_id) if c.edit.task == task]
    named = _named_analyses(score, layers, corrections)
    first, second = (_full_name(list(named), part) if part else None for part in (first, second))
    first = first or next((name for name in named if name != second), None)
    second = second or next((name for name in named if name != first), None)
    if first is None or second is None:
        return Report(task, list(named), first, second, 0, {}, [])
    if task == "harmony":
        found = compare_harmonies(named[first], named[second])
    else:
        found = compare_cadences(score, named[first], named[second])
    share = found.compared_ticks / score.duration_ticks
    differences = [_placed(score, difference) for difference in found.differences]
    return Report(task, list(named), first, second, share, found.agreement, differences)


def _named_analyses(
    score: Score, layers: tuple[Analysis, ...], corrections: list[Correction]
) -> dict[str, Analysis]:
    named = {f"annotated by {x.author}": x for x in layers if x.source == "annotation"}
    for author in dict.fromkeys(correction.author for correction in corrections):
        edits = [correction.edit for correction in corrections if correction.author == author]
        layer = corrected(score, None, edits)
        if own := tuple(item for item in layer.items if item.confidence is None):
            ends = [onset_of(score, own[-1]), *(end - 1 for _, end in layer.checked_ranges)]
            named[f"set by {author}"] = replace(layer, items=own, until_ticks=max(ends))
    named |= {f"model {x.model}": x for x in layers if x.source == "model"}
    for layer in layers:
        if layer.source == "correction":
            named["with all corrections"] = layer
    return named


def _full_name(names: list[str], part: str) -> str:
    found = [part] if part in names else [x for x in names if part.casefold() in x.casefold()]
    if not found:
        known = "; ".join(names) or "none"
        raise NotFoundError(f"No analysis is named {part!r}. The score has: {known}.")
    if len(found) > 1:
        raise InputError(f"{part!r} is in several names: {'; '.join(found)}.")
    return found[0]


def _placed(score: Score, difference: Difference) -> PlacedDifference:
    place = score.locate(np.array([difference.onset_ticks]))
    return PlacedDifference(
        measure=score.measures[place.measure_index[0]].number,
        beat=round(float(place.beat[0]), 2),
        onset=score.quarters(difference.onset_ticks),
        duration=score.quarters(difference.duration_ticks),
        first=difference.first,
        second=difference.second,
        parts=difference.parts,
    )
