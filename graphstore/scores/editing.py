"""Changing what the library says of stored scores: names, years, tags, corpora and credits."""

from collections.abc import Mapping, Sequence

from graphstore.database import Database, Transaction, rows
from scoregraph.model.catalog import ROLE_FAMILIES, ROLES

_PROPERTIES = "MATCH (s:Score {id: $id}) SET s += $properties"
_COMPOSER = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)-[old:BY]->() DELETE old }
WITH s WHERE $name IS NOT NULL
MERGE (c:Composer {name: $name}) CREATE (s)-[:BY]->(c)
"""
_TAGS = "MATCH (s:Score {id: $id}) RETURN coalesce(s.tags, []) AS tags"
_LEAVE = """
MATCH (c:Corpus)-[r:CONTAINS]->(:Score {id: $id}) WHERE $name IS NULL OR c.name IN [$name, $target]
WITH r, properties(r) AS roles DELETE r RETURN roles
"""
_JOIN = """
MATCH (s:Score {id: $id}) MERGE (c:Corpus {name: $name}) CREATE (c)-[r:CONTAINS]->(s) SET r = $roles
"""
# The search index has none of these facts, so one that is up to date stays so.
_REVISE = """
MATCH (s:Score {id: $id}) WITH s, s.revision AS old SET s.revision = randomUUID()
WITH s, old MATCH (s)-[:HAS_INDEX]->(i {revision: old}) SET i.revision = s.revision
"""
_CREDIT = "MATCH (c:Corpus {name: $name}) SET c.credit = $credit RETURN c.name AS name"
_KEEP_CREDITS = """
UNWIND keys($credits) AS name
MERGE (c:Corpus {name: name}) SET c.credit = coalesce(c.credit, $credits[name])
"""
_CREDITS = "MATCH (c:Corpus) WHERE c.credit IS NOT NULL RETURN c.name AS name, c.credit AS credit"


def set_facts(tx: Transaction, score_id: str, facts: Mapping[str, str | int | None]) -> None:
    """Set any of `title`, `year` and `composer`. `None` takes a fact away."""
    own = {name: facts[name] for name in ("title", "year") if name in facts}
    rows(tx, _PROPERTIES, id=score_id, properties=own)
    if "composer" in facts:
        rows(tx, _COMPOSER, id=score_id, name=facts["composer"])
    rows(tx, _REVISE, id=score_id)


def read_tags(tx: Transaction, score_id: str) -> list[str]:
    """In alphabetical order."""
    return [tag for row in rows(tx, _TAGS, id=score_id) for tag in row["tags"]]


def change_tags(
    tx: Transaction, score_id: str, added: Sequence[str], removed: Sequence[str] = ()
) -> None:
    """A tag that the score has already, or does not have, is no error."""
    if added or removed:
        tags = sorted({*read_tags(tx, score_id), *added} - {*removed})
        rows(tx, _PROPERTIES, id=score_id, properties={"tags": tags or None})


def move(tx: Transaction, score_id: str, target: str, source: str | None = None) -> None:
    """Put a score into a corpus, and take it out of `source` or else out of all others.

    Its roles go along. Where they differ the one that holds it out most wins, so that moving
    never makes training data of a test piece.
    """
    held = [row["roles"] for row in rows(tx, _LEAVE, id=score_id, name=source, target=target)]
    roles = {
        family: max((own[family] for own in held if family in own), key=ROLES.index, default=None)
        for family in ROLE_FAMILIES
    }
    rows(tx, _JOIN, id=score_id, name=target, roles=roles)
    rows(tx, _REVISE, id=score_id)


def set_credit(database: Database, corpus: str, credit: str | None) -> bool:
    """Say whom a citation credits for a corpus. Returns whether there is such a corpus."""
    return bool(database.write(_CREDIT, name=corpus, credit=credit))


def add_credits(database: Database, credits: Mapping[str, str]) -> None:
    """For those of the corpora that have no credit yet."""
    database.write(_KEEP_CREDITS, credits=dict(credits))


def corpus_credits(database: Database) -> dict[str, str]:
    """By the name of the corpus."""
    return {row["name"]: row["credit"] for row in database.read(_CREDITS)}
