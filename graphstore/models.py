"""`Model` nodes: the versions that were trained here, and which one is in use for each task."""

from dataclasses import dataclass

from graphstore.database import Database

_REGISTER = """
MERGE (m:Model {task: $task, version: $version})
SET m.card = $card, m.created = coalesce(m.created, datetime())
"""
_ACTIVATE = """
MERGE (chosen:Model {task: $task, version: $version})
SET chosen.previous = coalesce($previous, chosen.previous)
WITH chosen MATCH (m:Model {task: $task})
SET m.active = (m = chosen AND NOT $shipped), m.pinned = (m = chosen AND $pin)
"""
_PINNED = "RETURN EXISTS { (:Model {task: $task, pinned: true}) } AS pinned"
_PREVIOUS = "MATCH (m:Model {task: $task, version: $version}) RETURN m.previous AS previous"
_LIST = """
MATCH (m:Model) WHERE m.card IS NOT NULL
RETURN m.task AS task, m.version AS version, m.card AS card, coalesce(m.active, false) AS active,
  coalesce(m.pinned, false) AS pinned, m.previous AS previous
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
    pinned: bool
    previous: str | None


def register(database: Database, task: str, version: str, card: str) -> None:
    database.write(_REGISTER, task=task, version=version, card=card)


def activate(
    database: Database,
    task: str,
    version: str,
    *,
    shipped: bool = False,
    pin: bool = False,
    previous: str | None = None,
) -> None:
    """Choosing the `shipped` model means whichever ships, also after an upgrade."""
    database.write(
        _ACTIVATE, task=task, version=version, shipped=shipped, pin=pin, previous=previous
    )


def pinned(database: Database, task: str) -> bool:
    return bool(database.read(_PINNED, task=task)[0]["pinned"])


def previous_of(database: Database, task: str, version: str) -> str | None:
    """The version that this one took over from."""
    found = database.read(_PREVIOUS, task=task, version=version)
    return found[0]["previous"] if found else None


def stored_models(database: Database) -> list[StoredModel]:
    return [StoredModel(**row) for row in database.read(_LIST)]


def analysed_by_others(database: Database, task: str, version: str) -> list[str]:
    """The scores whose model layer for a task comes from another version."""
    return [row["id"] for row in database.read(_OUTDATED, task=task, version=version)]
