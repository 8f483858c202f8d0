"""What layers say of single notes: their spelling and their staff.

Such a layer mostly repeats the notation, so its `Analysis` node holds all of it as lists, and only
the notes that it would write otherwise get a `SPELLS` or `PLACES` relation.
"""

from collections.abc import Sequence
from typing import Any

from graphstore.analyses.common import CONFIDENCE
from graphstore.compact_types import NONE, bind_singles, restored, vector
from graphstore.database import Row, Transaction, rows, write_lists
from scoregraph.model.analysis import Analysis, Item, Spelling, StaffChoice
from scoregraph.model.score import Score
from scoregraph.theory.pitch import note_name

_WITH_LAYER = "MATCH (a:Analysis {id: $layer})\n" + bind_singles("a", "$confidence", "confidences")
# In a young store Neo4j would choose the other index, and go through all notes for each row.
_WRITE = """
SET a += $lists, a.confidences = confidences[..-1]
WITH * UNWIND $differing AS row
WITH a, confidences, row[0] AS i, row[1] AS said
WITH *, 'n' + $lists.notes[i] AS note
MATCH (n:Note {{score_id: $score, id: note}}) USING INDEX SEEK n:Note(score_id, id)
CREATE (a)-[r:{type}]->(n)
SET r = said, r.source = a.source, r.preferred = a.preferred, r.confidence = {confidence}
"""
_READ = "MATCH (a:Analysis {id: $layer}) RETURN properties(a) AS lists"


class Spellings:
    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        items = sorted(layer.of(Spelling), key=lambda item: item.note)
        tpc, midi = score.notes.tpc.tolist(), score.notes.midi.tolist()
        differing = {
            i: {"name": note_name(x.tpc, midi[x.note]), "tpc": x.tpc, "fifths": x.fifths}
            for i, x in enumerate(items)
            if x.tpc != tpc[x.note]
        }
        lists = {"tpcs": [x.tpc for x in items], "fifths": [x.fifths for x in items]}
        _write(tx, "SPELLS", score, layer_id, items, lists, differing)

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        return tuple(map(Spelling, *_read(tx, layer_id, "tpcs", "fifths")))


class Staves:
    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        items = sorted(layer.of(StaffChoice), key=lambda item: item.note)
        staff = score.notes.staff.tolist()
        differing = {i: {"staff": x.staff} for i, x in enumerate(items) if x.staff != staff[x.note]}
        lists = {"staves": [x.staff for x in items]}
        _write(tx, "PLACES", score, layer_id, items, lists, differing)

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        return tuple(map(StaffChoice, *_read(tx, layer_id, "staves")))


def _write(
    tx: Transaction,
    relation: str,
    score: Score,
    layer_id: str,
    items: Sequence[Spelling | StaffChoice],
    lists: Row,
    differing: dict[int, Row],
) -> None:
    """`differing` has the properties of the relations, by the items' positions."""
    write_lists(
        tx,
        _WITH_LAYER + _WRITE.format(type=relation, confidence=CONFIDENCE),
        layer=layer_id,
        score=score.id,
        lists=lists | {"notes": [item.note for item in items]},
        differing=list(differing.items()),
        confidence=vector(item.confidence for item in items),
    )


def _read(tx: Transaction, layer_id: str, *names: str) -> list[list[Any]]:
    """The notes, the named lists and the confidences."""
    lists = rows(tx, _READ, layer=layer_id)[0]["lists"]
    shares = [None if share == NONE else restored(share) for share in lists["confidences"]]
    return [lists["notes"], *(lists[name] for name in names), shares]
