"""`(:Motif)`, and `(:Occurrence)` with `OCCURRENCE_OF` and `MADE_OF`.

An occurrence belongs to one motif, and a person's edits regroup them. So a combined layer shares
no nodes with the model's, and has motifs and occurrences of its own.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace

import numpy as np

from graphstore.analyses.common import LABEL_NODES, WITH_NOTES, timed_properties, write_items
from graphstore.database import Row, Transaction, rows, write_lists
from scoregraph.model.analysis import Analysis, Item, Occurrence
from scoregraph.model.motifs import motif_origin, motif_text, motifs_of, pitches_of
from scoregraph.model.score import Score

_WRITE = (
    WITH_NOTES
    + """
UNWIND $motifs AS motif
CREATE (a)-[:HAS_MOTIF {source: motif.node.source, preferred: a.preferred}]->(m:Motif)
SET m = motif.node, m.preferred = a.preferred
WITH a, notes, m, motif UNWIND motif.occurrences AS occurrence
WITH a, notes, m, occurrence, {source: occurrence.node.source, preferred: a.preferred} AS flags
CREATE (a)-[has:HAS_ITEM]->(o:Occurrence)-[of:OCCURRENCE_OF]->(m)
SET o = occurrence.node, o += flags, has = flags, of = flags, of.confidence = o.confidence
WITH notes, o, flags, occurrence.notes AS own, occurrence.node.confidence AS confidence
UNWIND range(0, size(own) - 1) AS j
WITH o, flags, confidence, j, notes[own[j]] AS n
CREATE (o)-[:MADE_OF {
  index: j, source: flags.source, preferred: flags.preferred, confidence: confidence}]->(n)
"""
)
_READ = f"""{LABEL_NODES}
RETURN collect([
  x {{.motif, .onset_ticks, .duration_ticks, .rank, .transposition, .confidence, .named_by}},
  x.variation, [(x)-[r:MADE_OF]->(n) | [r.index, n.index]]]) AS items
"""
_DELETE = """
MATCH (:Analysis {id: $layer})-[:HAS_MOTIF]->(m) WHERE m.name IN $names
CALL (m) { MATCH (o)-[:OCCURRENCE_OF]->(m) DETACH DELETE o }
DETACH DELETE m
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    """Whole motifs. Unlike other labels, each occurrence may have an origin of its own."""
    occurrences = layer.of(Occurrence)
    nodes = dict(zip(occurrences, timed_properties(score, layer, occurrences), strict=True))
    for index, (occurrence, node) in enumerate(nodes.items()):
        node |= asdict(layer.origin_of(occurrence))
        node |= {"index": index, "duration_ticks": occurrence.duration_ticks}
        node["variation"] = list(occurrence.variation)
    motifs = [
        {
            "node": _motif_properties(score, layer, own, nodes[own[0]]),
            "occurrences": [{"node": nodes[x], "notes": list(x.notes)} for x in own],
        }
        for own in motifs_of(occurrences).values()
    ]
    write_items(tx, _WRITE, score, layer_id, layer, motifs=motifs)


def rewrite(
    tx: Transaction, score: Score, layer_id: str, layer: Analysis, standing: Iterable[Item]
) -> None:
    """Bring a stored combined layer to `layer`. A motif that has not changed keeps its nodes."""
    before, after = (
        {name: [(x, x.origin) for x in own] for name, own in motifs_of(items).items()}
        for items in (standing, layer.with_origins())
    )
    if gone := [name for name in before if before[name] != after.get(name)]:
        write_lists(tx, _DELETE, layer=layer_id, names=gone)
    new = {name for name in after if after[name] != before.get(name)}
    if items := tuple(x for x in layer.of(Occurrence) if x.motif in new):
        write(tx, score, layer_id, replace(layer, items=items))


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    """In the order in which they were written."""
    return tuple(
        Occurrence(**plain, variation=tuple(variation), notes=tuple(x for _, x in sorted(notes)))
        for plain, variation, notes in rows(tx, _READ, layer=layer_id)[0]["items"]
    )


def _motif_properties(
    score: Score, layer: Analysis, occurrences: Sequence[Occurrence], first_node: Row
) -> Row:
    """What a motif sounds like, and where it is, is told by its first occurrence."""
    first, notes = occurrences[0], list(occurrences[0].notes)
    return {
        **{key: first_node[key] for key in ("score_id", "onset", "onset_ticks", "measure", "beat")},
        **asdict(motif_origin(layer, occurrences)),
        "name": first.motif,
        "named_by": first.named_by,
        "rank": first.rank,
        "occurrences": len(occurrences),
        "text": motif_text(score, first),
        "pitches": pitches_of(score, first),
        "intervals": np.diff(score.notes.midi[notes].astype(int)).tolist(),
        "durations": [score.quarters(x) for x in score.notes.duration_ticks[notes].tolist()],
    }
