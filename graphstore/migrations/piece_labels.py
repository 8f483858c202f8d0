"""A piece label can have any name, also one that a later release has given to a task."""

from graphstore.analyses.headers import layer_id
from graphstore.database import Database, Row, Transaction, rows
from graphstore.migrations import for_each
from scoregraph.model.analysis import RENAMED_LABELS, Analysis

_NAMED_LIKE_TASKS = """
MATCH (a:Analysis)-[:OF]->(s:Score) WHERE a.task IN $tasks AND a.label IS NOT NULL
RETURN s.id AS score_id, a.id AS old_id, a.task AS task, a {.source, .author, .file} AS maker
"""
_RENAME = "MATCH (a:Analysis {id: $old_id}) SET a.task = $task, a.id = $id"


def rename_piece_labels(database: Database) -> None:
    """`figures` becomes `figures label`. Safe to run twice."""
    for_each(database, _NAMED_LIKE_TASKS, _rename, tasks=list(RENAMED_LABELS))


def _rename(tx: Transaction, score_id: str, old_id: str, task: str, maker: Row) -> None:
    """It gets a new id too, since the old one is that of the task's own layer."""
    layer = Analysis(RENAMED_LABELS[task], items=(), **maker)
    rows(tx, _RENAME, old_id=old_id, task=layer.task, id=layer_id(score_id, layer))
