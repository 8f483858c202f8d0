"""`(:Score)-[:CAME_FROM]->(:Corpus)`: the credit, licence and commit that stay with a score.

A collection gives its terms only to the scores that it brought. Any other corpus gives its credit
to all its scores, but for those that have brought their own along from elsewhere. That credit is
written on the score when the score leaves the corpus.

`(:Score)-[:ANALYSIS_FROM {file}]->(:Corpus)` has the same for one analysis, if that is on other
terms than its score. It outlasts the analysis, so that one which was removed is not brought again.
"""

from collections.abc import Collection, Sequence
from dataclasses import asdict

from graphstore.database import Database, Transaction, rows
from graphstore.scores.originals import Original
from scoregraph.catalogue.provenance import Provenance
from scoregraph.model.analysis import Analysis
from scoregraph.model.catalog import Entry

_READ = """
MATCH (s:Score {id: $id})
RETURN COLLECT {
    MATCH (s)-[r:CAME_FROM|ANALYSIS_FROM]->(c)
    RETURN r {
      .credit, .licence, .collection, .source, .commit, .file, corpus: c.name,
      non_commercial: coalesce(r.non_commercial, false)
    }
  } AS kept,
  COLLECT {
    MATCH (c:Corpus)-[:CONTAINS]->(s)
    WHERE c.credit IS NOT NULL AND c.licence IS NULL AND NOT (s)-[:CAME_FROM]->(c)
      AND NOT EXISTS { MATCH (s)-[:CAME_FROM]->(left) WHERE NOT (left)-[:CONTAINS]->(s) }
    RETURN {corpus: c.name, credit: c.credit}
  } AS shared
"""
_KEEP = """
MATCH (s:Score {id: $id}) UNWIND $rows AS row
MERGE (c:Corpus {name: row.corpus})
FOREACH (_ IN CASE WHEN row.file IS NULL THEN [1] ELSE [] END |
  MERGE (s)-[r:CAME_FROM]->(c) ON CREATE SET r = row, r.corpus = null)
FOREACH (_ IN CASE WHEN row.file IS NULL THEN [] ELSE [1] END |
  MERGE (s)-[r:ANALYSIS_FROM {file: row.file}]->(c) ON CREATE SET r = row, r.corpus = null)
"""
_FILES = """
MATCH (:Score {id: $id})<-[:OF]-(a:Analysis {source: 'annotation'}) RETURN a.file AS file
"""
_LICENSE = """
MATCH (c:Corpus {name: $corpus})-[:CONTAINS]->(s:Score {id: $id}) WHERE c.licence IS NOT NULL
MERGE (s)-[r:CAME_FROM]->(c)
SET r = c {.credit, .licence, .non_commercial, .collection, .source, .commit}
"""
_CORPUS_CREDIT = """
MATCH (c:Corpus {name: $corpus}) WHERE c.licence IS NULL OR $collected RETURN c.credit AS credit
"""
_RECREDIT = """
MATCH (:Score)-[r:CAME_FROM|ANALYSIS_FROM]->(:Corpus {name: $corpus}) SET r.credit = $credit
WITH r WHERE r.credit IS NULL AND r.licence IS NULL DELETE r
"""


def read_provenance(tx: Transaction, score_id: str) -> tuple[Provenance, ...]:
    """By the name of the corpus, and then those of single analyses. An unknown score has none."""
    found = [
        Provenance(**facts)
        for row in rows(tx, _READ, id=score_id)
        for facts in row["kept"] + row["shared"]
    ]
    return tuple(sorted(found, key=lambda x: (x.file or "", x.corpus)))


def provenance_of(
    database: Database, score_id: str, files: Collection[str | None] | None = None
) -> tuple[Provenance, ...]:
    """A stored score's credits, licences and commits, wherever it has been moved.

    Those of single analyses are for the `files`, by default for all analyses that it has.
    """

    def transaction(tx: Transaction) -> tuple[Provenance, ...]:
        found, wanted = read_provenance(tx, score_id), files or ()
        if files is None and any(x.file for x in found):
            wanted = {row["file"] for row in rows(tx, _FILES, id=score_id)}
        return tuple(x for x in found if x.file is None or x.file in wanted)

    return database.reading(transaction)


def credit_of(tx: Transaction, score_id: str, entry: Entry | None = None) -> str | None:
    """Whom to credit for a score. With `entry`, for what is coming into that entry's corpus."""
    if entry and entry.corpus:
        found = rows(tx, _CORPUS_CREDIT, corpus=entry.corpus, collected=entry.collected)
        if found and found[0]["credit"]:
            return str(found[0]["credit"])
    own = (x for x in read_provenance(tx, score_id) if not x.file)
    return next((x.credit for x in own if x.credit), None)


def credit_for(
    tx: Transaction,
    score_id: str,
    layers: Sequence[Analysis],
    entry: Entry,
    original: Original | None,
) -> str | None:
    """The corpus's, for its own labels. Any other file beside a score may be the user's."""
    unnamed = {str(x.file) for x in layers if x.source == "annotation" and not x.author}
    beside = unnamed - {original.name} if original else set()
    are_its_own = entry.collected or all(name.endswith(".harmonies.tsv") for name in beside)
    return credit_of(tx, score_id, entry) if unnamed and are_its_own else None


def keep_provenance(tx: Transaction, score_id: str, provenance: Sequence[Provenance]) -> None:
    """Write these on a score. What it has from the same corpus already stays."""
    if provenance:
        rows(tx, _KEEP, id=score_id, rows=[asdict(x) for x in provenance])


def license_score(tx: Transaction, score_id: str, corpus: str) -> None:
    """Give a score the terms of the collection that has brought it into a corpus."""
    rows(tx, _LICENSE, id=score_id, corpus=corpus)


def recredit(tx: Transaction, corpus: str, credit: str | None) -> None:
    """A corpus's mended credit also reaches the scores that have taken the old one along."""
    rows(tx, _RECREDIT, corpus=corpus, credit=credit)
