"""A score with what people have said about it."""

from dataclasses import dataclass, replace

from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score


def _human_part(layer: Analysis) -> Analysis:
    """Of a corrected model's layer, only what a person changed or confirmed."""
    if layer.checked is None:
        return layer
    return replace(layer, items=tuple(item for item in layer.items if item.confidence is None))


@dataclass(frozen=True)
class Piece:
    score: Score
    layers: tuple[Analysis, ...] = ()
    corpus: str = ""

    def readings(self, task: str) -> list[Analysis]:
        """The human layers of a task: the corrections if there are any, else the annotations."""
        if not self.score.notes.duration_ticks.any():
            return []
        for source in ("correction", "annotation"):
            if found := [x for x in self.layers if x.task == task and x.source == source]:
                return [_human_part(layer) for layer in found]
        return []
