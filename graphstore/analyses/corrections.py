"""`(:Correction)`: the log of people's edits, from which the `correction` layers are built."""

import json
import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from graphstore.analyses.lifecycle import drop_layer, model_versions, put_layers, read_layers
from graphstore.database import Transaction, rows
from scoregraph.model.analysis import preferred
from scoregraph.model.corrections import Edit, corrected, with_follow_ups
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
WITH c, c.edit AS edit DETACH DELETE c RETURN edit
"""
_REWRITE = "MATCH (:Score {id: $score})<-[:CORRECTS]-(c:Correction {id: $id}) SET c.edit = $edit"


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
    rebuild(tx, score, {task for new in corrections for task in _tasks_of(new.edit)})


def keep_follow_ups(tx: Transaction, score: Score, guided: Sequence[Correction]) -> None:
    """Store what the model has made of corrections, unless they have been undone meanwhile."""
    for found in guided:
        rows(tx, _REWRITE, score=score.id, id=found.id, edit=json.dumps(edit_record(found.edit)))
    rebuild(tx, score, {change.task for found in guided for change in found.edit.follow_ups})


def undo_correction(tx: Transaction, score: Score, correction_id: str) -> bool:
    if not (found := rows(tx, _DELETE, score=score.id, id=correction_id)):
        return False
    for task in _tasks_of(edit_from_record(json.loads(found[0]["edit"]))):
        if not _rebuild(tx, score, task, [c.edit for c in read_corrections(tx, score.id)]):
            drop_layer(tx, score.id, task, "correction")
    return True


def rebuild(tx: Transaction, score: Score, tasks: Collection[str]) -> bool:
    """Apply the edits anew to the best other layer. Returns whether the tasks have any."""
    edits = [c.edit for c in read_corrections(tx, score.id)]
    touched = dict.fromkeys(task for edit in edits for task in _tasks_of(edit))
    built = {task: _rebuild(tx, score, task, edits) for task in touched if task in tasks}
    for task in (task for task, any_edits in built.items() if not any_edits):
        drop_layer(tx, score.id, task, "correction")
    return any(built.values())


def _rebuild(tx: Transaction, score: Score, task: str, edits: Sequence[Edit]) -> bool:
    own = [edit for edit in edits if edit.task == task]
    base = next(iter(preferred(read_layers(tx, score.id, [task], ("annotation", "model")))), None)
    guided = base and with_follow_ups(base, edits, model_versions(tx, score.id).get("harmony"))
    if not own and guided == base:
        return False
    put_layers(tx, score, [corrected(score, guided, own)])
    return True


def _tasks_of(edit: Edit) -> list[str]:
    return list(dict.fromkeys(change.task for change in (edit, *edit.follow_ups)))
