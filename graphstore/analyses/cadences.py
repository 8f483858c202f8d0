"""`(:Cadence)` with `ARRIVES_ON`, `AT` and `CLOSES_WITH`."""

import numpy as np

from graphstore.analyses.common import WITH_NOTES, timed_properties
from graphstore.database import Transaction, rows, write_lists
from scoregraph.model.analysis import Analysis, Cadence, Item
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key

_WRITE = (
    WITH_NOTES
    + """
WITH *, COLLECT { MATCH (b:Beat {score_id: $score}) RETURN b ORDER BY b.index } AS beats
UNWIND range(0, size($items) - 1) AS i
WITH *, beats[$beats[i]] AS b
CREATE (a)-[r:HAS_ITEM]->(c:Cadence)-[at:AT]->(b)
SET c = $items[i], c += marks, r = marks, at = marks, at.confidence = $items[i].confidence
WITH notes, marks, c, i
UNWIND $arrivals[i] AS j
WITH marks, c, notes[j] AS n
CREATE (c)-[r:ARRIVES_ON]->(n) SET r = marks, r.confidence = c.confidence
"""
)
_READ = """
MATCH (:Analysis {id: $layer})-[:HAS_ITEM]->(c)
WITH c ORDER BY c.onset_ticks
RETURN collect([c.onset_ticks, c.type, c.key, c.confidence,
                [(c)-[:ARRIVES_ON]->(n) | n.index]]) AS items
"""
_CLOSE = """
MATCH (s:Score {id: $score})<-[:OF]-(a:Analysis {task: 'cadence'})
CALL (a) { MATCH (a)-[:HAS_ITEM]->()-[old:CLOSES_WITH]->() DELETE old }
CALL (s, a) {
  MATCH (s)<-[:OF]-(b:Analysis {task: 'harmony'})
  WITH b, b.source = 'correction' AND a.preferred AS corrected
  WHERE corrected OR a.source = b.source OR (a.source = 'correction' AND b.preferred)
  RETURN b
  ORDER BY corrected DESC, coalesce(a.author = b.author, false) DESC, b.preferred DESC LIMIT 1
}
WITH a, COLLECT { MATCH (b)-[:HAS_ITEM]->(h) RETURN h ORDER BY h.onset_ticks } AS harmonies
WITH a, harmonies, [h IN harmonies | h.onset_ticks] AS onsets
MATCH (a)-[:HAS_ITEM]->(c)
WITH c, harmonies, onsets, c.onset_ticks AS time
WITH c, time, harmonies[size([t IN onsets WHERE t <= time]) - 1] AS h
WHERE h.onset_ticks <= time < h.onset_ticks + h.duration_ticks
CREATE (c)-[:CLOSES_WITH {source: c.source, preferred: c.preferred, confidence: c.confidence}]->(h)
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    cadences = layer.of(Cadence)
    onsets = np.array([cadence.onset_ticks for cadence in cadences], dtype=np.int64)
    write_lists(
        tx,
        _WRITE,
        layer=layer_id,
        score=score.id,
        items=timed_properties(score, cadences),
        beats=score.locate(onsets).beat_index.tolist(),
        arrivals=[list(cadence.notes) for cadence in cadences],
    )


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    return tuple(
        Cadence(onset, kind, Key.parse(key) if key else None, tuple(sorted(notes)), confidence)
        for onset, kind, key, confidence, notes in rows(tx, _READ, layer=layer_id)[0]["items"]
    )


def link_closing_harmonies(tx: Transaction, score_id: str) -> None:
    """A cadence closes with its maker's harmonies, or with the corrected ones if it is preferred.

    A person's cadences never close with a model's layer.
    """
    tx.run(_CLOSE, score=score_id).consume()
