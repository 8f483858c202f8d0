"""Titles, composers, corpora and roles: writing them, and listing scores by them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from graphstore.database import Database, Transaction, rows
from graphstore.scores.words import word_patterns
from scoregraph.errors import NotFoundError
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
  COLLECT { MATCH (c:Corpus) WHERE (c)--() RETURN c.name AS name ORDER BY name } AS corpora,
  COLLECT {
    MATCH (s:Score&!Replaced) UNWIND s.tags AS tag RETURN DISTINCT tag ORDER BY tag
  } AS tags
"""
_SIZE = """
MATCH (s:Score) WHERE NOT s:Replaced RETURN count(s) AS scores, sum(s.notes) AS notes
"""
_PRUNE = """
CALL () { MATCH (c:Composer) WHERE NOT (c)--() DELETE c }
CALL () { MATCH (c:Corpus) WHERE NOT (c)--() AND c.credit IS NULL DELETE c }
"""
_NAMES = """
WITH s, head([(s)-[:BY]->(c) | c.name]) AS composer, [(c)-[:CONTAINS]->(s) | c.name] AS corpora
"""
_FILTERS = """
WHERE ($corpus IS NULL OR $corpus IN corpora) AND ($composer IS NULL OR composer = $composer)
  AND ($tag IS NULL OR $tag IN s.tags)
  AND ($year_from IS NULL OR s.year >= $year_from) AND ($year_to IS NULL OR s.year <= $year_to)
"""
# A catalogue number is often only in the file's name or in its header.
_WORDS = """
OPTIONAL MATCH (s)-[:HAS_METADATA]->(m)
WITH s, composer, corpora, reduce(
  words = s.title,
  more IN [composer, s.filename, m.work, m.movement, m.catalogue, 'op ' + m.opus]
    + coalesce(s.tags, []) | words + coalesce(' ' + more, '')) AS description
WITH s, composer, corpora, normalize(toLower(description), NFD) AS description
WHERE toLower(s.title + ' ' + coalesce(composer, '')) CONTAINS toLower($text)
  OR ($words <> [] AND all(word IN $words WHERE description =~ word))
"""
_PAGE = """
WITH s, composer, corpora ORDER BY composer, s.title, s.id SKIP $offset LIMIT $limit
"""
_SUMMARY = """
RETURN s.id AS id, s.title AS title, composer, s.year AS year, corpora, s.notes AS notes,
  s.measures AS measures,
  COLLECT { MATCH (s)<-[:OF]-(a) RETURN DISTINCT a.task AS task ORDER BY task } AS tasks,
  coalesce(s.tags, []) AS tags, head([(s)-[:REPLACES]->(old) | old.id]) AS replaces,
  COUNT { MATCH (s)<-[:OF]-(a {source: 'annotation'}) RETURN DISTINCT a.author } AS annotations,
  COUNT { (s)<-[:CORRECTS]-() } AS corrections, COUNT { (s)<-[:COMMENTS_ON]-() } AS comments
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
    tags: list[str] = field(default_factory=list)
    replaces: str | None = None
    """The edition before it."""
    annotations: int = 0
    """How many people or files have given it an analysis."""
    corrections: int = 0
    comments: int = 0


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
    """Remove the composers and corpora that have no score left. A credit keeps its corpus."""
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
    tag: str | None = None,
) -> tuple[int, list[ScoreSummary]]:
    """The number of matching scores, and one page of them.

    Each word of `text` must be in the title, composer, tags, catalogue number or file name.
    """
    filters = {
        "corpus": corpus,
        "composer": composer,
        "text": text,
        "words": word_patterns(text or ""),
        "tag": tag,
        "year_from": year_from,
        "year_to": year_to,
    }
    matching = "MATCH (s:Score&!Replaced)" + _NAMES + _FILTERS + (_WORDS if text else "")
    (count,) = database.read(matching + "RETURN count(s) AS total", **filters)
    page = database.read(matching + _PAGE + _SUMMARY, **filters, offset=offset, limit=limit)
    return count["total"], [ScoreSummary(**row) for row in page]


def score_summaries(database: Database, score_ids: Sequence[str]) -> list[ScoreSummary]:
    """In the order of the ids, each of which must be a stored score's."""
    query = "MATCH (s:Score) WHERE s.id IN $ids" + _NAMES + _SUMMARY
    found = {row["id"]: ScoreSummary(**row) for row in database.read(query, ids=list(score_ids))}
    for score_id in score_ids:
        if score_id not in found:
            raise NotFoundError(f"There is no score with the id {score_id!r}.")
    return [found[score_id] for score_id in score_ids]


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
