"""The nodes of labels of which one holds at a time: each leads to its notes, and to the `NEXT`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from graphstore.analyses.common import CONFIDENCE, WITH_CONFIDENCES, write_items
from graphstore.compact_types import vector
from graphstore.database import Row, Transaction, rows, write_lists
from scoregraph.arrays import expand_runs
from scoregraph.model.analysis import Analysis, Span
from scoregraph.model.score import Score

# A template for `str.format`, since Cypher takes no parameter for a label or a relation's type.
_CREATE = """
UNWIND range(0, size($items) - 1) AS i
CREATE (a)-[r:HAS_ITEM]->(x:{node}) SET x = $items[i], x += flags, r = flags
WITH notes, flags, x, i, {confidence} AS confidence
CALL (notes, flags, x, i, confidence) {{
  UNWIND range(0, size($notes[i]) - 1) AS j
  WITH notes[$notes[i][j]] AS n, $chord_tone[i][j] AS chord_tone
  CREATE (x)-[:{relation} {{
    chord_tone: chord_tone, source: flags.source, preferred: flags.preferred,
    confidence: confidence}}]->(n)
}}
WITH flags, collect(x) AS spans
CALL (flags, spans) {{
  UNWIND range(1, size(spans) - 1) AS i
  WITH spans[i - 1] AS earlier, spans[i] AS later
  CREATE (earlier)-[r:NEXT]->(later) SET r = flags, r.confidence = later.confidence
}}
"""
_AT_BEATS = """
WITH *, COLLECT { MATCH (b:Beat {score_id: $score}) RETURN b ORDER BY b.index } AS beats
UNWIND range(0, size(spans) - 1) AS i
WITH flags, spans[i] AS x, beats[$beats[i]] AS b
CREATE (x)-[r:AT]->(b) SET r = flags, r.confidence = x.confidence
"""
_LINKED = """
MATCH (:Score {id: $score})<-[:OF]-(a:Analysis {task: $task})
RETURN a.id AS layer, COLLECT {
  MATCH (a)-[:HAS_ITEM]->(x)
  RETURN [elementId(x), [(x)-[:NEXT]->(later) | elementId(later)]] ORDER BY x.onset_ticks
} AS spans
"""
_MEND_CHAIN = """
CALL () {
  UNWIND $wrong AS pair
  MATCH (earlier) WHERE elementId(earlier) = pair[0]
  MATCH (earlier)-[old:NEXT]->(later) WHERE elementId(later) = pair[1] DELETE old
}
UNWIND $missing AS pair
MATCH (earlier) WHERE elementId(earlier) = pair[0]
MATCH (later) WHERE elementId(later) = pair[1]
CREATE (earlier)-[:NEXT {
  source: later.source, preferred: later.preferred, confidence: later.confidence}]->(later)
"""


@dataclass(frozen=True)
class SpanNode:
    """What is written of one label."""

    properties: Row
    notes: Sequence[int]
    chord: Collection[int] = ()
    """Its pitch classes. Without them, no note is called a chord tone or a foreign one."""


@dataclass(frozen=True)
class SpanWriter:
    """For the nodes with one label."""

    node: str
    relation: str
    """To the notes."""
    at_beats: bool = True
    """Whether `AT` leads to the beat in which each starts."""

    def write(
        self,
        tx: Transaction,
        score: Score,
        layer_id: str,
        layer: Analysis,
        nodes: Sequence[SpanNode],
    ) -> None:
        """Add the nodes to a stored layer, and chain them in this order."""
        query = _CREATE.format(node=self.node, relation=self.relation, confidence=CONFIDENCE)
        items = [node.properties for node in nodes]
        beats = []
        if self.at_beats:
            query += _AT_BEATS
            onsets = np.array([item["onset_ticks"] for item in items], dtype=np.int64)
            beats = score.locate(onsets).beat_index.tolist()
        write_items(
            tx,
            WITH_CONFIDENCES + query,
            score,
            layer_id,
            layer,
            items=items,
            beats=beats,
            notes=[list(node.notes) for node in nodes],
            chord_tone=_chord_tones(score, nodes),
            confidence=vector(item.get("confidence") for item in items),
        )


def _chord_tones(score: Score, nodes: Sequence[SpanNode]) -> list[list[bool | None]]:
    # The names of MIDI's notes are guesses, so there an enharmonic one will do.
    tpc, steps = score.notes.tpc.tolist(), (0,) if score.spelled else (0, -12, 12)
    return [
        [
            any(tpc[note] + step in x.chord for step in steps) if x.chord else None
            for note in x.notes
        ]
        for x in nodes
    ]


def sounding_notes(score: Score, spans: Sequence[Span]) -> list[list[int]]:
    """The notes that sound in each of some spans in their order, also those held from before."""
    starts = np.array([span.onset_ticks for span in spans], dtype=np.int64)
    ends = np.array([span.offset_ticks for span in spans], dtype=np.int64)
    onset = score.notes.onset_ticks
    first = np.searchsorted(ends, onset, side="right")
    last = np.searchsorted(starts, np.maximum(score.notes.offset_ticks, onset + 1), side="left")
    sounding: list[list[int]] = [[] for _ in spans]
    for note, span in np.stack(expand_runs(first, last), axis=1).tolist():
        sounding[span].append(note)
    return sounding


def mend_chain(tx: Transaction, score_id: str, task: str, counting_id: str | None) -> None:
    """Chain the labels of the layer that counts, and those of other layers that it leaves.

    A label so has one successor at most, and a path never strays from one reading to another.
    """
    layers = {row["layer"]: row["spans"] for row in rows(tx, _LINKED, score=score_id, task=task)}
    chains = {layer: [node for node, _ in nodes] for layer, nodes in layers.items()}
    best = chains.pop(counting_id, [])
    taken, wanted = set(best), set(pairwise(best))
    for chain in chains.values():
        wanted |= {pair for pair in pairwise(chain) if taken.isdisjoint(pair)}
    linked = {(node, later) for nodes in layers.values() for node, ends in nodes for later in ends}
    wrong, missing = list(map(list, linked - wanted)), list(map(list, wanted - linked))
    write_lists(tx, _MEND_CHAIN, wrong=wrong, missing=missing)
