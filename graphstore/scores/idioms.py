"""People's choices of an idiom, for a score or for a corpus. The caller restamps the scores."""

from dataclasses import dataclass

from graphstore.analyses.idioms import IDIOM_FACTS
from graphstore.database import Database, Transaction, rows
from graphstore.scores.composers import lock_catalogue
from graphstore.scores.locks import unknown_score
from scoregraph.model.idioms import Idiom, ScoreIdiom

_FOR_SCORE = "MATCH (s:Score {id: $id}) SET s.chosen_idiom = $idiom"
_FOR_CORPUS = """
MERGE (c:Corpus {name: $corpus}) SET c.idiom = $idiom
RETURN COLLECT { MATCH (c)-[:CONTAINS]->(s) RETURN s.id ORDER BY s.id } AS scores
"""
_OF_CORPORA = "MATCH (c:Corpus) RETURN c.name AS corpus, c.idiom AS idiom ORDER BY corpus"
_FACTS = f"MATCH (s:Score {{id: $id}}) RETURN {IDIOM_FACTS} AS facts"


@dataclass(frozen=True)
class Unchosen:
    """What lies under a score's own choice."""

    found: ScoreIdiom
    corpus: str | None
    """The first of its corpora for which an idiom is chosen."""


def choose_for_score(tx: Transaction, score_id: str, idiom: str | None) -> None:
    """None takes the choice back."""
    rows(tx, _FOR_SCORE, id=score_id, idiom=idiom)


def choose_for_corpus(database: Database, corpus: str, idiom: Idiom | None) -> list[str]:
    """Returns the corpus's scores. One that is not there yet is made."""

    def transaction(tx: Transaction) -> list[str]:
        lock_catalogue(tx)
        return list(rows(tx, _FOR_CORPUS, corpus=corpus, idiom=idiom)[0]["scores"])

    return database.writing(transaction)


def corpus_idioms(database: Database) -> dict[str, Idiom | None]:
    """For each corpus, the idiom that someone has chosen, if any."""
    return {row["corpus"]: row["idiom"] for row in database.read(_OF_CORPORA)}


def read_unchosen(database: Database, score_id: str) -> Unchosen:
    """Raises `NotFoundError` for a score that is not stored."""
    if not (found := database.read(_FACTS, id=score_id)):
        raise unknown_score(score_id)
    facts = found[0]["facts"]
    corpus = next((name for name, _ in facts["by_corpus"]), None)
    return Unchosen(ScoreIdiom(facts["found_idiom"], facts["found_reason"]), corpus)
