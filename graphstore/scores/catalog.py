"""Titles, composers, corpora and roles: writing them, and listing scores by them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import TypedDict, Unpack

from graphstore.database import Database, Row, Transaction, rows
from graphstore.scores.attributing import set_composer
from graphstore.scores.composers import known_as, lock_catalogue
from graphstore.scores.listings import note_given, read_listing
from graphstore.scores.locks import unknown_score
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.provenance import license_score
from graphstore.scores.words import word_fragments, word_regexes
from scoregraph.limits import UNLIMITED
from scoregraph.model.catalog import ROLE_FAMILIES, Entry
from scoregraph.model.idioms import Idiom, IdiomSource, parse_idiom

_DESCRIBE = """
MATCH (s:Score {id: $id})
SET s.title = coalesce($title, s.title), s.year = coalesce($year, s.year),
    s.year_end = CASE WHEN $year IS NULL THEN s.year_end ELSE $year_end END,
    s.work = coalesce($work, s.work), s.chosen_idiom = coalesce($idiom, s.chosen_idiom)
WITH s
CALL (s) {
  WITH s WHERE $corpus IS NOT NULL
  MERGE (c:Corpus {name: $corpus})
  MERGE (c)-[r:CONTAINS]->(s)
  SET r += $roles
}
"""
_DESCRIPTION = """
MATCH (s:Score {id: $id})
RETURN s.title, COUNT { (s)<-[:CONTAINS]-() }, [(s)-[:HAS_METADATA]->(m) | properties(m)]
"""
# What people do to the cadences of modal music is no lesson for a model of tonal ones.
_IS_MODAL_CADENCE = """(
  {0}.task = 'cadence' AND EXISTS {{ (:Score {{id: {0}.score_id, idiom: 'modal polyphony'}}) }}
)"""
# A correction layer changes with the model's under it, so the corrections themselves count.
_HUMAN = f"""
CALL () {{
  MATCH (a:Analysis {{source: 'annotation'}}) WHERE a.task IN $tasks
    AND (a.fits IS NULL OR a.chosen)
  WITH a, a.chosen AND COUNT {{
    (a)-[:OF]->()<-[:OF]-(other:Analysis {{source: 'annotation'}} WHERE other.task = a.task)
  }} > 0 AS is_choice
  RETURN a.score_id AS id, a.digest + CASE WHEN is_choice THEN ' chosen' ELSE '' END AS hash
  UNION ALL MATCH (c:Correction) WHERE c.task IN $tasks AND NOT {_IS_MODAL_CADENCE.format("c")}
  RETURN c.score_id AS id, c.id AS hash
}}
WITH id, collect(hash) AS said WHERE NOT EXISTS {{ (:Score:Replaced {{id: id}}) }}
RETURN id, said
"""
_FAIR = f"""
MATCH (a:Analysis) WHERE a.task IN $tasks
  AND ((a.source = 'annotation' AND (a.fits IS NULL OR a.chosen))
    OR (a.checked_ticks IS NOT NULL AND NOT {_IS_MODAL_CADENCE.format("a")}))
RETURN a.score_id AS id, collect(DISTINCT a.task) AS tasks
"""
_FACETS = """
RETURN COLLECT {
    MATCH (c:Composer) WHERE EXISTS { (c)<-[:BY]-(:Score&!Replaced) }
    RETURN c.name AS name ORDER BY c.sort_name, name
  } AS composers,
  COLLECT {
    MATCH (c:Corpus) WHERE (c)-[:CONTAINS]->() RETURN c.name AS name ORDER BY name
  } AS corpora,
  COLLECT {
    MATCH (s:Score&!Replaced) UNWIND s.tags AS tag RETURN DISTINCT tag ORDER BY tag
  } AS tags
"""
_KINDS_OF_MUSIC = """
MATCH (s:Score&!Replaced)
RETURN collect(DISTINCT s.idiom) AS idioms, collect(DISTINCT s.final) AS finals,
  collect(DISTINCT s.system) AS systems, collect(DISTINCT s.cleffing) AS cleffings,
  collect(DISTINCT s.mode) AS modes
