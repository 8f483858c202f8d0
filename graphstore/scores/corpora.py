"""The licence and the source of a corpus that came from a public collection."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from graphstore.database import Database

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
  s:Replaced AS replaced
"""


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
    return [Member(**row) for row in database.read(_FROM_FILES, corpus=corpus)]
