"""`(:Correction)`: the log of people's edits, from which the `correction` layers are built."""

import json
import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from graphstore.analyses.lifecycle import drop_layer, put_layers, read_layers
from graphstore.database import Transaction, rows
from scoregraph.model.analysis import preferred
from scoregraph.model.corrections import Edit, corrected
from scoregraph.model.record import edit_from_record, edit_record
from scoregraph.model.score import Score

_LIST = """
MATCH (:Score {id: $score})<-[:CORRECTS]-(c:Correction)
RETURN c.id AS id, c.author AS author, toString(c.created) AS created, c.edit AS edit
ORDER BY c.created, c.serial
"""
_CREATE = """
MATCH (s:Score {id: $score})
WITH s, COUNT { (s)<-[:CORRECTS]-() } AS serial
WHERE NOT EXISTS { (s)<-[:CORRECTS]-(:Correction {id: $id}) }
CREATE (:Correction {
  id: $id, score_id: s.id, task: $task, author: $author, edit: $edit, serial: serial,
  created: coalesce(datetime($created), datetime.realtime())})-[:CORRECTS]->(s)
"""
_DELETE = """
MATCH (:Score {id: $score})<-[:CORRECTS]-(c:Correction {id: $id})
WITH c, c.task AS task DETACH DELETE c RETURN task
"""


@dataclass(frozen=True)
class Correction:
    edit: Edit
    author: str
    id: str = ""
    created: str | None = None
    """ISO 8601."""


def read_corrections(tx: Transaction, score_id: str) -> list[Correction]:
    """The oldest first."""
    return [
        Correction(edit_from_record(json.loads(row.pop("edit"))), **row)
        for row in rows(tx, _LIST, score=score_id)
    ]


def add_corrections(tx: Transaction, score: Score, corrections: Sequence[Correction]) -> None:
    """One whose id is in the log already is passed over."""
    for new in corrections:
        edit = {"task": new.edit.task, "edit": json.dumps(edit_record(new.edit))}
        about = {"id": new.id or uuid.uuid4().hex, "author": new.author, "created": new.created}
        rows(tx, _CREATE, score=score.id, **edit, **about)
    rebuild(tx, score, {new.edit.task for new in corrections})


def undo_correction(tx: Transaction, score: Score, correction_id: str) -> bool:
    if not (found := rows(tx, _DELETE, score=score.id, id=correction_id)):
        return False
    if not rebuild(tx, score, [task := found[0]["task"]]):
        drop_layer(tx, score.id, task, "correction")
    return True


def rebuild(tx: Transaction, score: Score, tasks: Collection[str]) -> bool:
    """Apply the edits anew to the best other layer. Returns whether the tasks have any."""
    edits = [c.edit for c in read_corrections(tx, score.id) if c.edit.task in tasks]
    edited = list(dict.fromkeys(edit.task for edit in edits))
    if edited:
        others = read_layers(tx, score.id, edited, ("annotation", "model"))
        base = {layer.task: layer for layer in preferred(others)}
        layers = [corrected(score, base.get(t), [e for e in edits if e.task == t]) for t in edited]
        put_layers(tx, score, layers)
    return bool(edited)
