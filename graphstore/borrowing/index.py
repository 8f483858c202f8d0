"""`(:Score)-[:INDEXED_AS]->(:BorrowingIndex)`, and which scores wait for their ties.

The node has a score's material, so that comparing needs none of its notes, and its keys, by which
a text index ranks the other scores. `Score.ties` is the stamp of the code that has found a score's
ties. Any current edition without today's stamp waits, so no way of storing a score can forget it.
"""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from graphstore.borrowing.ties import lock_ties, untie
from graphstore.database import Database, Transaction, rows, write_lists
from scoregraph.borrowing.keys import CANDIDATES
from scoregraph.borrowing.material import Material
from scoregraph.borrowing.places import Barlines
from scoregraph.code_hash import code_hash

KEY_INDEX = (
    "CREATE FULLTEXT INDEX borrowing_keys IF NOT EXISTS FOR (i:BorrowingIndex) ON EACH [i.keys]"
)

# Neo4j keeps the first two numbers, and counts the third along an index.
_WAITING = """
CALL () { MATCH (s:Score) RETURN count(s) AS scores }
CALL () { MATCH (s:Replaced) RETURN count(s) AS replaced }
CALL () { MATCH (s:Score {ties: $stamp}) RETURN count(s) AS done }
RETURN scores - replaced - done AS waiting
"""
_DUE = """
MATCH (s:Score&!Replaced) WHERE coalesce(s.ties, '') <> $stamp
RETURN s.id AS id, s.piece AS piece, EXISTS { (s)-[:INDEXED_AS]->({stamp: $stamp}) } AS is_indexed
ORDER BY is_indexed, s.created, id LIMIT $count
"""
_UNINDEXED = """
UNWIND $ids AS id MATCH (s:Score&!Replaced {id: id})
WHERE NOT EXISTS { (s)-[:INDEXED_AS]->({stamp: $stamp}) }
RETURN id
"""
_WRITE = """
UNWIND $entries AS entry MATCH (s:Score {id: entry.score_id})
CREATE (s)-[:INDEXED_AS]->(i:BorrowingIndex) SET i = entry, i.stamp = $stamp, i.chosen = []
"""
_HITS = """
MATCH (:Score {id: $id})-[:INDEXED_AS]->(own) WHERE own.keys <> ''
CALL db.index.fulltext.queryNodes('borrowing_keys', own.keys, {limit: $count}) YIELD node, score
MATCH (other)-[:INDEXED_AS]->(node)
RETURN other.id AS id, other.piece AS piece, node.stamp = $stamp AS is_current
ORDER BY score DESC, id
"""
_COMPARED = """
MATCH (:Score {id: $id})-[:INDEXED_AS]->()-[:COMPARED]-(other) RETURN other.score_id AS id
"""
_READ = """
UNWIND $ids AS id MATCH (:Score {id: id})-[:INDEXED_AS]->(i {stamp: $stamp}) WHERE i.error IS NULL
RETURN id, i.material AS material, i.barlines AS barlines
"""


@dataclass(frozen=True)
class Due:
    """A score that waits for its ties."""

    id: str
    piece: str
    is_indexed: bool


@dataclass(frozen=True)
class Indexed:
    """What a comparison needs of a score."""

    material: Material
    barlines: Barlines


@dataclass(frozen=True)
class IndexEntry:
    """What is to be stored of a score, or the `error` that keeps it out of all ties."""

    score_id: str
    indexed: Indexed | None = None
    keys: Sequence[int] = ()
    error: str | None = None


def method_stamp() -> str:
    """Changes with the code that makes the keys and the weights."""
    return code_hash(("scoregraph/borrowing/*.*",))


def waiting_scores(database: Database) -> int:
    """How many scores' ties are yet to be found."""
    # The three counts are not of one moment.
    return max(int(database.read(_WAITING, stamp=method_stamp())[0]["waiting"]), 0)


def due_scores(database: Database, count: int) -> list[Due]:
    """The first that wait: those that the index lacks, and then the oldest."""
    return [Due(**row) for row in database.read(_DUE, stamp=method_stamp(), count=count)]


def write_entries(database: Database, entries: Sequence[IndexEntry]) -> None:
    """Each in place of an older code's, and of its ties. Scores that are gone are left out."""

    def transaction(tx: Transaction) -> None:
        lock_ties(tx)
        given = [entry.score_id for entry in entries]
        wanted = {row["id"] for row in rows(tx, _UNINDEXED, ids=given, stamp=method_stamp())}
        untie(tx, wanted)
        new = [_properties(entry) for entry in entries if entry.score_id in wanted]
        write_lists(tx, _WRITE, entries=new, stamp=method_stamp())

    database.writing(transaction)


def _properties(entry: IndexEntry) -> dict[str, object]:
    if entry.indexed is None:
        return {"score_id": entry.score_id, "error": entry.error}
    return {
        "score_id": entry.score_id,
        "keys": " ".join(map(str, entry.keys)),
        "material": entry.indexed.material.to_bytes(),
        "barlines": json.dumps(vars(entry.indexed.barlines)),
    }


def candidates(database: Database, score: Due) -> list[str]:
    """One encoding each of the other pieces that have most of a score's rare keys."""
    count = 2 * CANDIDATES
    while True:
        hits = database.read(_HITS, id=score.id, count=count, stamp=method_stamp())
        by_piece: dict[str, str] = {}
        for hit in hits:
            if hit["is_current"] and hit["piece"] != score.piece:
                by_piece.setdefault(hit["piece"], hit["id"])
        if len(by_piece) >= CANDIDATES or len(hits) < count:
            return list(by_piece.values())[:CANDIDATES]
        # Encodings of a few pieces have taken the places.
        count *= 4


def compared_with(database: Database, score_id: str) -> set[str]:
    """The scores whose comparison with this one is stored."""
    return {row["id"] for row in database.read(_COMPARED, id=score_id)}


def read_indexed(database: Database, score_ids: Collection[str]) -> dict[str, Indexed]:
    """By id, of those that the index has."""
    return {
        row["id"]: Indexed(
            Material.from_bytes(bytes(row["material"])),
            Barlines(**json.loads(row["barlines"])),
        )
        for row in database.read(_READ, ids=list(score_ids), stamp=method_stamp())
    }
