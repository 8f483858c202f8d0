"""Labels of a whole piece, which stand on the `Analysis` node itself."""

from graphstore.database import Transaction, rows
from scoregraph.analysis import Analysis, Item, PieceLabel
from scoregraph.score import Score

_WRITE = "MATCH (a:Analysis {id: $layer}) SET a.label = $label, a.confidence = $confidence"
_READ = """
MATCH (a:Analysis {id: $layer}) WHERE a.label IS NOT NULL
RETURN a.label AS label, a.confidence AS confidence
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    for item in layer.of(PieceLabel):
        tx.run(_WRITE, layer=layer_id, label=item.label, confidence=item.confidence).consume()


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    return tuple(PieceLabel(**row) for row in rows(tx, _READ, layer=layer_id))