"""
_SIZE = """
MATCH (s:Score) WHERE NOT s:Replaced RETURN count(s) AS scores, sum(s.notes) AS notes
"""
_PRUNE = """
CALL () { MATCH (w:Work) WHERE NOT (w)<-[:MOVEMENT_OF]-() DETACH DELETE w }
CALL () { MATCH (c:Composer) WHERE NOT (c)--() DELETE c }
CALL () {
  MATCH (c:Corpus) WHERE NOT (c)--() AND coalesce(c.credit, c.licence, c.idiom) IS NULL DELETE c
}
"""
# Only the filters that are set enter a query, since each is paid for with every score.
_FILTERS = {
    "corpus": "EXISTS { (:Corpus {name: $corpus})-[:CONTAINS]->(s) }",
    "composer": "EXISTS { (s)-[:BY]->(:Composer {name: $composer}) }",
    "work": "EXISTS { (s)-[:MOVEMENT_OF]->(:Work {id: $work}) }",
    "idiom": "s.idiom = $idiom",
    "tag": "$tag IN s.tags",
    "year_from": "coalesce(s.year_end, s.year) >= $year_from",
    "year_to": "s.year <= $year_to",
    "signs": "(s.title CONTAINS $signs OR EXISTS { (s)-[:BY]->(c WHERE c.name CONTAINS $signs) })",
}
_COMPOSER_AND_WORK = """
OPTIONAL MATCH (s)-[:BY]->(person)
OPTIONAL MATCH (s)-[:MOVEMENT_OF]->(work)
"""
# Asking for the key lets Neo4j read along its index, and stop at the end of the page.
_CURRENT = "MATCH (s:Score) WHERE s.sort_key IS NOT NULL AND NOT s:Replaced"
_WITH_WORDS = """
MATCH (s:Score) USING TEXT INDEX s:Score(filter_text)
WHERE s.filter_text CONTAINS $longest AND NOT s:Replaced
  AND all(fragment IN $fragments WHERE s.filter_text CONTAINS fragment)
  AND all(regex IN $regexes WHERE s.filter_text =~ regex)
"""
_PAGE = " WITH s ORDER BY s.sort_key SKIP $offset LIMIT $limit"
# Neo4j keeps the number of nodes with each label, so this reads none of them.
_TOTAL = """
CALL () { MATCH (s:Score) RETURN count(s) AS scores }
CALL () { MATCH (s:Replaced) RETURN count(s) AS replaced }
RETURN scores - replaced AS total
"""
# The figures and chord symbols in a score's own file are the composer's, and nobody's analysis.
_SUMMARY = """
RETURN s.id AS id, s.title AS title, person.name AS composer, s.year AS year,
  [(c)-[:CONTAINS]->(s) | c.name] AS corpora, s.notes AS notes,
  s.measures AS measures, s.year_end AS year_end, s.catalogue AS catalogue,
  work.id AS work_id, work.title AS work_title, s.movement AS movement,
  head([(s)-[:HAS_METADATA]->(m) | m.publisher]) AS publisher,
  COLLECT { MATCH (s)<-[:OF]-(a) RETURN DISTINCT a.task AS task ORDER BY task } AS tasks,
  coalesce(s.tags, []) AS tags, head([(s)-[:REPLACES]->(old) | old.id]) AS replaces,
  COUNT {
    MATCH (s)<-[:OF]-(a {source: 'annotation'})
    WHERE NOT (a.task IN ['figures', 'symbols'] AND coalesce(a.file = s.filename, false))
    RETURN DISTINCT a.author, a.file
  } AS annotations,
  COUNT { (s)<-[:CORRECTS]-() } AS corrections, COUNT { (s)<-[:COMMENTS_ON]-() } AS comments,
  COLLECT {
    MATCH (s)<-[:OF {source: 'annotation'}]-(a) WHERE coalesce(a.file, '') <> 'manifest'
      AND NOT (a.task IN ['figures', 'symbols'] AND coalesce(a.file = s.filename, false))
    WITH a ORDER BY a.preferred DESC, a.serial DESC
    RETURN DISTINCT coalesce(a.author, a.file, 'unnamed')
  } AS annotators,
  COLLECT {
    MATCH (s)<-[:CORRECTS]-(c) RETURN DISTINCT c.author AS name ORDER BY name
  } AS correctors,
  EXISTS { (s)<-[:OF {source: 'model'}]-() } AS predicted,
  s.idiom AS idiom, s.idiom_reason AS idiom_reason, s.idiom_source AS idiom_source, s.mode AS mode
