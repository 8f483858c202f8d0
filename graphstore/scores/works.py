"""`(:Score)-[:MOVEMENT_OF]->(:Work)-[:COMPOSED_BY]->(:Composer)`."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass

from graphstore.database import Database, Row, Transaction, rows
from graphstore.scores.composers import known_as
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.words import word_patterns
from scoregraph.catalogue.numbers import numbers_in, telling_key, work_key

LONGEST_KEY = 500
"""The index refuses very long values."""
_TITLE = "MATCH (:Score {id: $id})-[:MOVEMENT_OF]->(w) RETURN w.title AS title"
_FIND = """
MATCH (s:Score {id: $id}), (w:Work {key: $key})
WHERE [(w)-[:COMPOSED_BY]->(c) | c] = [(s)-[:BY]->(c) | c]
RETURN w.id AS id, w.in_key AS in_key ORDER BY w.title, id
"""
_IN_KEY = "MATCH (w:Work {id: $work}) SET w.in_key = $key"
_CREATE = """
MATCH (s:Score {id: $id}) CREATE (w:Work {id: $work, key: $key})
WITH s, w MATCH (s)-[:BY]->(c) CREATE (w)-[:COMPOSED_BY]->(c)
"""
_NAME = """
MATCH (w:Work {id: $work}) SET w.title = $title, w.catalogue = $catalogue
RETURN [(s)-[:MOVEMENT_OF]->(w) | s.id] AS movements
"""
_JOIN = """
MATCH (s:Score {id: $id})
CALL (s) {
  MATCH (s)-[old:MOVEMENT_OF]->(w) WHERE $work IS NULL OR w.id <> $work DELETE old
  WITH w WHERE NOT (w)<-[:MOVEMENT_OF]-() DETACH DELETE w
}
WITH s MATCH (w:Work {id: $work}) MERGE (s)-[:MOVEMENT_OF]->(w)
"""
_MATCHING = """
MATCH (w:Work)<-[:MOVEMENT_OF]-(s:Score&!Replaced)
WITH w, head([(w)-[:COMPOSED_BY]->(c) | c.name]) AS composer, count(s) AS scores,
  head([(w)-[:COMPOSED_BY]->(c) | c.sort_name]) AS sort_name,
  min(s.year) AS year, max(coalesce(s.year_end, s.year)) AS last
WHERE ($composer IS NULL OR composer = $composer) AND all(word IN $words
  WHERE normalize(toLower(w.title + ' | ' + coalesce(composer, '')), NFD) =~ word)
"""
_PAGE = """
RETURN w.id AS id, w.title AS title, composer, w.catalogue AS catalogue, year,
  nullIf(last, year) AS year_end, scores
ORDER BY sort_name, composer, title, id SKIP $offset LIMIT $limit
"""


@dataclass(frozen=True)
class WorkSummary:
    """A work as the library lists it. Its years span those of its movements."""

    id: str
    title: str
    composer: str | None
    catalogue: str | None
    year: int | None
    year_end: int | None
    scores: int


def work_title(tx: Transaction, score_id: str) -> str | None:
    """Of the work that a score is a movement of."""
    return next((row["title"] for row in rows(tx, _TITLE, id=score_id)), None)


def set_work(tx: Transaction, score_id: str, title: str | None, *, rename: bool = False) -> None:
    """Make a score a movement of its composer's work with this title or number, or of none.

    A work that is there keeps its title, unless `rename` is set. One that is left empty goes.
    """
    work = None
    if title:
        key = work_key(title)[:LONGEST_KEY]
        in_key = telling_key(title)
        found = _in_key(rows(tx, _FIND, id=score_id, key=key), in_key)
        work = found or uuid.uuid4().hex[:12]
        if not found:
            rows(tx, _CREATE, id=score_id, work=work, key=key)
        if in_key:
            rows(tx, _IN_KEY, work=work, key=in_key)
        if rename or not found:
            _name(tx, work, title)
    rows(tx, _JOIN, id=score_id, work=work)


def _in_key(numbered: Sequence[Row], key: str | None) -> str | None:
    """Of the works with one number, the one in this key. A title without one fits an only work."""
    for work in numbered:
        if work["in_key"] == key:
            return str(work["id"])
    if len(numbered) == 1 and None in (key, numbered[0]["in_key"]):
        return str(numbered[0]["id"])
    return None


def _name(tx: Transaction, work: str, title: str) -> None:
    catalogue = "; ".join(numbers_in(title)) or None
    (named,) = rows(tx, _NAME, work=work, title=title, catalogue=catalogue)
    if named["movements"]:
        renew_sort_keys(tx, named["movements"])


def follow_composer(tx: Transaction, score_id: str) -> None:
    """After a score has got another composer, make it a movement of that one's work."""
    if title := work_title(tx, score_id):
        set_work(tx, score_id, title)


def list_works(
    database: Database,
    *,
    composer: str | None = None,
    text: str | None = None,
    offset: int = 0,
    limit: int = 2**31 - 1,
) -> tuple[int, list[WorkSummary]]:
    """The number of works with each word in their title or composer, and one page of them."""
    composer = composer and (known_as(database, composer) or composer)
    filters = {"composer": composer, "words": word_patterns(text or "")}
    (count,) = database.read(_MATCHING + "RETURN count(w) AS total", **filters)
    page = database.read(_MATCHING + _PAGE, **filters, offset=offset, limit=limit)
    return count["total"], [WorkSummary(**row) for row in page]
