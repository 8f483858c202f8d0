"""A score with what people have said about it."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from scoregraph.graph import score_of
from scoregraph.model.analysis import Analysis, ModalCadence
from scoregraph.model.ranges import covered, onset_of, within, without
from scoregraph.model.score import Score

if TYPE_CHECKING:
    from torch_geometric.data import HeteroData


def _human_part(layer: Analysis) -> Analysis:
    """Without the model's labels, among which are the chords under a key that a person has set."""
    if not layer.is_combined:
        return layer
    own = (x for x in layer.items if layer.source_of(x) != "model" and x.confidence is None)
    return replace(layer, items=tuple(own))


def _tonal_part(layer: Analysis) -> Analysis | None:
    """Without modal cadences, which no network learns. A layer of nothing else is no reading."""
    if not layer.of(ModalCadence):
        return layer
    tonal = tuple(item for item in layer.items if not isinstance(item, ModalCadence))
    return replace(layer, items=tonal) if tonal else None


def _covered_part(score: Score, layer: Analysis) -> Analysis:
    """A layer of a part of the piece, as a checked passage, so that it says nothing of the rest."""
    start, end = covered(score, layer)
    # Cadences keep to `until_ticks` themselves, and a passage would claim to have every type.
    needs_cut = start > 0 or layer.gaps or (end < score.duration_ticks and layer.task != "cadence")
    if not needs_cut or layer.checked is not None:
        return layer
    ranges = without((start, end), layer.gaps)
    corrections = [x for x in layer.items if layer.source_of(x) == "correction"]
    others = [x for x in layer.items if layer.source_of(x) != "correction"]
    items = [*within(score, others, ranges), *corrections]
    return replace(
        layer,
        items=tuple(sorted(items, key=lambda item: onset_of(score, item))),
        checked=tuple(onset_of(score, item) for item in corrections),
        checked_ranges=ranges,
        gaps=(),
        from_ticks=0,
        until_ticks=None,
    )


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
        """What people say of a task: the corrected layer, else the chosen annotation.

        Where none is chosen, all annotations count that fit the notes.
        """
        if not self.score.notes.duration_ticks.any():
            return []
        own = [layer for layer in self.layers if layer.task == task]
        annotations = [layer for layer in own if layer.source == "annotation"]
        found = (
            [layer for layer in own if layer.source == "correction"]
            or [layer for layer in annotations if layer.chosen]
            or [layer for layer in annotations if layer.fits]
        )
        human = (_tonal_part(_human_part(layer)) for layer in found)
        return [_covered_part(self.score, layer) for layer in human if layer]