"""
_TITLES = """
MATCH (s:Score) WHERE s.id IN $ids
RETURN s.id AS id, s.title AS title, head([(s)-[:BY]->(c) | c.name]) AS composer
"""
_MEMBERS = """
OPTIONAL MATCH (c:Corpus)-[r:CONTAINS]->(s)
RETURN s.id AS id, s.revision AS revision, s.year AS year, s.year_end AS year_end, s.work AS work,
  c.name AS corpus, coalesce(properties(r), {}) AS roles, coalesce(s.idiom, 'tonal') AS idiom
ORDER BY corpus, s.title, id
"""


class ScoreFilters(TypedDict, total=False):
    """Which scores of the library are meant. A filter that is None or missing lets all pass."""

    text: str | None
    """Each word must be in the title, composer, tags, catalogue number or file name."""
    corpus: str | None
    composer: str | None
    """Any spelling of the name."""
    year_from: int | None
    year_to: int | None
    tag: str | None
    work: str | None
    """The id of a work."""
    idiom: str | None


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
    year_end: int | None = None
    """The last year, where `year` is the first of a range."""
    catalogue: str | None = None
    """Its opus and catalogue numbers."""
    work_id: str | None = None
    work_title: str | None = None
    movement: str | None = None
    """Its number in that work."""
    publisher: str | None = None
    """Of the edition that it encodes."""
    annotators: list[str] = field(default_factory=list)
    """The authors of its annotations, or the names of files that have none."""
    correctors: list[str] = field(default_factory=list)
    predicted: bool = False
    """Whether a model has analysed it."""
    idiom: Idiom = "tonal"
    idiom_reason: str = ""
    idiom_source: IdiomSource = "notes"
    mode: str | None = None
    """Of modal polyphony, such as `Phrygian on E`."""


@dataclass(frozen=True)
class ScoreTitle:
    """What names a score to a person."""

    title: str
    composer: str | None


@dataclass(frozen=True)
class Membership:
    """A score in one corpus, or in none. `revision` changes with every change to its layers."""

    score_id: str
    revision: str
    entry: Entry
    idiom: Idiom = "tonal"


def describe(tx: Transaction, score_id: str, entry: Entry) -> None:
    """Roles belong to a score's place in a corpus, so they need `entry.corpus`."""
    if entry == Entry():
        return
    # Before the corpus's lock, as everywhere, so that two writers do not wait for each other.
    lock_catalogue(tx)
    if entry.composer:
        set_composer(tx, score_id, entry.composer)
    tx.run(
        _DESCRIBE,
        id=score_id,
        title=entry.title,
        year=entry.year,
        year_end=entry.year_end,
        work=entry.work,
        idiom=entry.idiom,
        corpus=entry.corpus,
        roles={family: role or None for family, role in entry.roles.items()},
    ).consume()
    if entry.corpus and entry.collected:
        license_score(tx, score_id, entry.corpus)
    if entry.composer or entry.title:
        renew_sort_keys(tx, [score_id])


def take_entry(tx: Transaction, score_id: str, entry: Entry) -> None:
    """Like `describe`, for an entry that a manifest or an upload has given."""
    describe(tx, score_id, entry)
    given = [fact for fact in ("title", "composer", "year", "idiom") if getattr(entry, fact)]
    note_given(tx, score_id, from_manifest=given)


def listed_as(tx: Transaction, score_id: str) -> object:
    """A value that changes whenever the library lists the score differently."""
    return rows(tx, _DESCRIPTION, id=score_id), read_listing(tx, score_id)


