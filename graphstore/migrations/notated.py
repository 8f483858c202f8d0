"""What a score's file states takes the place of the predictions that older releases counted."""

from functools import partial

from graphstore.analyses.revision import Revision
from graphstore.database import Database, Transaction
from graphstore.scores.reading import read_score
from scoregraph.model.notated import NOTATED_TASKS, notated_layers

_PREDICTED = """
MATCH (s:Score&!Replaced)<-[:OF]-(a:Analysis {source: 'model'}) WHERE s.spelled AND a.task IN $tasks
RETURN DISTINCT s.id AS id
"""


def add_notated_layers(database: Database) -> None:
    """The predictions stay, and are no longer preferred. Safe to run twice."""
    for row in database.read(_PREDICTED, tasks=list(NOTATED_TASKS)):
        database.writing(partial(_add, score_id=row["id"]))


def _add(tx: Transaction, score_id: str) -> None:
    if score := read_score(tx, score_id):
        revision = Revision(tx, score)
        revision.put(notated_layers(score))
        revision.finish(current=True)
