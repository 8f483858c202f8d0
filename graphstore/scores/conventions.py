"""`Corpus.convention`: whose habits of labelling the models follow for a corpus's scores."""

from graphstore.database import Database

_CHOOSE = """
MATCH (c:Corpus {name: $corpus}) SET c.convention = $convention
RETURN COLLECT { MATCH (c)-[:CONTAINS]->(s:Score&!Replaced) WHERE s.analyze RETURN s.id } AS scores
"""
_ALL = "MATCH (c:Corpus) RETURN c.name AS corpus, c.convention AS convention ORDER BY corpus"
_OF_SCORE = """
MATCH (c:Corpus)-[:CONTAINS]->(:Score {id: $id})
RETURN coalesce(c.convention, c.name) AS convention ORDER BY c.convention IS NULL, c.name LIMIT 1
"""


def choose(database: Database, corpus: str, convention: str) -> list[str] | None:
    """Returns the corpus's analysed scores, or None if there is no such corpus."""
    found = database.write(_CHOOSE, corpus=corpus, convention=convention)
    return found[0]["scores"] if found else None


def chosen(database: Database) -> dict[str, str | None]:
    """For each corpus, the convention that someone has chosen, if any."""
    return {row["corpus"]: row["convention"] for row in database.read(_ALL)}


def of_score(database: Database, score_id: str) -> str:
    """The choice for one of its corpora, else the name of its first corpus, else nothing."""
    return next((row["convention"] for row in database.read(_OF_SCORE, id=score_id)), "")
