"""A piece label can have any name, also one that a later release has given to a task."""

import json

from graphstore.analyses.headers import layer_id
from graphstore.database import Database, Row, Transaction, rows
from graphstore.migrations import for_each
from scoregraph.model.analysis import RENAMED_LABELS, Analysis

_NAMED_LIKE_TASKS = """
MATCH (a:Analysis)-[:OF]->(s:Score) WHERE a.task IN $tasks AND a.label IS NOT NULL
RETURN s.id AS score_id, a.id AS old_id, a.task AS task, a {.source, .author, .file} AS maker
"""
_RENAME = "MATCH (a:Analysis {id: $old_id}) SET a.task = $task, a.id = $id"
_MODELS = "MATCH (m:Model) WHERE m.task IN $tasks RETURN m {.task, .version, .card} AS model"
_RENAME_MODEL = "MATCH (m:Model {task: $old.task, version: $old.version}) SET m += $new"
_BY_TASK = ("vocabulary", "decoding", "valid", "verdicts", "contests")
"""The parts of a model's card that have an entry for each task."""


def rename_piece_labels(database: Database) -> None:
    """`figures` becomes `figures label`. Safe to run twice."""
    for_each(database, _NAMED_LIKE_TASKS, _rename, tasks=list(RENAMED_LABELS))
    for row in database.read(_MODELS, tasks=list(RENAMED_LABELS)):
        database.write(_RENAME_MODEL, old=row["model"], new=renamed_model(row["model"]))


def renamed_model(model: Row) -> Row:
    """A stored model's `task` and `card`, under its label's new name if that has had to change."""
    if (task := model["task"]) not in RENAMED_LABELS or not model["card"]:
        return model
    card, name = json.loads(model["card"]), RENAMED_LABELS[task]
    if "classes" not in card["vocabulary"][task]:
        return model
    card["tasks"] = [name]
    for part in _BY_TASK:
        if task in card.get(part, ()):
            card[part][name] = card[part].pop(task)
    return model | {"task": name, "card": json.dumps(card)}


def _rename(tx: Transaction, score_id: str, old_id: str, task: str, maker: Row) -> None:
    """It gets a new id too, since the old one is that of the task's own layer."""
    layer = Analysis(RENAMED_LABELS[task], items=(), **maker)
    rows(tx, _RENAME, old_id=old_id, task=layer.task, id=layer_id(score_id, layer))
