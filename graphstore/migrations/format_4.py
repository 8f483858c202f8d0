"""From format 3 to 4: lyrics get whole words, and the name `patterns` is free for that task."""

from functools import partial

from graphstore.database import Database, Transaction
from graphstore.scores.lyrics import write_words
from graphstore.scores.reading import read_score
from scoregraph.model.patterns import FORMER_LABEL

_WITHOUT_WORDS = """
MATCH (m:Mark {kind: 'lyric'}) WITH DISTINCT m.score_id AS id
WITH collect(id) AS sung, COLLECT { MATCH (w:Word) RETURN DISTINCT w.score_id } AS done
RETURN [id IN sung WHERE NOT id IN done] AS ids
"""
_RENAME_LABEL = """
MATCH (a:Analysis {task: 'patterns'}) WHERE a.label IS NOT NULL SET a.task = $name
"""


def to_format_4(database: Database) -> None:
    """Safe to run twice."""
    database.write(_RENAME_LABEL, name=FORMER_LABEL)
    for row in database.read(_WITHOUT_WORDS):
        for score_id in row["ids"]:
            database.writing(partial(_add_words, score_id=score_id))


def _add_words(tx: Transaction, score_id: str) -> None:
    if score := read_score(tx, score_id):
        write_words(tx, score)
