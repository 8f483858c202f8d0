"""The labels, relations and properties that a store has, for completing a query as it is typed."""

from dataclasses import dataclass

from graphstore.database import Database

_INTERNAL = {"BorrowingIndex", "Job", "SearchIndex", "Store"}
_NAMES = """
RETURN COLLECT { CALL db.labels() YIELD label RETURN label ORDER BY label } AS labels,
  COLLECT {
    CALL db.relationshipTypes() YIELD relationshipType AS type RETURN type ORDER BY type
  } AS relations
"""
# Asking Neo4j for its schema would read every node.
_SAMPLE = """
MATCH {element} WITH x LIMIT 500 UNWIND keys(x) AS key
WITH DISTINCT key ORDER BY key RETURN collect(key) AS keys
"""


@dataclass(frozen=True)
class Vocabulary:
    """Each label and each type of relation, with the properties that a sample of it has."""

    labels: dict[str, list[str]]
    relations: dict[str, list[str]]


def vocabulary(database: Database) -> Vocabulary:
    """Without the nodes that only run the platform."""

    def keys(element: str, name: str) -> list[str]:
        quoted = "`" + name.replace("`", "``") + "`"
        found: list[str] = database.read(_SAMPLE.format(element=element.format(quoted)))[0]["keys"]
        return found

    (names,) = database.read(_NAMES)
    return Vocabulary(
        {name: keys("(x:{})", name) for name in names["labels"] if name not in _INTERNAL},
        {name: keys("()-[x:{}]->()", name) for name in names["relations"]},
    )
