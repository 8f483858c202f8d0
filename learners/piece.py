"""A score with what people have said about it."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from scoregraph.graph import score_of
from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score

if TYPE_CHECKING:
    from torch_geometric.data import HeteroData


def _human_part(layer: Analysis) -> Analysis:
    """Of a corrected model's layer, only what a person changed or confirmed."""
    if layer.checked is None:
        return layer
    return replace(layer, items=tuple(item for item in layer.items if item.confidence is None))


@dataclass(frozen=True)
class Piece:
    """What models learn from and are tested on."""

    score: Score
    layers: tuple[Analysis, ...] = ()
    corpus: str = ""
    graph: "HeteroData | None" = field(default=None, compare=False)
    """The score's graph. Without it, that is built from the score."""
    ranges: tuple[range, ...] | None = None
    """The positions of the measures to learn from, if that is not all of them."""

    @classmethod
    def from_graph(
        cls, graph: "HeteroData", layers: tuple[Analysis, ...] = (), corpus: str = ""
    ) -> "Piece":
        """From what `graphstore.export.export_with_layers` returns."""
        return cls(score_of(graph), layers, corpus, graph)

    def graph_for(self, score: Score) -> "HeteroData | None":
        """The graph, unless a task has made another score of the piece's, as lines do."""
        return self.graph if score is self.score else None

    def readings(self, task: str) -> list[Analysis]:
        """The human layers of a task: the corrections if there are any, else the annotations."""
        if not self.score.notes.duration_ticks.any():
            return []
        for source in ("correction", "annotation"):
            if found := [x for x in self.layers if x.task == task and x.source == source]:
                return [_human_part(layer) for layer in found]
        return []
