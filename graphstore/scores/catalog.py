"""Titles, composers, corpora and roles: writing them, and listing scores by them."""

from collections.abc import Collection
from dataclasses import dataclass

from graphstore.database import Database, Transaction, rows
from scoregraph.model.catalog import ROLE_FAMILIES, Entry

_DESCRIBE = """
MATCH (s:Score {id: $id})
SET s.title = coalesce($title, s.title), s.year = coalesce($year, s.year),
    s.work = coalesce($work, s.work)
WITH s
CALL (s) {
  WITH s WHERE $composer IS NOT NULL AND NOT (s)-[:BY]->(:Composer {name: $composer})
  CALL (s) { MATCH (s)-[old:BY]->() DELETE old }
  MERGE (c:Composer {name: $composer})
  CREATE (s)-[:BY]->(c)
}
CALL (s) {
  WITH s WHERE $corpus IS NOT NULL
  MERGE (c:Corpus {name: $corpus})
  MERGE (c)-[r:CONTAINS]->(s)
  SET r += $roles
}
"""
_DESCRIPTION = """
MATCH (s:Score {id: $id})
RETURN s.title, s.year, [(s)-[:BY]->(c) | c.name], COUNT { (s)<-[:CONTAINS]-() }
"""
# A correction layer changes with the model's under it, so the corrections themselves count.
_HUMAN = """
CALL () {
  MATCH (a:Analysis {source: 'annotation'}) WHERE a.task IN $tasks
  RETURN a.score_id AS id, a.digest AS hash
  UNION ALL MATCH (c:Correction) WHERE c.task IN $tasks RETURN c.score_id AS id, c.id AS hash
}
WITH id, collect(hash) AS said WHERE NOT EXISTS { (:Score:Replaced {id: id}) }
RETURN id, said
"""
_FAIR = """
MATCH (a:Analysis) WHERE a.task IN $tasks
  AND (a.source = 'annotation' OR a.checked_ticks IS NOT NULL)
RETURN a.score_id AS id, collect(DISTINCT a.task) AS tasks
"""
_FACETS = """
RETURN COLLECT {
    MATCH (c:Composer) WHERE EXISTS { (c)<-[:BY]-(:Score&!Replaced) }
    RETURN c.name AS name ORDER BY name
  } AS composers,
  COLLECT { MATCH (c:Corpus) RETURN c.name AS name ORDER BY name } AS corpora
"""
_SIZE = """
MATCH (s:Score) WHERE NOT s:Replaced RETURN count(s) AS scores, sum(s.notes) AS notes
"""
_PRUNE = """
CALL () { MATCH (c:Composer) WHERE NOT (c)--() DELETE c }
CALL () { MATCH (c:Corpus) WHERE NOT (c)--() DELETE c }
"""
_MATCHING = """
MATCH (s:Score) WHERE NOT s:Replaced
WITH s, head([(s)-[:BY]->(c) | c.name]) AS composer, [(c)-[:CONTAINS]->(s) | c.name] AS corpora
WHERE ($corpus IS NULL OR $corpus IN corpora) AND ($composer IS NULL OR composer = $composer)
  AND ($text IS NULL OR toLower(s.title + ' ' + coalesce(composer, '')) CONTAINS toLower($text))
  AND ($year_from IS NULL OR s.year >= $year_from) AND ($year_to IS NULL OR s.year <= $year_to)
"""
_PAGE = """
WITH s, composer, corpora ORDER BY composer, s.title, s.id SKIP $offset LIMIT $limit
RETURN s.id AS id, s.title AS title, composer, s.year AS year, corpora, s.notes AS notes,
  s.measures AS measures,
  COLLECT { MATCH (s)<-[:OF]-(a) RETURN DISTINCT a.task AS task ORDER BY task } AS tasks
"""
_MEMBERS = """
OPTIONAL MATCH (c:Corpus)-[r:CONTAINS]->(s)
RETURN s.id AS id, s.revision AS revision, s.year AS year, s.work AS work, c.name AS corpus,
  coalesce(properties(r), {}) AS roles
ORDER BY corpus, s.title, id
"""


@dataclass(frozen=True)
class ScoreSummary:
    id: str
    title: str
    composer: str | None
    year: int | None
    corpora: list[str]
    notes: int
    measures: int
    tasks: list[str]


@dataclass(frozen=True)
class Membership:
    """A score in one corpus, or in none. `revision` changes with every change to its layers."""

    score_id: str
    revision: str
    entry: Entry


def describe(tx: Transaction, score_id: str, entry: Entry) -> None:
    """Roles belong to a score's place in a corpus, so they need `entry.corpus`."""
    if entry == Entry():
        return
    tx.run(
        _DESCRIBE,
        id=score_id,
        title=entry.title,
        year=entry.year,
        work=entry.work,
        composer=entry.composer,
        corpus=entry.corpus,
        roles={family: role or None for family, role in entry.roles.items()},
    ).consume()


def redescribe(tx: Transaction, score_id: str, entry: Entry) -> bool:
    """Returns whether the library lists the score differently now."""
    before = rows(tx, _DESCRIPTION, id=score_id)
    describe(tx, score_id, entry)
    return rows(tx, _DESCRIPTION, id=score_id) != before


def prune(database: Database) -> None:
    """Remove the composers and corpora that have no score left."""
    database.write(_PRUNE)


def list_scores(
    database: Database,
    *,
    corpus: str | None = None,
    composer: str | None = None,
    text: str | None = None,
    year_from: int | None = None,
    year_to: int | None = None,
    offset: int = 0,
    limit: int = 2**31 - 1,
) -> tuple[int, list[ScoreSummary]]:
    """The number of matching scores, and one page of them."""
    filters = {
        "corpus": corpus,
        "composer": composer,
        "text": text,
        "year_from": year_from,
        "year_to": year_to,
    }
    (count,) = database.read(_MATCHING + "RETURN count(s) AS total", **filters)
    page = database.read(_MATCHING + _PAGE, **filters, offset=offset, limit=limit)
    return count["total"], [ScoreSummary(**row) for row in page]


def memberships(
    database: Database, score_id: str | None = None, *, with_replaced: bool = False
) -> list[Membership]:
    """Of one score, or of all current editions."""
    scores = "MATCH (s:Score)" if with_replaced else "MATCH (s:Score&!Replaced)"
    if score_id:
        scores = "MATCH (s:Score {id: $id})"
    return [
        Membership(
            row["id"],
            row["revision"],
            Entry(
                corpus=row["corpus"],
                year=row["year"],
                work=row["work"],
                roles={k: v for k, v in row["roles"].items() if k in ROLE_FAMILIES},
            ),
        )
        for row in database.read(scores + _MEMBERS, id=score_id)
    ]


def facets(database: Database) -> dict[str, list[str]]:
    return database.read(_FACETS)[0]


def human_layers(database: Database, tasks: Collection[str]) -> dict[str, list[str]]:
    """For each score that people have labelled for the tasks, hashes of what they said."""
    return {row["id"]: sorted(row["said"]) for row in database.read(_HUMAN, tasks=list(tasks))}


def fully_labelled(database: Database, tasks: Collection[str]) -> dict[str, list[str]]:
    """For each score, those of the tasks for which it has an annotation or a checked passage."""
    return {row["id"]: row["tasks"] for row in database.read(_FAIR, tasks=list(tasks))}


def library_size(database: Database) -> dict[str, int]:
    """The scores and their notes, without replaced editions."""
    return database.read(_SIZE)[0]
