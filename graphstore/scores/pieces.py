"""`Score.piece`, which is equal for all encodings of one piece: the least of their ids."""

from dataclasses import dataclass

from graphstore.database import Database, Transaction, rows
from graphstore.scores.composers import lock_catalogue
from scoregraph.catalogue.numbers import name_two_works
from scoregraph.editions.pieces import is_same_piece, least_shared, piece_sketch
from scoregraph.model.score import Score

_INDEXED_HASHES = 32
"""Two encodings have none of so many in common in one case of a million at most."""

_KEEP_SKETCH = """
MATCH (s:Score {id: $id})
SET s.piece_sketch = $sketch, s.piece_keys = $keys, s.piece = coalesce(s.piece, s.id)
"""
_CANDIDATES = """
CALL db.index.fulltext.queryNodes('score_by_piece_keys', $keys) YIELD node AS s
WHERE size([hash IN s.piece_sketch WHERE hash IN $sketch]) >= $least
RETURN s.id AS id, s.piece_sketch AS sketch, s.catalogue AS catalogue
"""
_PIECES_OF = "MATCH (s:Score) WHERE s.id IN $ids RETURN collect(DISTINCT s.piece) AS pieces"
_JOIN = "MATCH (s:Score) WHERE s.piece IN $others SET s.piece = $piece"
_ALL = """
MATCH (s:Score) RETURN s.id AS score_id, coalesce(s.piece, s.id) AS piece, s.work AS work
"""
_SKETCHES = """
MATCH (s:Score) WHERE s.id IN $ids RETURN s.id AS id, coalesce(s.piece_sketch, []) AS sketch
"""


@dataclass(frozen=True)
class Encoding:
    """A stored score, with the piece that its notes are and the work that it is said to be."""

    score_id: str
    piece: str
    work: str | None


def assign_piece(database: Database, score: Score) -> None:
    """Give a stored score the `piece` of its other encodings. Safe to run twice.

    Close settings of one tune are told apart by their catalogue numbers.
    """
    sketch = piece_sketch(score)
    # This is committed first, so of two encodings that arrive at once, one finds the other.
    keep_sketch(database, score.id, sketch)
    if not sketch:
        return
    least = least_shared(sketch)
    candidates = database.read(_CANDIDATES, keys=_keys(sketch), sketch=sketch, least=least)
    own = next((row["catalogue"] for row in candidates if row["id"] == score.id), None)
    alike = [row for row in candidates if is_same_piece(sketch, row["sketch"])]
    join_pieces(database, [row["id"] for row in alike if not name_two_works(own, row["catalogue"])])


def keep_sketch(database: Database, score_id: str, sketch: list[int]) -> None:
    """The score is a piece of its own until it is joined with another."""
    database.write(_KEEP_SKETCH, id=score_id, sketch=sketch, keys=_keys(sketch))


def _keys(sketch: list[int]) -> str:
    """The lowest hashes as words, since only a text index finds a node by one of many values."""
    return " ".join(map(str, sketch[:_INDEXED_HASHES]))


def join_pieces(database: Database, score_ids: list[str]) -> None:
    """Make one piece of those of some scores."""

    def work(tx: Transaction) -> None:
        lock_catalogue(tx)
        pieces = sorted(rows(tx, _PIECES_OF, ids=score_ids)[0]["pieces"])
        if len(pieces) > 1:
            rows(tx, _JOIN, piece=pieces[0], others=pieces[1:])

    if len(score_ids) > 1:
        database.writing(work)


def encodings(database: Database) -> list[Encoding]:
    """Of all scores, also the replaced editions."""
    return [Encoding(**row) for row in database.read(_ALL)]


def piece_sketches(database: Database, score_ids: list[str]) -> dict[str, list[int]]:
    """By the id of the score."""
    return {row["id"]: row["sketch"] for row in database.read(_SKETCHES, ids=score_ids)}
