"""`(:Segment)` with `STARTS_AT` and `ENDS_AT`, which lead to its first and its last beat."""

import numpy as np

from graphstore.analyses.common import LABEL_NODES, timed_properties, write_items
from graphstore.database import Transaction, rows
from scoregraph.model.analysis import Analysis, Item, Segment
from scoregraph.model.score import Score

_WRITE = """
MATCH (a:Analysis {id: $layer})
WITH a, {source: $source, preferred: a.preferred} AS flags,
  COLLECT { MATCH (b:Beat {score_id: $score}) RETURN b ORDER BY b.index } AS beats
UNWIND range(0, size($items) - 1) AS i
WITH a, flags, i, beats[$beats[i][0]] AS first, beats[$beats[i][1]] AS last
CREATE (a)-[r:HAS_ITEM]->(s:Segment)-[starts:STARTS_AT]->(first), (s)-[ends:ENDS_AT]->(last)
SET s = $items[i], s += flags, s.index = i, r = flags, starts = flags, ends = flags,
    starts.confidence = $items[i].confidence, ends.confidence = $items[i].confidence
"""
_READ = f"""{LABEL_NODES}
RETURN collect([x.onset_ticks, x.duration_ticks, x.level, x.label, x.arrival_ticks, x.confidence,
                coalesce(x.function, '')]) AS items
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    segments = layer.of(Segment)
    items = [
        item | {"duration_ticks": segment.duration_ticks, "arrival_ticks": segment.arrival_ticks}
        for item, segment in zip(timed_properties(score, layer, segments), segments, strict=True)
    ]
    ends = [(s.onset_ticks, s.onset_ticks + s.duration_ticks - 1) for s in segments]
    beats = score.locate(np.array(ends, dtype=np.int64).ravel()).beat_index.reshape(-1, 2)
    write_items(tx, _WRITE, score, layer_id, layer, items=items, beats=beats.tolist())


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    return tuple(Segment(*row) for row in rows(tx, _READ, layer=layer_id)[0]["items"])
