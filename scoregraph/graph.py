"""A score, or a range of its measures, as a graph of notes, beats and measures."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.errors import InputError
from scoregraph.model.relations import Edges, note_relations
from scoregraph.model.score import Score

if TYPE_CHECKING:
    from torch_geometric.data import HeteroData

EdgeType = tuple[str, str, str]

NODE_COLUMNS = {
    "note": ("index", "onset_ticks", "duration_ticks", "midi", "tpc", "staff", "voice"),
    "beat": ("index", "onset_ticks", "number"),
    "measure": ("index", "onset_ticks", "duration_ticks", "fifths"),
}
"""`index` is the position in the whole score, so note `index` 7 has the id `n7`."""


@dataclass(frozen=True, eq=False)
class ScoreGraph:
    """Nodes are sorted by `index`, and edges join the nodes' `index` values."""

    score_id: str
    ticks_per_quarter: int
    nodes: Mapping[str, Mapping[str, Ints]]
    edges: Mapping[EdgeType, Edges]

    def to_hetero(self) -> "HeteroData":
        """The graph for PyTorch Geometric. Edges that leave the nodes are dropped."""
        import torch
        from torch_geometric.data import HeteroData

        data = HeteroData(score_id=self.score_id, ticks_per_quarter=self.ticks_per_quarter)
        for kind, columns in self.nodes.items():
            store = data[kind]
            store.num_nodes = len(columns["index"])
            for name, values in columns.items():
                # PyG would renumber an attribute called `index` when it joins graphs.
                store["position" if name == "index" else name] = torch.tensor(values)
                if name.endswith("_ticks"):
                    store[name.removesuffix("_ticks")] = torch.tensor(
                        values / self.ticks_per_quarter
                    )
        for (source, name, target), edges in self.edges.items():
            ends = [self.nodes[kind]["index"] for kind in (source, target)]
            edges = edges[:, np.isin(edges[0], ends[0]) & np.isin(edges[1], ends[1])]
            local = np.stack([np.searchsorted(ends[side], edges[side]) for side in (0, 1)])
            data[source, name, target].edge_index = torch.tensor(local[:, np.lexsort(local[::-1])])
        return data


def measure_range(numbers: list[str], first: str | None, last: str | None) -> range:
    """The positions from the first measure numbered `first` to the next numbered `last`."""
    start, stop = 0, len(numbers)
    try:
        if first is not None:
            start = numbers.index(first)
        if last is not None:
            stop = numbers.index(last, start) + 1
    except ValueError:
        raise InputError(f"The score has no measures from {first!r} to {last!r}.") from None
    # Both halves of a measure that a repeat sign splits have one number.
    while stop < len(numbers) and numbers[stop] == last:
        stop += 1
    return range(start, stop)


def graph_of(score: Score, *, first: str | None = None, last: str | None = None) -> ScoreGraph:
    """The graph without a database. `first` and `last` are measure numbers."""
    bars = measure_range([measure.number for measure in score.measures], first, last)
    places, beats = score.locate(score.notes.onset_ticks), score.beats
    measure_of = {
        "note": places.measure_index,
        "beat": beats.measure,
        "measure": np.arange(len(score.measures)),
    }
    columns = {
        "note": vars(score.notes),
        "beat": vars(beats),
        "measure": {
            name: np.array([getattr(measure, name) for measure in score.measures])
            for name in NODE_COLUMNS["measure"][1:]
        },
    }
    nodes = {}
    for kind, names in NODE_COLUMNS.items():
        index = np.flatnonzero((measure_of[kind] >= bars.start) & (measure_of[kind] < bars.stop))
        nodes[kind] = {"index": index} | {name: columns[kind][name][index] for name in names[1:]}
    edges = {("note", k.lower(), "note"): v for k, v in note_relations(score.notes).items()}
    edges["beat", "has_note", "note"] = np.stack([places.beat_index, np.arange(len(score.notes))])
    edges["measure", "has_beat", "beat"] = np.stack([beats.measure, np.arange(len(beats))])
    for kind in ("beat", "measure"):
        edges[kind, "next", kind] = np.stack([nodes[kind]["index"], nodes[kind]["index"] + 1])
    return ScoreGraph(score.id, score.ticks_per_quarter, nodes, edges)
