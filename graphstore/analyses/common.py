"""What all kinds of items share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphstore.compact_types import NONE, bind_singles
from graphstore.database import Row, Transaction, write_lists
from scoregraph.model.analysis import Analysis, Cadence, Occurrence, Pattern, Segment, Span
from scoregraph.model.document import item_record
from scoregraph.model.score import Score

WITH_NOTES = """
MATCH (a:Analysis {id: $layer})
WITH a, {source: $source, preferred: a.preferred} AS flags,
  COLLECT {
    MATCH (n:Note {score_id: $score}) USING INDEX SEEK n:Note(score_id) RETURN n ORDER BY n.index
  } AS notes
"""
"""Binds the layer `a`, the `flags` that all new nodes and relations carry, and the `notes`."""

LABEL_NODES = """
MATCH (:Analysis {id: $layer})-[:HAS_ITEM]->(x)
WITH x ORDER BY x.index, x.onset_ticks, elementId(x)
"""
"""Binds `x` to a layer's nodes, in the same order for every query."""

WITH_CONFIDENCES = WITH_NOTES + bind_singles("a", "$confidence", "confidences")
"""Also takes the parameter `confidence`, a `vector`, whose element `i` is `CONFIDENCE`."""
CONFIDENCE = f"nullIf(confidences[i], {NONE})"


def write_items(
    tx: Transaction, query: str, score: Score, layer_id: str, layer: Analysis, **columns: Any
) -> None:
    """Run a query that takes `$layer`, `$score` and `$source` beside its own `columns`."""
    write_lists(tx, query, layer=layer_id, score=score.id, source=layer.source, **columns)


def timed_properties(
    score: Score, layer: Analysis, items: Sequence[Span | Cadence | Segment | Pattern | Occurrence]
) -> list[Row]:
    """The properties of the items' nodes: those of the JSON document, their place and maker."""
    places = score.locate(np.array([item.onset_ticks for item in items], dtype=np.int64))
    properties = []
    for item, measure, beat in zip(items, places.measure_index, places.beat.tolist(), strict=True):
        record: dict[str, Any] = item_record(score, item)
        properties.append(
            {key: value for key, value in record.items() if not isinstance(value, list)}
            | {
                "score_id": score.id,
                "onset_ticks": item.onset_ticks,
                "measure": score.measures[measure].number,
                "beat": beat,
                "author": layer.author,
                "model": layer.model,
            }
        )
    return properties
