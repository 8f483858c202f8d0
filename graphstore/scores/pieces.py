"""`Score.piece`, which is equal for all encodings of one piece: the least of their ids."""

from collections.abc import Sequence
from dataclasses import dataclass

from graphstore.database import Database, Transaction, rows
from graphstore.scores.composers import lock_catalogue
from scoregraph.editions.pieces import Sketched, piece_sketch, pieces_to_join
from scoregraph.model.score import Score

PIECE_INDEXES = (
    "CREATE INDEX score_by_piece IF NOT EXISTS FOR (s:Score) ON (s.piece)",
    "CREATE FULLTEXT INDEX score_by_piece_keys IF NOT EXISTS FOR (s:Score) ON EACH [s.piece_keys]",
)
_INDEXED_HASHES = 64
"""Even a score and a loose performance of it all but surely have one of so many in common."""

_KEEP_SKETCH = """
MATCH (s:Score {id: $id})
SET s.piece_sketch = $sketch, s.piece_keys = $keys,
  s.performed = $played OR (s.grid IS NOT NULL AND NOT s.spelled)
"""
_SKETCHED = "s {.piece, .performed, .catalogue, sketch: s.piece_sketch} AS sketched"
_CANDIDATES = f"""
CALL db.index.fulltext.queryNodes('score_by_piece_keys', $keys, {{limit: 30}}) YIELD node
WITH DISTINCT node.piece AS piece
MATCH (s:Score {{piece: piece}}) WHERE s.id <> $id
RETURN {_SKETCHED}
"""
_JOIN = "MATCH (s:Score) WHERE s.piece IN $others SET s.piece = $piece"
_LEAVE = f"""
MATCH (s:Score {{id: $id}})
OPTIONAL MATCH (other:Score {{piece: s.piece}}) WHERE other <> s
WITH s, collect(other) AS others, min(other.id) AS rest
SET s.piece = s.id
FOREACH (other IN others | SET other.piece = rest)
RETURN {_SKETCHED}
"""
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


def keep_sketch(tx: Transaction, score: Score) -> None:
    """Store what `assign_piece` compares. It needs no lock but the score's."""
    sketch, played = piece_sketch(score), score.notes.onset_seconds is not None
    rows(tx, _KEEP_SKETCH, id=score.id, sketch=sketch, keys=_keys(sketch), played=played)


def assign_piece(tx: Transaction, score_id: str) -> None:
    """Give a score the `piece` of its other encodings, anew when its catalogue number changes."""
    lock_catalogue(tx)
    own = Sketched(**rows(tx, _LEAVE, id=score_id)[0]["sketched"])
    if not own.sketch:
        return
    found = rows(tx, _CANDIDATES, id=score_id, keys=_keys(own.sketch))
    piece, *others = sorted(pieces_to_join(own, [Sketched(**row["sketched"]) for row in found]))
    if others:
        rows(tx, _JOIN, piece=piece, others=others)


def _keys(sketch: Sequence[int]) -> str:
    """The lowest hashes as words, since only a text index finds a node by one of many values."""
    return " ".join(map(str, sketch[:_INDEXED_HASHES]))


def encodings(database: Database) -> list[Encoding]:
    """Of all scores, also the replaced editions."""
    return [Encoding(**row) for row in database.read(_ALL)]


def piece_sketches(database: Database, score_ids: list[str]) -> dict[str, list[int]]:
    """By the id of the score."""
    return {row["id"]: row["sketch"] for row in database.read(_SKETCHES, ids=score_ids)}
