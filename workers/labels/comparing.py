"""The analyses of a stored score by name, and the comparison of two of them."""

from dataclasses import dataclass, replace
from typing import Literal

from graphstore.analyses.corrections import Correction
from graphstore.store import Store
from scoregraph.combining import combined
from scoregraph.model.analysis import Analysis, ChordSymbol, Item
from scoregraph.model.comparison import Difference, compare_layers
from scoregraph.model.corrections import Edit
from scoregraph.model.ranges import onset_of
from scoregraph.model.score import Score
from scoregraph.motifs.agreement import compare_motifs
from workers.labels.analyses import Named, find_named, named_analyses

Task = Literal["harmony", "cadence", "figures", "symbols", "keys", "motifs"]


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
    differences: list[Difference]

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
    known = _named_analyses(score, layers, corrections)
    named = {one.name: one.layers[0] for one in known}
    first, second = (_full_name(known, part, task) if part else None for part in (first, second))
    first = first or next((name for name in named if name != second), None)
    second = second or next((name for name in named if name != first), None)
    if first is None or second is None:
        return Report(task, list(named), first, second, 0, {}, [])
    comparing = compare_motifs if task == "motifs" else compare_layers
    found = comparing(score, named[first], named[second])
    share = found.compared_ticks / score.duration_ticks
    return Report(task, list(named), first, second, share, found.agreement, list(found.differences))


def _named_analyses(
    score: Score, layers: tuple[Analysis, ...], corrections: list[Correction]
) -> list[Named]:
    """Each has one layer."""
    known = []
    for named in named_analyses(layers, corrections):
        if named.source == "model":
            known.append(replace(named, name=f"model {named.layers[0].model}"))
        elif named.layers:
            known.append(named)
        else:
            edits = [correction.edit for correction in named.corrections]
            layer = combined(score, edits[0].task, (), edits)
            items = layer.items if layer else ()
            own = tuple(_as_typed(x, edits) for x in items if x.confidence is None)
            if layer and own:
                ends = [onset_of(score, x) for x in own] + [x - 1 for _, x in layer.checked_ranges]
                known.append(
                    replace(named, layers=[replace(layer, items=own, until_ticks=max(ends))])
                )
    for layer in layers:
        if layer.source == "correction":
            known.append(Named("with all corrections", "correction", layers=[layer]))
    return known


def _as_typed(item: Item, edits: list[Edit]) -> Item:
    """A chord symbol of hers lasts until the next one that she saw, and not until her own next."""
    if not isinstance(item, ChordSymbol):
        return item
    symbols = (x for edit in reversed(edits) for x in edit.items if isinstance(x, ChordSymbol))
    typed = next(x for x in symbols if x.onset_ticks == item.onset_ticks)
    return replace(item, duration_ticks=min(item.duration_ticks, typed.duration_ticks))


def _full_name(known: list[Named], part: str, task: str) -> str:
    """Comparing changes nothing, so here a part of a word will do too."""
    found = [x for x in known if part.casefold() in f"{x.name} {x.file}".casefold()]
    return found[0].name if len(found) == 1 else find_named(known, part, task).name
