"""A score's relatives, and the network of many scores, as the stored ties have them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

from graphstore.borrowing.index import method_stamp, waiting_scores
from graphstore.database import Database
from graphstore.scores.catalog import ScoreFilters, matching_ids
from graphstore.scores.locks import unknown_score
from scoregraph.borrowing.places import PlacedPair
from scoregraph.limits import UNLIMITED

_SCORE = """s {
  .id, .title, .catalogue, .year, .piece, .measures, .duration,
  composer: head([(s)-[:BY]->(c) | c.name]),
  corpora: COLLECT { MATCH (c:Corpus)-[:CONTAINS]->(s) RETURN c.name ORDER BY c.name },
  work_id: head([(s)-[:MOVEMENT_OF]->(w) | w.id]),
  work_title: head([(s)-[:MOVEMENT_OF]->(w) | w.title])
}"""
_PLACE = "{.score_id, .onset, .duration, .measure, .last_measure, .clock, .notes}"
_SCORES = f"UNWIND $ids AS id MATCH (s:Score {{id: id}}) RETURN {_SCORE} AS score"
_OWN = f"""
MATCH (own:Score {{id: $id}})
RETURN NOT own:Replaced AND coalesce(own.ties, '') <> $stamp AS coming,
  head([(own)-[:INDEXED_AS]->(i {{stamp: $stamp}}) | i.error]) AS error,
  head([(later)-[:REPLACES]->(own) | later.id]) AS replaced_by,
  COLLECT {{
    MATCH (s:Score&!Replaced {{piece: own.piece}}) WHERE s <> own RETURN {_SCORE} ORDER BY s.id
  }} AS same_piece
"""
_RELATIVES = f"""
MATCH (own:Score {{id: $id}})<-[here:LIES_IN]-(p {{rank: 1}})-[there:LIES_IN]->(s)
WHERE s.piece <> own.piece
MATCH (own)-[t:SHARES_MATERIAL]-(s)
RETURN {_SCORE} AS score, properties(t) AS tie, p {{
  .weight, .strength, .voices, semitones: there.semitones,
  first: here {_PLACE}, second: there {_PLACE}
}} AS strongest
ORDER BY tie.weight DESC, s.id
"""
_IS_TIED = "MATCH (:Score {id: $first})-[t:SHARES_MATERIAL]-(:Score {id: $second}) RETURN t.weight"
_IS_AMONG = "$among[b.id] AND t.weight >= $least AND a.piece <> b.piece"
_STRONGEST = f"""
UNWIND keys($among) AS id MATCH (a:Score {{id: id}})
CALL (a) {{
  MATCH (a)-[t:SHARES_MATERIAL]-(b) WHERE {_IS_AMONG}
  RETURN t ORDER BY t.weight DESC, b.id LIMIT $per_score
}}
WITH DISTINCT t
RETURN startNode(t).id AS first, endNode(t).id AS second, t.weight AS weight,
  t.strength AS strength, t.pairs AS pairs
ORDER BY weight DESC, first, second LIMIT $limit
"""
_TOTALS = f"""
UNWIND keys($among) AS id MATCH (a:Score {{id: id}})-[t:SHARES_MATERIAL]-(b) WHERE {_IS_AMONG}
RETURN count(t) / 2 AS ties, count(DISTINCT a) AS tied
"""


@dataclass(frozen=True)
class NamedScore:
    """A score as the answers on borrowing name it."""

    id: str
    title: str
    composer: str | None
    catalogue: str | None
    year: int | None
    piece: str
    measures: int
    duration: float
    corpora: list[str]
    work_id: str | None
    work_title: str | None


@dataclass(frozen=True)
class Relative(NamedScore):
    """A piece that shares material with a score, by its most strongly tied encoding."""

    weight: float
    strength: str
    pairs: int
    strongest: PlacedPair
    """Its `first` passage is in the score that was asked about."""
    encodings: list[str]
    """The ids of the piece's further encodings that are tied too."""


@dataclass(frozen=True)
class Relatives:
    """The strongest of a score's `total` relatives."""

    relatives: list[Relative]
    total: int
    same_piece: list[NamedScore]
    """Its own other encodings, which are no relatives."""
    coming: bool
    """Whether the score itself is yet to be compared."""
    waiting: int
    """How many scores of the library are, any of which may be a relative."""
    error: str | None
    """Why it cannot be compared."""
    replaced_by: str | None
    """The next edition. Only the current one has ties."""


@dataclass(frozen=True)
class Tie:
    """A `SHARES_MATERIAL` relation, with the ids of its scores and its number of passage pairs."""

    first: str
    second: str
    weight: float
    strength: str
    pairs: int


@dataclass(frozen=True)
class Network:
    """The strongest of the `total_ties` among `total_scores`, and the scores at their ends."""

    scores: list[NamedScore]
    ties: list[Tie]
    total_ties: int
    total_scores: int
    untied_scores: int
    """How many have none of the `total_ties`."""
    waiting: int
    """How many scores of the library are yet to be compared."""


def named_scores(database: Database, score_ids: Sequence[str]) -> dict[str, NamedScore]:
    """By id, of those that are stored."""
    found = database.read(_SCORES, ids=list(score_ids))
    return {row["score"]["id"]: NamedScore(**row["score"]) for row in found}


def are_tied(database: Database, first: str, second: str) -> bool:
    """Whether one of two scores has the other among its strongest."""
    return bool(database.read(_IS_TIED, first=first, second=second))


def relatives_of(database: Database, score_id: str, limit: int | None = None) -> Relatives:
    """One for each piece, the strongest first."""
    # Counted first, so that an answer in which nothing waits has all ties.
    waiting = waiting_scores(database)
    if not (found := database.read(_OWN, id=score_id, stamp=method_stamp())):
        raise unknown_score(score_id)
    by_piece: dict[str, Relative] = {}
    for row in database.read(_RELATIVES, id=score_id):
        score = row["score"]
        if known := by_piece.get(score["piece"]):
            by_piece[known.piece] = replace(known, encodings=[*known.encodings, score["id"]])
        else:
            strongest = PlacedPair.from_record(row["strongest"])
            by_piece[score["piece"]] = Relative(
                **score, **row["tie"], strongest=strongest, encodings=[]
            )
    (own,) = found
    own["same_piece"] = [NamedScore(**score) for score in own["same_piece"]]
    return Relatives(list(by_piece.values())[:limit], len(by_piece), waiting=waiting, **own)


def network_of(
    database: Database,
    *,
    min_weight: float = 0,
    per_score: int | None = None,
    limit: int | None = None,
    **filters: Unpack[ScoreFilters],
) -> Network:
    """The ties of which both scores pass the library's filters, the strongest first.

    With `per_score`, only those that are among so many of the strongest of either score.
    """
    waiting, among = waiting_scores(database), dict.fromkeys(matching_ids(database, filters), True)
    (totals,) = database.read(_TOTALS, among=among, least=min_weight)
    bounds = {"least": min_weight, "per_score": per_score or UNLIMITED, "limit": limit or UNLIMITED}
    found = database.read(_STRONGEST, among=among, **bounds)
    ends = dict.fromkeys(row[side] for row in found for side in ("first", "second"))
    scores = named_scores(database, list(ends))
    return Network(
        scores=list(scores.values()),
        ties=[Tie(**row) for row in found if row["first"] in scores and row["second"] in scores],
        total_ties=totals["ties"],
        total_scores=len(among),
        untied_scores=len(among) - totals["tied"],
        waiting=waiting,
    )
