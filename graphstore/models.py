"""`Model` nodes: the versions that were trained here, and which one is in use for each task."""

from dataclasses import dataclass

from graphstore.database import Database

_REGISTER = """
MERGE (m:Model {task: $task, version: $version})
SET m.card = $card, m.created = coalesce(m.created, datetime())
"""
_ACTIVATE = """
MERGE (chosen:Model {task: $task, version: $version})
WITH chosen MATCH (m:Model {task: $task}) SET m.active = (m = chosen)
"""
_DEACTIVATE = "MATCH (m:Model {task: $task}) SET m.active = false"
_LIST = """
MATCH (m:Model) WHERE m.card IS NOT NULL
RETURN m.task AS task, m.version AS version, m.card AS card, coalesce(m.active, false) AS active
ORDER BY m.created
"""
_OUTDATED = """
MATCH (a:Analysis {task: $task, source: 'model'}) WHERE a.model <> $version
RETURN a.score_id AS id
"""


@dataclass(frozen=True)
class StoredModel:
    task: str
    version: str
    card: str
    """JSON."""
    active: bool


def register(database: Database, task: str, version: str, card: str) -> None:
    database.write(_REGISTER, task=task, version=version, card=card)


def activate(database: Database, task: str, version: str | None) -> None:
    """`None` goes back to the model that ships with Scoregraph, also after an upgrade."""
    database.write(_ACTIVATE if version else _DEACTIVATE, task=task, version=version)


def stored_models(database: Database) -> list[StoredModel]:
    return [StoredModel(**row) for row in database.read(_LIST)]


def analysed_by_others(database: Database, task: str, version: str) -> list[str]:
    """The scores whose model layer for a task comes from another version."""
    return [row["id"] for row in database.read(_OUTDATED, task=task, version=version)]
