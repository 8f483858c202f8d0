"""`Score.piece`, which is equal for all encodings of one piece: the least of their ids."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from graphstore.database import Database, Row, Transaction, rows
from graphstore.scores.composers import lock_catalogue
from scoregraph.editions.pieces import Sketched, piece_sketch, pieces_to_join
from scoregraph.model.score import Score

PIECE_INDEXES = (
    "CREATE INDEX score_by_piece IF NOT EXISTS FOR (s:Score) ON (s.piece)",
    "CREATE FULLTEXT INDEX score_by_piece_keys IF NOT EXISTS FOR (s:Score) ON EACH [s.piece_keys]",
)
_INDEXED_HASHES = 64
"""Even a score and a loose performance of it all but surely have one of so many in common."""

_SKETCHED = "s {.piece, .performed, .catalogue, sketch: s.piece_sketch} AS sketched"
_OF_SCORES = f"""
UNWIND $ids AS id MATCH (s:Score {{id: id}})
RETURN id, {_SKETCHED}, s.piece_keys AS keys, s.notes AS notes
"""
_NEAR = f"""
UNWIND $scores AS row
CALL db.index.fulltext.queryNodes('score_by_piece_keys', row.keys, {{limit: 30}}) YIELD node
WITH node.piece AS piece, collect(DISTINCT row.id) AS near
MATCH (s:Score {{piece: piece}})
RETURN s.id AS id, {_SKETCHED}, s.piece_keys AS keys, near,
  CASE WHEN NOT s:Replaced THEN s.notes END AS notes
"""
# Encodings of one piece are not tied, so a score that changes its piece waits for its ties anew.
_JOIN = "MATCH (s:Score) WHERE s.piece IN $others SET s.piece = $piece, s.ties = null"
_LEAVE = f"""
MATCH (s:Score {{id: $id}})
OPTIONAL MATCH (other:Score {{piece: s.piece}}) WHERE other <> s
WITH s, collect(other) AS others, min(other.id) AS rest
SET s.piece = s.id
FOREACH (other IN others | SET other.piece = rest, other.ties = null, s.ties = null)
RETURN {_SKETCHED}, s.piece_keys AS keys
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


def piece_properties(score: Score, grid: int | None) -> Row:
    """Those of a score that is a piece of its own so far."""
    sketch = piece_sketch(score)
    # Only a text index finds a node by one of many values. The loose runs of a few chords are
    # among them, so that an edition with another first chord is found too.
    keys = sketch[:_INDEXED_HASHES]
    if len(keys) < _INDEXED_HASHES:
        keys += piece_sketch(score, loosely=True)
    was_played = score.notes.onset_seconds is not None or (grid is not None and not score.spelled)
    return {
        "piece": score.id,
        "piece_sketch": sketch,
        "piece_keys": " ".join(map(str, dict.fromkeys(keys))),
        "performed": was_played,
    }


def assign_piece(tx: Transaction, score_id: str) -> None:
    """Give a score the `piece` of its other encodings, anew when its catalogue number changes."""
    lock_catalogue(tx)
    (own,) = rows(tx, _LEAVE, id=score_id)
    if own["keys"]:
        found = rows(tx, _NEAR, scores=[{"id": score_id, "keys": own["keys"]}])
        others = [Sketched(**row["sketched"]) for row in found if row["id"] != score_id]
        _join(tx, Sketched(**own["sketched"]), others)


def assign_new_pieces(
    database: Database, tx: Transaction, score_ids: Sequence[str]
) -> dict[str, list[str]]:
    """The same for the scores that `tx` has created, under the catalogue's lock.

    Returns for each the ids of a few earlier scores that may have nearly the same notes.
    """
    new = [row for row in rows(tx, _OF_SCORES, ids=score_ids) if row["keys"]]
    asked = [{"id": row["id"], "keys": row["keys"]} for row in new]
    # Within `tx`, each look into the text index would first go through all the new nodes.
    stored = database.read(_NEAR, scores=asked)
    known = {row["id"]: Sketched(**row["sketched"]) for row in stored}
    alike = {}
    for position, row in enumerate(new):
        own = Sketched(**row["sketched"])
        near = [other for other in stored if row["id"] in other["near"]] + new[:position]
        pieces = {known[other["id"]].piece for other in near}
        joined = _join(tx, own, [other for other in known.values() if other.piece in pieces])
        known[row["id"]] = own
        known |= {i: replace(x, piece=joined[0]) for i, x in known.items() if x.piece in joined[1:]}
        alike[row["id"]] = _most_alike(row, near)
    return alike


def _join(tx: Transaction, own: Sketched, others: Sequence[Sketched]) -> list[str]:
    """Returns the pieces that have become one, of which the first gives the name."""
    joined = sorted(pieces_to_join(own, others))
    if len(joined) > 1:
        rows(tx, _JOIN, piece=joined[0], others=joined[1:])
    return joined


def _most_alike(own: Row, others: Sequence[Row]) -> list[str]:
    """Current editions of about the same length that have a quarter of the score's runs."""
    keys = set(own["keys"].split())
    shared = {
        other["id"]: len(keys.intersection(other["keys"].split()))
        for other in others
        if other["notes"] and 0.7 <= other["notes"] / own["notes"] <= 1 / 0.7
    }
    enough = [name for name, count in shared.items() if 4 * count >= len(keys)]
    return sorted(enough, key=lambda name: -shared[name])[:3]


def encodings(database: Database) -> list[Encoding]:
    """Of all scores, also the replaced editions."""
    return [Encoding(**row) for row in database.read(_ALL)]


def piece_sketches(database: Database, score_ids: list[str]) -> dict[str, list[int]]:
    """By the id of the score."""
    return {row["id"]: row["sketch"] for row in database.read(_SKETCHES, ids=score_ids)}
