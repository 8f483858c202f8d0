"""`SHARES_MATERIAL` and its `PassagePair` nodes, which follow from the stored comparisons.

Each comparison is a relation `COMPARED` between two `BorrowingIndex` nodes. Of those that are
strong enough, a score has `chosen` its strongest pieces, each by one encoding. Two scores are tied
just while one of them has chosen the other, whichever came first.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from graphstore.database import Database, Transaction, rows, write_lists
from scoregraph.borrowing.comparison import LEAST_WEIGHT, strength
from scoregraph.borrowing.keys import KEPT_TIES
from scoregraph.borrowing.places import PlacedPair

_LOCK = "MERGE (s:Store {name: 'ties'}) SET s.lock = true REMOVE s.lock"
_RECORD = """
UNWIND $compared AS row
MATCH (:Score {id: row.first})-[:INDEXED_AS]->(a {stamp: $stamp})
MATCH (:Score {id: row.second})-[:INDEXED_AS]->(b {stamp: $stamp})
MERGE (a)-[c:COMPARED]->(b) ON CREATE SET c.weight = row.weight, c.pairs = row.pairs, c.tied = false
"""
# A score that still waits will choose when its turn comes.
_AFFECTED = """
UNWIND $ids AS id
MATCH (:Score {id: id})-[:INDEXED_AS]->()-[c:COMPARED]-()<-[:INDEXED_AS]-(other)
WHERE c.weight >= $least AND other.ties = $stamp
RETURN DISTINCT other.id AS id
"""
_CHOOSE = """
UNWIND $ids AS id MATCH (s:Score {id: id})-[:INDEXED_AS]->(own)
SET own.chosen = COLLECT {
  MATCH (own)-[c:COMPARED]-()<-[:INDEXED_AS]-(other)
  WHERE c.weight >= $least AND other.piece <> s.piece
  WITH other, c.weight AS weight ORDER BY weight DESC, other.id
  WITH other.piece AS piece, head(collect(other.id)) AS best, max(weight) AS weight
  RETURN best ORDER BY weight DESC, best LIMIT $kept
}
"""
_CHANGES = """
UNWIND $ids AS id MATCH (:Score {id: id})-[:INDEXED_AS]->()-[c:COMPARED]-() WHERE c.weight >= $least
WITH DISTINCT c
WITH c, startNode(c) AS a, endNode(c) AS b
WITH c, a, b, a.score_id IN b.chosen OR b.score_id IN a.chosen AS is_wanted
WHERE is_wanted <> c.tied SET c.tied = is_wanted
RETURN a.score_id AS first, b.score_id AS second, c.weight AS weight,
  CASE WHEN is_wanted THEN c.pairs END AS pairs
"""
_TIE = """
UNWIND $ties AS tie MATCH (a:Score {id: tie.first}) MATCH (b:Score {id: tie.second})
CREATE (a)-[:SHARES_MATERIAL {
  weight: tie.weight, strength: tie.strength, pairs: size(tie.pairs)}]->(b)
WITH a, b, tie UNWIND range(1, size(tie.pairs)) AS rank
WITH a, b, rank, tie.pairs[rank - 1] AS pair
CREATE (a)<-[here:LIES_IN]-(p:PassagePair)-[there:LIES_IN]->(b)
SET p = {weight: pair.weight, strength: pair.strength, voices: pair.voices, rank: rank},
  here = pair.first, here.semitones = -pair.semitones,
  there = pair.second, there.semitones = pair.semitones
"""
_DROP = """
UNWIND $ties AS tie
MATCH (a:Score {id: tie.first})-[t:SHARES_MATERIAL]->(b:Score {id: tie.second})
CALL (a, b) { MATCH (a)<-[:LIES_IN]-(p)-[:LIES_IN]->(b) DETACH DELETE p }
DELETE t
"""
# A score whose piece has changed meanwhile goes on waiting.
_DONE = """
UNWIND $scores AS row MATCH (s:Score {id: row.id})-[:INDEXED_AS]->({stamp: $stamp})
SET s.lock = true REMOVE s.lock
WITH s, row WHERE s.piece = row.piece SET s.ties = $stamp
"""
_UNTIE = """
UNWIND $ids AS id MATCH (s:Score {id: id})-[:INDEXED_AS]->(own)
CALL (s, own) {
  MATCH (own)-[:COMPARED]-(theirs)<-[:INDEXED_AS]-(other) WHERE s.id IN theirs.chosen
  SET other.ties = null
}
CALL (s) { MATCH (s)<-[:LIES_IN]-(p) DETACH DELETE p }
CALL (s) { MATCH (s)-[t:SHARES_MATERIAL]-() DELETE t }
SET s.ties = null
DETACH DELETE own
"""


@dataclass(frozen=True)
class Compared:
    """The comparison of two scores, of which `first` has the lesser id."""

    first: str
    second: str
    weight: float
    pairs: Sequence[PlacedPair] = ()


def lock_ties(tx: Transaction) -> None:
    """One transaction at a time changes ties. Take this lock before those of scores."""
    rows(tx, _LOCK)


def untie(tx: Transaction, score_ids: Collection[str]) -> None:
    """Take scores out of the index and all ties, under `lock_ties`. Their places get refilled."""
    write_lists(tx, _UNTIE, ids=sorted(score_ids))


def write_ties(
    database: Database, pieces: Mapping[str, str], compared: Sequence[Compared], stamp: str
) -> None:
    """Store the comparisons of some scores, and renew their ties and those of their relatives.

    `pieces` has for each of the scores the piece that it was when its candidates were found.
    """
    records = [vars(x) | {"pairs": json.dumps(x.pairs, default=vars)} for x in compared]

    def transaction(tx: Transaction) -> None:
        lock_ties(tx)
        write_lists(tx, _RECORD, compared=records, stamp=stamp)
        affected = rows(tx, _AFFECTED, ids=list(pieces), least=LEAST_WEIGHT, stamp=stamp)
        _choose_anew(tx, sorted({*pieces, *(row["id"] for row in affected)}))
        done = [{"id": name, "piece": piece} for name, piece in sorted(pieces.items())]
        write_lists(tx, _DONE, scores=done, stamp=stamp)

    database.writing(transaction)


def _choose_anew(tx: Transaction, score_ids: list[str]) -> None:
    write_lists(tx, _CHOOSE, ids=score_ids, least=LEAST_WEIGHT, kept=KEPT_TIES)
    changes = rows(tx, _CHANGES, ids=score_ids, least=LEAST_WEIGHT)
    write_lists(tx, _DROP, ties=[x for x in changes if x["pairs"] is None])
    new = [
        tie | {"strength": strength(tie["weight"]), "pairs": json.loads(tie["pairs"])}
        for tie in changes
        if tie["pairs"] is not None
    ]
    write_lists(tx, _TIE, ties=new)
