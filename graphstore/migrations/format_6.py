"""From format 5 to 6: labels get their sources, corpora their models.

Scores get their licence, piece and idiom, and the path of their repeats.
"""

from graphstore.analyses.basis import find_idiom_anew
from graphstore.analyses.revision import Revision
from graphstore.analyses.stamps import restamp
from graphstore.database import Database, Transaction, rows
from graphstore.migrations import ALL_SCORES, for_each
from graphstore.migrations.catalogue import migrate_catalogue
from graphstore.migrations.label_sources import give_labels_their_sources
from graphstore.migrations.model_choices import choose_flagged_models
from graphstore.migrations.piece_labels import rename_piece_labels
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.pieces import PIECE_INDEXES, assign_piece, piece_properties
from graphstore.scores.reading import read_score
from graphstore.scores.signs import renew_order
from scoregraph.model.notated import NOTATED_TASKS, notated_layers

_SET_PIECE = "MATCH (s:Score {id: $id}) SET s += $properties REMOVE s.sketch"
_PREDICTED = """
MATCH (s:Score&!Replaced)<-[:OF]-(a:Analysis {source: 'model'}) WHERE s.spelled AND a.task IN $tasks
RETURN DISTINCT s.id AS score_id
"""
# An upload used to wait for a second job, its analysis, which now goes on by itself.
_STOP_WAITING = """
MATCH (j:Job)-[r:WAITS_FOR]->() DELETE r
WITH j WHERE j.state = 'running' SET j.state = 'done', j.progress = 1.0, j.ended = datetime()
"""


def to_format_6(database: Database) -> None:
    """Safe to run twice. The labels need the credits, so the catalogue comes first."""
    rename_piece_labels(database)
    migrate_catalogue(database)
    for_each(database, "MATCH (s:Score) RETURN [s.id] AS score_ids", renew_sort_keys)
    for_each(database, ALL_SCORES, give_labels_their_sources)
    assign_pieces(database)
    choose_flagged_models(database)
    for_each(database, _PREDICTED, add_notated_layers, tasks=list(NOTATED_TASKS))
    database.write(_STOP_WAITING)
    for_each(database, ALL_SCORES, give_idiom)
    for_each(database, ALL_SCORES, give_order)


def give_order(tx: Transaction, score_id: str) -> None:
    """By its repeats and endings. Its jumps come when its file is read again."""
    if score := read_score(tx, score_id):
        renew_order(tx, score)


def give_idiom(tx: Transaction, score_id: str) -> None:
    """The backlog then takes away the model's layers that do not belong to it."""
    if score := read_score(tx, score_id):
        find_idiom_anew(Revision(tx, score))
        restamp(tx, [score_id])


def assign_pieces(database: Database) -> None:
    """Each score gets its `piece`, which is looked up in indexes of its own."""
    for statement in ("DROP INDEX score_by_notes IF EXISTS", *PIECE_INDEXES):
        database.write(statement)
    database.write("CALL db.awaitIndexes(600)")
    for_each(database, f"{ALL_SCORES}, s.grid AS grid", _assign_piece)


def _assign_piece(tx: Transaction, score_id: str, grid: int | None) -> None:
    if score := read_score(tx, score_id):
        rows(tx, _SET_PIECE, id=score_id, properties=piece_properties(score, grid))
        assign_piece(tx, score_id)


def add_notated_layers(tx: Transaction, score_id: str) -> None:
    """What the score's file states counts from now on. The predictions of it stay."""
    if score := read_score(tx, score_id):
        revision = Revision(tx, score)
        revision.put(notated_layers(score))
        revision.finish(current=True)
