"""`(:Pattern)` with `INVOLVES` and `OVER`, and the `type` of a note outside its chord."""

import numpy as np

from graphstore.analyses.common import LABEL_NODES, WITH_NOTES, timed_properties, write_items
from graphstore.database import Transaction, rows, write_lists
from scoregraph.arrays import expand_runs
from scoregraph.model.analysis import Analysis, Item, Pattern
from scoregraph.model.patterns import OUTSIDE_KINDS
from scoregraph.model.score import Score

_WRITE = (
    WITH_NOTES
    + """
UNWIND range(0, size($items) - 1) AS i
CREATE (a)-[r:HAS_ITEM]->(p:Pattern) SET p = $items[i], p += flags, r = flags
WITH notes, flags, p, i
UNWIND range(0, size($involved[i]) - 1) AS j
WITH flags, p, j, notes[$involved[i][j]] AS n, $roles[i][j] AS role
CREATE (p)-[:INVOLVES {
  role: role, index: j, source: flags.source, preferred: flags.preferred,
  confidence: p.confidence}]->(n)
"""
)
_READ = f"""{LABEL_NODES}
RETURN collect([x.kind, x.onset_ticks, x.duration_ticks, x.detail, x.confidence,
                [(x)-[r:INVOLVES]->(n) | [r.index, n.index, r.role]]]) AS items
"""
_LAYERS = """
MATCH (s:Score {id: $score})<-[:OF]-(b:Analysis {task: 'harmony', preferred: true})
WITH
  COLLECT {
    MATCH (s)<-[:OF]-(:Analysis {task: 'patterns'})-[:HAS_ITEM]->(p)
    RETURN DISTINCT p ORDER BY elementId(p)
  } AS patterns,
  COLLECT { MATCH (b)-[:HAS_ITEM]->(h) RETURN h ORDER BY h.onset_ticks } AS harmonies
"""
_SPANS = (
    _LAYERS
    + """
RETURN [p IN patterns | p.onset_ticks] AS starts, [p IN patterns | p.duration_ticks] AS lengths,
  [h IN harmonies | h.onset_ticks] AS chord_starts,
  [h IN harmonies | h.onset_ticks + h.duration_ticks] AS chord_ends
"""
)
_LINK = (
    _LAYERS
    + """
UNWIND range(0, size($patterns) - 1) AS i
WITH patterns[$patterns[i]] AS p, harmonies[$harmonies[i]] AS h
CREATE (p)-[:OVER {source: p.source, preferred: p.preferred, confidence: p.confidence}]->(h)
WITH p, h WHERE p.preferred AND p.kind IN $outside
MATCH (p)-[:INVOLVES {index: 0}]->(:Note)<-[covers:COVERS]-(h)
SET covers.type = p.kind, covers.figures = nullIf(p.detail, '')
"""
)
_UNLINK = """
MATCH (:Score {id: $score})<-[:OF]-(:Analysis {task: 'patterns'})-[:HAS_ITEM]->(p)-[over:OVER]->(h)
WITH DISTINCT p, over, h DELETE over
WITH p, h WHERE p.kind IN $outside
MATCH (p)-[:INVOLVES {index: 0}]->(:Note)<-[covers:COVERS]-(h)
SET covers.type = null, covers.figures = null
"""
"""With `REMOVE`, Neo4j plans this anew in each transaction, which takes a tenth of a second."""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    """Without the links to the harmonies, which `link_harmonies` adds."""
    patterns = layer.of(Pattern)
    items = timed_properties(score, layer, patterns)
    for index, (item, pattern) in enumerate(zip(items, patterns, strict=True)):
        item |= {"index": index, "duration_ticks": pattern.duration_ticks}
    involved, roles = [list(x.notes) for x in patterns], [list(x.roles) for x in patterns]
    write_items(tx, _WRITE, score, layer_id, layer, items=items, involved=involved, roles=roles)


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    """In the order in which they were written."""
    found = []
    items = rows(tx, _READ, layer=layer_id)[0]["items"]
    for kind, onset, duration, detail, confidence, involved in items:
        involved.sort()
        notes = tuple(note for _, note, _ in involved)
        roles = tuple(role for _, _, role in involved)
        found.append(Pattern(kind, onset, duration, notes, roles, detail, confidence))
    return tuple(found)


def unlink_harmonies(tx: Transaction, score_id: str) -> None:
    """Before a layer of patterns goes, since only its links lead to the types that it has set."""
    rows(tx, _UNLINK, score=score_id, outside=list(OUTSIDE_KINDS))


def link_harmonies(tx: Transaction, score_id: str) -> None:
    """Link all patterns to the preferred harmonies that sound meanwhile, and type their notes."""
    for row in rows(tx, _SPANS, score=score_id):
        starts = np.array(row["starts"], dtype=np.int64)
        first = np.searchsorted(row["chord_ends"], starts, side="right")
        stop = np.searchsorted(row["chord_starts"], starts + row["lengths"])
        patterns, harmonies = expand_runs(first, stop)
        links = {"patterns": patterns.tolist(), "harmonies": harmonies.tolist()}
        write_lists(tx, _LINK, score=score_id, outside=list(OUTSIDE_KINDS), **links)
