"""The nodes of labels of which one holds at a time: each leads to its notes, and to the next.

`NEXT` goes by the written order, and `PLAYED_NEXT` by the order of playing.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from graphstore.analyses.common import CONFIDENCE, WITH_CONFIDENCES, write_items
from graphstore.analyses.headers import counting, read_headers
from graphstore.analyses.played import order_properties, played_steps
from graphstore.compact_types import vector
from graphstore.database import Row, Transaction, rows, write_lists
from scoregraph.arrays import expand_runs
from scoregraph.model.analysis import SPAN_TASKS, Analysis, Span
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
CALL (flags, spans) {{
  UNWIND $steps AS step
  WITH spans[step[0]] AS earlier, spans[step[1]] AS later, step
  CREATE (earlier)-[:PLAYED_NEXT {{
    pass: step[2], next_pass: step[3], again: step[4],
    source: flags.source, preferred: flags.preferred, confidence: later.confidence}}]->(later)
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
  RETURN {
    node: elementId(x), span: [x.onset_ticks, x.duration_ticks],
    next: [(x)-[:NEXT]->(later) | [elementId(later)]],
    played: [(x)-[r:PLAYED_NEXT]->(later) | [elementId(later), r.pass, r.next_pass, r.again]]
  } ORDER BY x.onset_ticks
} AS spans
"""
# A link is its two nodes, and for `PLAYED_NEXT` its passes. What a list lacks is null.
_MEND_CHAIN = """
CALL () {{
  UNWIND $wrong AS link
  MATCH (earlier) WHERE elementId(earlier) = link[0]
  MATCH (earlier)-[old:{relation}]->(later)
  WHERE elementId(later) = link[1] AND (link[2] IS NULL OR old.pass = link[2]) DELETE old
}}
UNWIND $missing AS link
MATCH (earlier) WHERE elementId(earlier) = link[0]
MATCH (later) WHERE elementId(later) = link[1]
CREATE (earlier)-[:{relation} {{
  pass: link[2], next_pass: link[3], again: link[4],
  source: later.source, preferred: later.preferred, confidence: later.confidence}}]->(later)
"""
_SET_ORDER = "MATCH (s:Score {id: $score}) SET s += $order"

Link = tuple[str | int, ...]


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
        steps = played_steps(score, [(x["onset_ticks"], x["duration_ticks"]) for x in items])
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
            steps=[list(step) for step in steps],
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


def mend_chain(tx: Transaction, score: Score, task: str, counting_id: str | None) -> None:
    """Chain the labels of the layer that counts, and those of other layers that it leaves.

    A label so has one successor at most, as written and on each pass, and a path never strays from
    one reading to another.
    """
    layers = {row["layer"]: row["spans"] for row in rows(tx, _LINKED, score=score.id, task=task)}
    taken = {label["node"] for label in layers.get(counting_id, [])}
    kinds = (("NEXT", "next", _written_links), ("PLAYED_NEXT", "played", _played_links))
    for relation, column, links_of in kinds:
        wanted, linked = set[Link](), set[Link]()
        for layer, labels in layers.items():
            own = links_of(score, labels)
            wanted.update(x for x in own if layer == counting_id or taken.isdisjoint(x[:2]))
            linked.update((label["node"], *end) for label in labels for end in label[column])
        wrong, missing = list(map(list, linked - wanted)), list(map(list, wanted - linked))
        if wrong or missing:
            write_lists(tx, _MEND_CHAIN.format(relation=relation), wrong=wrong, missing=missing)


def _written_links(score: Score, labels: Sequence[Row]) -> list[Link]:
    return list(pairwise(label["node"] for label in labels))


def _played_links(score: Score, labels: Sequence[Row]) -> list[Link]:
    steps = played_steps(score, [label["span"] for label in labels])
    return [
        (labels[earlier]["node"], labels[later]["node"], *rest) for earlier, later, *rest in steps
    ]


def follow_order(tx: Transaction, score: Score) -> None:
    """Have a stored score's node and its labels follow the order in which it is played now."""
    rows(tx, _SET_ORDER, score=score.id, order=order_properties(score))
    for task, best in counting(read_headers(tx, score.id)).items():
        if task in SPAN_TASKS:
            mend_chain(tx, score, task, best.id)
