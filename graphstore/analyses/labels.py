"""Labels of a whole piece, which stand on the `Analysis` node itself."""

from graphstore.database import Transaction, rows
from scoregraph.model.analysis import Analysis, Item, PieceLabel
from scoregraph.model.score import Score

_WRITE = """
MATCH (a:Analysis {id: $layer})
SET a.label = $label, a.confidence = $confidence,
  a.classes = $classes, a.class_confidences = $shares
"""
_READ = """
MATCH (a:Analysis {id: $layer}) WHERE a.label IS NOT NULL
RETURN a.label AS label, a.confidence AS confidence,
  a.classes AS classes, a.class_confidences AS shares
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    for item in layer.of(PieceLabel):
        known = {"classes": [c for c, _ in item.classes], "shares": [s for _, s in item.classes]}
        rows(tx, _WRITE, layer=layer_id, label=item.label, confidence=item.confidence, **known)


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    return tuple(
        PieceLabel(
            r["label"],
            r["confidence"],
            tuple(zip(r["classes"] or (), r["shares"] or (), strict=True)),
        )
        for r in rows(tx, _READ, layer=layer_id)
    )