def prune(database: Database) -> None:
    """Remove the works, composers and corpora without a score. A credit or an idiom keeps one."""

    def transaction(tx: Transaction) -> None:
        lock_catalogue(tx)
        rows(tx, _PRUNE)

    database.writing(transaction)


def list_scores(
    database: Database, *, offset: int = 0, limit: int = UNLIMITED, **filters: Unpack[ScoreFilters]
) -> tuple[int, list[ScoreSummary]]:
    """The number of matching scores, and one page of them."""
    matching, values = _matching(database, filters)
    counting = _TOTAL if matching == _CURRENT else f"{matching} RETURN count(s) AS total"
    (count,) = database.read(counting, **values)
    paging = matching + _PAGE + _COMPOSER_AND_WORK + _SUMMARY + "ORDER BY s.sort_key"
    page = database.read(paging, **values, offset=offset, limit=limit)
    return count["total"], [ScoreSummary(**row) for row in page]


def matching_ids(database: Database, filters: ScoreFilters) -> list[str]:
    """Of all the scores that `list_scores` would give."""
    matching, values = _matching(database, filters)
    return [row["id"] for row in database.read(f"{matching} RETURN s.id AS id", **values)]


def _matching(database: Database, filters: ScoreFilters) -> tuple[str, Row]:
    """Cypher that binds `s` to the scores that pass the filters, and its parameters."""
    text, composer, idiom = filters.get("text"), filters.get("composer"), filters.get("idiom")
    fragments = word_fragments(text or "")
    values = {
        **filters,
        "composer": composer and (known_as(database, composer) or composer),
        "regexes": word_regexes(text or ""),
        "fragments": fragments,
        "longest": fragments[0] if fragments else None,
        "signs": text if text and not fragments else None,
        "idiom": parse_idiom(idiom) if idiom else None,
    }
    conditions = [cypher for name, cypher in _FILTERS.items() if values.get(name) is not None]
    return " AND ".join([_WITH_WORDS if fragments else _CURRENT, *conditions]), values


def score_summaries(database: Database, score_ids: Sequence[str]) -> list[ScoreSummary]:
    """In the order of the ids, each of which must be a stored score's."""
    query = "MATCH (s:Score) WHERE s.id IN $ids" + _COMPOSER_AND_WORK + _SUMMARY
    found = {row["id"]: ScoreSummary(**row) for row in database.read(query, ids=list(score_ids))}
    for score_id in score_ids:
        if score_id not in found:
            raise unknown_score(score_id)
    return [found[score_id] for score_id in score_ids]


def score_titles(database: Database, score_ids: Sequence[str]) -> dict[str, ScoreTitle]:
    """By id, of those that are stored."""
    found = database.read(_TITLES, ids=list(score_ids))
    return {row["id"]: ScoreTitle(row["title"], row["composer"]) for row in found}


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
                year_end=row["year_end"],
                work=row["work"],
                roles={k: v for k, v in row["roles"].items() if k in ROLE_FAMILIES},
            ),
            row["idiom"],
        )
        for row in database.read(scores + _MEMBERS, id=score_id)
    ]


def facets(database: Database) -> dict[str, list[str]]:
    """The values that the library's filters can have."""
    kinds = {name: sorted(values) for name, values in database.read(_KINDS_OF_MUSIC)[0].items()}
    return database.read(_FACETS)[0] | kinds


def human_layers(database: Database, tasks: Collection[str]) -> dict[str, list[str]]:
    """For each score that people have labelled for the tasks, hashes of what they said."""
    return {row["id"]: sorted(row["said"]) for row in database.read(_HUMAN, tasks=list(tasks))}


def fully_labelled(database: Database, tasks: Collection[str]) -> dict[str, list[str]]:
    """For each score, those of the tasks for which it has an annotation or a checked passage."""
    return {row["id"]: row["tasks"] for row in database.read(_FAIR, tasks=list(tasks))}


def library_size(database: Database) -> dict[str, int]:
    """The scores and their notes, without replaced editions."""
    return database.read(_SIZE)[0]
