"""Each stored score gets its `piece`."""

from functools import partial

from graphstore.database import Database
from graphstore.scores.pieces import PIECE_INDEXES, assign_piece
from graphstore.scores.reading import read_score


def assign_pieces(database: Database) -> None:
    """Safe to run twice."""
    for statement in (*PIECE_INDEXES, "CALL db.awaitIndexes(600)"):
        database.write(statement)
    for row in database.read("MATCH (s:Score) RETURN s.id AS id"):
        if score := database.reading(partial(read_score, score_id=row["id"])):
            database.writing(partial(assign_piece, score=score))
