"""`Corpus.convention`: whose habits of labelling the models follow for a corpus's scores."""

from graphstore.analyses.stamps import CORPORA_OF_SCORE
from graphstore.database import Database

_CHOOSE = """
MATCH (c:Corpus {name: $corpus}) SET c.convention = $convention
RETURN COLLECT { MATCH (c)-[:CONTAINS]->(s:Score&!Replaced) WHERE s.analyze RETURN s.id } AS scores
"""
_ALL = "MATCH (c:Corpus) RETURN c.name AS corpus, c.convention AS convention ORDER BY corpus"


def choose(database: Database, corpus: str, convention: str) -> list[str] | None:
    """Returns the corpus's analysed scores, or None if there is no such corpus."""
    found = database.write(_CHOOSE, corpus=corpus, convention=convention)
    return found[0]["scores"] if found else None


def chosen(database: Database) -> dict[str, str | None]:
    """For each corpus, the convention that someone has chosen, if any."""
    return {row["corpus"]: row["convention"] for row in database.read(_ALL)}


def corpus_sets(database: Database, score_id: str | None = None) -> list[list[str]]:
    """Each set of corpora that some current score is in, or only that of one score."""
    scores = "MATCH (s:Score&!Replaced)" if score_id is None else "MATCH (s:Score {id: $id})"
    found = database.read(f"{scores} RETURN DISTINCT {CORPORA_OF_SCORE} AS corpora", id=score_id)
    return [row["corpora"] for row in found]
