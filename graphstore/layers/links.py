"""`LINE_NEXT` and `VOICE_NEXT`: relations between notes, which name their layer in `analysis`."""

from dataclasses import dataclass

from graphstore.database import Transaction, rows
from graphstore.layers.common import WITH_NOTES
from scoregraph.analysis import Analysis, Item, Link
from scoregraph.score import Score

_WRITE = """
UNWIND range(0, size($first) - 1) AS i
WITH marks, i, notes[$first[i]] AS u, notes[$second[i]] AS v
CREATE (u)-[:{type} {{
  analysis: $layer, source: marks.source, preferred: marks.preferred,
  semitones: $semitones[i], confidence: $confidence[i]}}]->(v)
"""
MATCH_LINKS = "MATCH (u:Note {{score_id: $score}})-[r:{type} {{analysis: $layer}}]->(v) "
_READ = MATCH_LINKS + "RETURN collect([u.index, v.index, r.confidence]) AS items"


@dataclass(frozen=True)
class Links:
    type: str

    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        links = layer.of(Link)
        first, second = [link.first for link in links], [link.second for link in links]
        tx.run(
            WITH_NOTES + _WRITE.format(type=self.type),
            layer=layer_id,
            score=score.id,
            first=first,
            second=second,
            semitones=(score.notes.midi[second] - score.notes.midi[first]).tolist(),
            confidence=[link.confidence for link in links],
        ).consume()

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        (found,) = rows(tx, _READ.format(type=self.type), score=score_id, layer=layer_id)
        return tuple(Link(*row) for row in sorted(found["items"], key=lambda row: row[:2]))
