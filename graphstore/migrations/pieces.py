"""Each stored score gets its `piece`."""

from functools import partial

from graphstore.database import Database, Transaction
from graphstore.scores.pieces import PIECE_INDEXES, assign_piece, keep_sketch
from graphstore.scores.reading import read_score


def assign_pieces(database: Database) -> None:
    """Safe to run twice."""
    for statement in (*PIECE_INDEXES, "CALL db.awaitIndexes(600)"):
        database.write(statement)
    for row in database.read("MATCH (s:Score) RETURN s.id AS id"):
        database.writing(partial(_assign, score_id=row["id"]))


def _assign(tx: Transaction, score_id: str) -> None:
    if score := read_score(tx, score_id):
        keep_sketch(tx, score)
        assign_piece(tx, score_id)
