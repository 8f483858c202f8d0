"""The licence and the source of a corpus that came from a public collection."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from graphstore.database import Database
from scoregraph.catalogue.provenance import is_non_commercial

_RECORD = """
MERGE (c:Corpus {name: $corpus}) WITH c WHERE $replace OR c.licence IS NULL
SET c += $terms, c.credit = coalesce(c.credit, $credit)
"""
_TERMS = """
MATCH (c:Corpus) WHERE c.licence IS NOT NULL
RETURN c.name AS corpus, c {.collection, .licence, .non_commercial, .source, .commit} AS terms
ORDER BY corpus
"""
# A replaced edition is in no corpus, and Neo4j keeps the number of each node's relations.
_SIZES = "MATCH (c:Corpus) RETURN c.name AS corpus, COUNT { (c)-[:CONTAINS]->() } AS scores"
_FROM_FILES = """
MATCH (s:Score)-[r:CAME_FROM]->(:Corpus {name: $corpus})
WHERE r.collection IS NOT NULL AND s.original IS NOT NULL
RETURN s.id AS id, [s.original] + coalesce(s.companion_keys, []) AS keys,
  s.warnings <> [] AS warned, EXISTS { (s)<-[:OF]-(:Analysis {source: 'model'}) } AS analysed,
  s:Replaced AS replaced, coalesce(r.described, 0) >= $version AS is_described
"""
_DESCRIBED = """
UNWIND $ids AS id MATCH (:Score {id: id})-[r:CAME_FROM]->(:Corpus {name: $corpus})
SET r.described = $version
"""
_RELICENSE_ALL = """
MATCH (:Score)-[r:CAME_FROM]->(c:Corpus {name: $corpus}) WHERE r.collection IS NOT NULL
SET r.licence = c.licence, r.non_commercial = c.non_commercial
"""
# The first edition is the collection's own, and later ones have its terms from it.
_RELICENSE = """
MATCH (c:Corpus {name: $corpus}) UNWIND $rows AS row
MATCH (:Score {id: row.id})-[:REPLACES*0..]-(s)-[r:CAME_FROM]->(c)
SET r += row.terms
FOREACH (analysis IN row.analyses |
  MERGE (s)-[own:ANALYSIS_FROM {file: analysis.file}]->(c)
  SET own += r {.credit, .collection, .source, .commit}, own += analysis)
"""
_COLLECTED = """
MATCH (s:Score&!Replaced)-[r:CAME_FROM]->() WHERE r.collection IN $collections
RETURN DISTINCT s.id AS id, r.collection AS collection, s.title AS title,
  head([(s)-[:BY]->(c) | c.name]) AS composer, s.catalogue AS catalogue, s.movement AS movement,
  s.measures AS measures,
  COLLECT {
    MATCH (s)-[:REPLACES*0..]->(old) WHERE old.filename IS NOT NULL RETURN old.filename
  } AS files
ORDER BY id
"""
_ATTACHED = """
MATCH (s:Score&!Replaced)-[r:ANALYSIS_FROM]->()
WHERE NOT EXISTS { (s)-[own:CAME_FROM]->() WHERE own.collection = r.collection }
  AND EXISTS { (s)<-[:OF]-(a) WHERE a.file = r.file }
RETURN r.collection AS collection, count(r) AS analyses
"""
_DESCRIPTION_VERSION = 1
"""Raise it when the files of collections get other titles or composers than before."""


@dataclass(frozen=True)
class Terms:
    """Where a corpus's scores came from, and on what terms."""

    collection: str
    licence: str
    non_commercial: bool
    source: str
    """The address of the repository, or of its mirror."""
    commit: str


@dataclass(frozen=True)
class Member:
    """A score of a corpus, with the keys of its file and, after that, of its companions."""

    id: str
    keys: Sequence[str]
    warned: bool
    analysed: bool
    replaced: bool
    is_described: bool
    """Whether it has its title and composer by today's rules."""


@dataclass(frozen=True)
class Licences:
    """That of a score, and those of its analyses that differ from it, by their files' names."""

    score: str
    analyses: Mapping[str, str]


@dataclass(frozen=True)
class Collected:
    """A current score that came from a collection, with the file names of all its editions."""

    id: str
    collection: str
    title: str
    composer: str | None
    catalogue: str | None
    movement: str | None
    measures: int
    files: Sequence[str]


def record_terms(
    database: Database, corpus: str, terms: Terms, credit: str | None, *, replace: bool = True
) -> None:
    """A credit that the corpus has stays. So do its terms, unless `replace` is set."""
    database.write(_RECORD, corpus=corpus, terms=asdict(terms), credit=credit, replace=replace)


def corpus_terms(database: Database) -> dict[str, Terms]:
    """By the name of the corpus."""
    return {row["corpus"]: Terms(**row["terms"]) for row in database.read(_TERMS)}


def corpus_sizes(database: Database) -> Mapping[str, int]:
    """The number of scores in each corpus."""
    return {row["corpus"]: row["scores"] for row in database.read(_SIZES)}


def members(database: Database, corpus: str) -> list[Member]:
    """The scores that a collection has brought into a corpus, also those moved away since."""
    found = database.read(_FROM_FILES, corpus=corpus, version=_DESCRIPTION_VERSION)
    return [Member(**row) for row in found]


def mark_described(database: Database, corpus: str, score_ids: Sequence[str]) -> None:
    """Note that some members have their titles and composers by today's rules."""
    if score_ids:
        database.write(_DESCRIBED, corpus=corpus, ids=list(score_ids), version=_DESCRIPTION_VERSION)


def relicense_all(database: Database, corpus: str) -> None:
    """Give all members the licence that the corpus has now."""
    database.write(_RELICENSE_ALL, corpus=corpus)


def relicense(database: Database, corpus: str, licences: Mapping[str, Licences]) -> None:
    """Give members, by their ids, licences of their own, in all their editions."""

    def terms(licence: str, **more: str) -> dict[str, object]:
        return {"licence": licence, "non_commercial": is_non_commercial(licence), **more}

    rows = [
        {
            "id": score_id,
            "terms": terms(own.score),
            "analyses": [terms(licence, file=file) for file, licence in own.analyses.items()],
        }
        for score_id, own in licences.items()
    ]
    database.write(_RELICENSE, corpus=corpus, rows=rows)


def collected_scores(database: Database, collections: Sequence[str]) -> list[Collected]:
    """Wherever they have been moved."""
    return [Collected(**row) for row in database.read(_COLLECTED, collections=list(collections))]


def attached_counts(database: Database) -> dict[str, int]:
    """By collection, how many of its analyses the scores of other collections have."""
    return {row["collection"]: row["analyses"] for row in database.read(_ATTACHED)}
