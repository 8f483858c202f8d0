"""Changing what the library says of stored scores: names, years, tags, corpora and credits."""

from collections.abc import Mapping, Sequence

from graphstore.database import Database, Transaction, rows
from graphstore.scores import composers, listings, people, works
from graphstore.scores.attributing import edit_composer_of
from graphstore.scores.idioms import choose_for_score
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.pieces import assign_piece
from graphstore.scores.provenance import keep_provenance, read_provenance, recredit
from scoregraph.model.catalog import ROLE_FAMILIES, ROLES

_PROPERTIES = "MATCH (s:Score {id: $id}) SET s += $properties"
_TAGS = "MATCH (s:Score {id: $id}) RETURN coalesce(s.tags, []) AS tags"
_LEAVE = """
MATCH (c:Corpus)-[r:CONTAINS]->(:Score {id: $id}) WHERE $name IS NULL OR c.name IN [$name, $target]
WITH r, properties(r) AS roles DELETE r RETURN roles
"""
_JOIN = """
MATCH (s:Score {id: $id}) MERGE (c:Corpus {name: $name}) CREATE (c)-[r:CONTAINS]->(s) SET r = $roles
"""
_CREDIT = "MATCH (c:Corpus {name: $name}) SET c.credit = $credit RETURN c.name AS name"
_KEEP_CREDITS = """
UNWIND keys($credits) AS name
MERGE (c:Corpus {name: name}) SET c.credit = coalesce(c.credit, $credits[name])
"""
_CREDITS = "MATCH (c:Corpus) WHERE c.credit IS NOT NULL RETURN c.name AS name, c.credit AS credit"


def set_facts(tx: Transaction, score_id: str, facts: Mapping[str, str | int | None]) -> None:
    """Set what a person has decided on. `None` takes a fact away.

    The facts are `title`, `year` with `year_end`, `catalogue`, `movement`, `composer`,
    `work_title` and `idiom`.
    """
    own = {name: facts[name] for name in ("title", "catalogue", "movement") if name in facts}
    if "year" in facts:
        own |= {"year": facts["year"], "year_end": facts.get("year_end")}
    rows(tx, _PROPERTIES, id=score_id, properties=own)
    if facts.get("composer"):
        edit_composer_of(tx, score_id, str(facts["composer"]))
    elif "composer" in facts:
        people.set_mention(tx, score_id, None)
    if "work_title" in facts:
        composers.lock_catalogue(tx)
        works.set_work(tx, score_id, str(facts["work_title"] or ""), rename=True)
    if "idiom" in facts:
        choose_for_score(tx, score_id, str(facts["idiom"] or "") or None)
    if "catalogue" in facts:
        assign_piece(tx, score_id)
    listings.note_given(tx, score_id, facts.keys() - {"year_end"})
    composers.revise(tx, [score_id])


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
        renew_sort_keys(tx, [score_id])


def move(tx: Transaction, score_id: str, target: str, source: str | None = None) -> None:
    """Put a score into a corpus, and take it out of `source` or else out of all others.

    Its credit, licence and roles go along. Where roles differ the one that holds it out most wins,
    so that moving never makes training data of a test piece.
    """
    composers.lock_catalogue(tx)
    keep_provenance(tx, score_id, read_provenance(tx, score_id))
    held = [row["roles"] for row in rows(tx, _LEAVE, id=score_id, name=source, target=target)]
    roles = {
        family: max((own[family] for own in held if family in own), key=ROLES.index, default=None)
        for family in ROLE_FAMILIES
    }
    rows(tx, _JOIN, id=score_id, name=target, roles=roles)
    composers.revise(tx, [score_id])


def set_credit(database: Database, corpus: str, credit: str | None) -> bool:
    """Say whom a citation credits for a corpus. Returns whether there is such a corpus."""

    def transaction(tx: Transaction) -> bool:
        composers.lock_catalogue(tx)
        recredit(tx, corpus, credit)
        return bool(rows(tx, _CREDIT, name=corpus, credit=credit))

    return database.writing(transaction)


def add_credits(database: Database, credits: Mapping[str, str]) -> None:
    """For those of the corpora that have no credit yet."""
    database.write(_KEEP_CREDITS, credits=dict(credits))


def corpus_credits(database: Database) -> dict[str, str]:
    """By the name of the corpus."""
    return {row["name"]: row["credit"] for row in database.read(_CREDITS)}
