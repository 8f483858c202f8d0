"""`(:Score)-[:MOVEMENT_OF]->(:Work)-[:COMPOSED_BY]->(:Composer)`.

`MOVEMENT_OF` keeps each score's `WorkMention`, which it takes along to another composer.
"""

import uuid
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass

from graphstore.database import Database, Row, Transaction, rows
from graphstore.scores.composers import known_as
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.words import word_regexes
from scoregraph.catalogue.numbers import numbers_in, telling_key, work_key
from scoregraph.limits import UNLIMITED

LONGEST_KEY = 500
"""The index refuses very long values."""
# Up to format 5 the relation had no properties.
_MENTION = "CASE WHEN own.title IS NULL THEN w {.title, .in_key} ELSE properties(own) END"
_OF_SCORE = f"""
MATCH (:Score {{id: $id}})-[own:MOVEMENT_OF]->(w) RETURN w.title AS title, {_MENTION} AS mention
"""
_MISPLACED = f"""
UNWIND $ids AS id MATCH (s:Score {{id: id}})-[own:MOVEMENT_OF]->(w)
WHERE [(w)-[:COMPOSED_BY]->(c) | c] <> [(s)-[:BY]->(c) | c]
RETURN id, {_MENTION} AS mention
"""
_FIND = """
MATCH (s:Score {id: $id}), (w:Work {key: $key})
WHERE [(w)-[:COMPOSED_BY]->(c) | c] = [(s)-[:BY]->(c) | c]
RETURN w.id AS id, w.in_key AS in_key ORDER BY w.title, id
"""
_CREATE = """
MATCH (s:Score {id: $id})
WITH s, CASE WHEN EXISTS { (:Work {id: $former}) } THEN $new ELSE coalesce($former, $new) END AS id
CREATE (w:Work {id: id, key: $key})
FOREACH (c IN [(s)-[:BY]->(c) | c] | CREATE (w)-[:COMPOSED_BY]->(c))
RETURN id
"""
_NAME = """
MATCH (w:Work {id: $work}) SET w.title = $title, w.catalogue = $catalogue
RETURN [(s)-[:MOVEMENT_OF]->(w) | s.id] AS movements
"""
_RENAME_MENTIONS = "MATCH (w:Work {id: $work})<-[own:MOVEMENT_OF]-() SET own.title = w.title"
_JOIN = """
MATCH (s:Score {id: $id}), (w:Work {id: $work}) MERGE (s)-[own:MOVEMENT_OF]->(w)
SET own = $mention, w.in_key = coalesce(w.in_key, $mention.in_key)
"""
_LEAVE = f"""
UNWIND $ids AS id MATCH (:Score {{id: id}})-[old:MOVEMENT_OF]->(w) WHERE w.id <> $besides
WITH w, old, old.title AS title DELETE old
WITH w, collect(title) AS gone
WITH w, gone, COLLECT {{
  MATCH (s)-[own:MOVEMENT_OF]->(w) RETURN {_MENTION} ORDER BY own.id IS NULL, s.created
}} AS staying
SET w.in_key = head([x IN staying WHERE x.in_key IS NOT NULL | x.in_key])
RETURN w.id AS work, w.title AS title, gone, [x IN staying | x.title] AS staying
"""
_DELETE = "MATCH (w:Work {id: $work}) DETACH DELETE w"
_SET_MENTION = "MATCH (:Score {id: $id})-[own:MOVEMENT_OF]->() SET own = $mention"
_REMEMBER = """
UNWIND $ids AS id MATCH (:Score {id: id})-[own:MOVEMENT_OF]->(w) SET own = w {.id, .title, .in_key}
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


@dataclass(frozen=True)
class WorkMention:
    """A work as one of its movements names it, or as it was before a merger of composers."""

    title: str
    in_key: str | None = None
    id: str | None = None
    """The id that it had before the merger."""


def work_of_score(tx: Transaction, score_id: str) -> tuple[str, WorkMention] | None:
    """The title of the work that a score is a movement of, and the score's own mention of it."""
    for row in rows(tx, _OF_SCORE, id=score_id):
        return row["title"], WorkMention(**row["mention"])
    return None


def set_work(tx: Transaction, score_id: str, title: str | None, *, rename: bool = False) -> None:
    """Make a score a movement of its composer's work with this title or number, or of none.

    A work that is there keeps its title, unless `rename` is set. One that is left empty goes.
    """
    work = _join(tx, score_id, WorkMention(title, telling_key(title))) if title else ""
    _leave(tx, [score_id], besides=work)
    if title and rename:
        _name(tx, work, title)
        rows(tx, _RENAME_MENTIONS, work=work)


def follow_composer(tx: Transaction, score_ids: Collection[str]) -> None:
    """After scores have got another composer, make them movements of that one's works."""
    found = rows(tx, _MISPLACED, ids=list(score_ids))
    mentions = {row["id"]: WorkMention(**row["mention"]) for row in found}
    if mentions:
        _leave(tx, mentions)
    # The first gives a new work its title, and a title without a key would fit any only work.
    for score_id in sorted(mentions, key=lambda x: (not mentions[x].id, not mentions[x].in_key)):
        _join(tx, score_id, mentions[score_id])


def remember_works(tx: Transaction, score_ids: Collection[str]) -> None:
    """Before a merger, note on the scores how their works are now, for a split to bring back."""
    rows(tx, _REMEMBER, ids=list(score_ids))


def set_mention(tx: Transaction, score_id: str, mention: WorkMention) -> None:
    """Give a movement the mention that a backup has of it."""
    rows(tx, _SET_MENTION, id=score_id, mention=asdict(mention))


def _join(tx: Transaction, score_id: str, mention: WorkMention) -> str:
    """Returns the id of the work, which may be new."""
    key = work_key(mention.title)[:LONGEST_KEY]
    work = _in_key(rows(tx, _FIND, id=score_id, key=key), mention.in_key)
    if work is None:
        ids = {"former": mention.id, "new": uuid.uuid4().hex[:12]}
        work = str(rows(tx, _CREATE, id=score_id, key=key, **ids)[0]["id"])
        _name(tx, work, mention.title)
    rows(tx, _JOIN, id=score_id, work=work, mention=asdict(mention))
    return work


def _leave(tx: Transaction, score_ids: Collection[str], besides: str = "") -> None:
    """A title that only the leaving movements gave their work goes with them."""
    for row in rows(tx, _LEAVE, ids=list(score_ids), besides=besides):
        if not row["staying"]:
            rows(tx, _DELETE, work=row["work"])
        elif row["title"] in row["gone"] and row["title"] not in row["staying"]:
            _name(tx, row["work"], row["staying"][0])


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


def list_works(
    database: Database,
    *,
    composer: str | None = None,
    text: str | None = None,
    offset: int = 0,
    limit: int = UNLIMITED,
) -> tuple[int, list[WorkSummary]]:
    """The number of works with each word in their title or composer, and one page of them."""
    composer = composer and (known_as(database, composer) or composer)
    filters = {"composer": composer, "words": word_regexes(text or "")}
    (count,) = database.read(_MATCHING + "RETURN count(w) AS total", **filters)
    page = database.read(_MATCHING + _PAGE, **filters, offset=offset, limit=limit)
    return count["total"], [WorkSummary(**row) for row in page]
