"""`(:Cadence)` with `ARRIVES_ON`, `AT` and `CLOSES_WITH`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphstore.analyses.common import LABEL_NODES, WITH_NOTES, timed_properties, write_items
from graphstore.analyses.headers import Header, counting
from graphstore.database import Transaction, rows, write_lists
from scoregraph.model.analysis import Analysis, Cadence, Item, ModalCadence
from scoregraph.model.notes import note_id, note_index
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key, parse_class

_WRITE = (
    WITH_NOTES
    + """
WITH *, COLLECT { MATCH (b:Beat {score_id: $score}) RETURN b ORDER BY b.index } AS beats
UNWIND range(0, size($items) - 1) AS i
WITH *, beats[$beats[i]] AS b
CREATE (a)-[r:HAS_ITEM]->(c:Cadence)-[at:AT]->(b)
SET c = $items[i], c += flags, r = flags, at = flags, at.confidence = $items[i].confidence
WITH notes, flags, c, i
UNWIND range(0, size($arrivals[i]) - 1) AS j
WITH flags, c, notes[$arrivals[i][j]] AS n, nullIf(c.roles[j], '') AS role
CREATE (c)-[r:ARRIVES_ON]->(n) SET r = flags, r.confidence = c.confidence, r.role = role
"""
)
_READ = f"""{LABEL_NODES}
RETURN collect([x.onset_ticks, x.type, x.key, x.confidence,
                [(x)-[:ARRIVES_ON]->(n) | n.index], [x.goal, x.notes, x.roles]]) AS items
"""
_CLOSE = """
MATCH (s:Score {id: $score})
CALL (s) {
  MATCH (s)<-[:OF]-(:Analysis {task: 'cadence'})-[:HAS_ITEM]->()-[old:CLOSES_WITH]->() DELETE old
}
UNWIND $pairs AS pair
MATCH (a:Analysis {id: pair[0]}), (b:Analysis {id: pair[1]})
WITH a, COLLECT { MATCH (b)-[:HAS_ITEM]->(h) RETURN h ORDER BY h.onset_ticks } AS harmonies
WITH a, harmonies, [h IN harmonies | h.onset_ticks] AS onsets
MATCH (a)-[:HAS_ITEM]->(c) WHERE a.id = $counting OR COUNT { (c)<-[:HAS_ITEM]-() } = 1
WITH c, harmonies, onsets, c.onset_ticks AS time
WITH c, time, harmonies[size([t IN onsets WHERE t <= time]) - 1] AS h
WHERE h.onset_ticks <= time < h.onset_ticks + h.duration_ticks
CREATE (c)-[:CLOSES_WITH {source: c.source, preferred: c.preferred, confidence: c.confidence}]->(h)
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    cadences = layer.of(Cadence)
    onsets = np.array([cadence.onset_ticks for cadence in cadences], dtype=np.int64)
    items = timed_properties(score, layer, cadences)
    for item, cadence in zip(items, cadences, strict=True):
        if isinstance(cadence, ModalCadence):
            notes = [note_id(note) for note in cadence.notes]
            item |= {"goal_tpc": cadence.goal, "notes": notes, "roles": list(cadence.roles)}
    beats = score.locate(onsets).beat_index.tolist()
    arrivals = [list(cadence.notes) for cadence in cadences]
    write_items(tx, _WRITE, score, layer_id, layer, items=items, beats=beats, arrivals=arrivals)


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    return tuple(map(_cadence, rows(tx, _READ, layer=layer_id)[0]["items"]))


def _cadence(row: list[Any]) -> Cadence:
    onset, kind, key, confidence, arrivals, (goal, names, roles) = row
    if goal is None:
        notes = tuple(sorted(arrivals))
        return Cadence(onset, kind, Key.parse(key) if key else None, notes, confidence)
    notes = tuple(map(note_index, names))
    return ModalCadence(
        onset, kind, None, notes, confidence, goal=parse_class(goal), roles=tuple(roles)
    )


def link_closing_harmonies(tx: Transaction, score_id: str, stored: Sequence[Header]) -> None:
    """A cadence closes with its maker's harmonies, or if it counts, with the combined ones."""
    best = counting(stored)
    harmonies = [header for header in stored if header.layer.task == "harmony"]
    pairs = []
    for header in (header for header in stored if header.layer.task == "cadence"):
        layer = header.layer
        alike = [x for x in harmonies if x.layer.source == layer.source]
        closing = max(
            alike, key=lambda x: (x.layer.maker == layer.maker, x.layer.chosen), default=None
        )
        if header is best.get("cadence") and (harmony := best.get("harmony")):
            closing = harmony if layer.is_combined or harmony.layer.is_combined else closing
        if closing:
            pairs.append([header.id, closing.id])
    first = best["cadence"].id if "cadence" in best else ""
    write_lists(tx, _CLOSE, score=score_id, pairs=pairs, counting=first)
