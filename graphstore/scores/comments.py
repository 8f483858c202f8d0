"""`(:Comment)-[:COMMENTS_ON]->(:Score)`. Writers hold the score's lock."""

from collections.abc import Sequence
from dataclasses import asdict

from graphstore.database import Transaction, rows
from scoregraph.model.comments import Comment
from scoregraph.model.score import Score

_LIST = """
MATCH (:Score {id: $score})<-[:COMMENTS_ON]-(c:Comment)
RETURN c.id AS id, c.onset_ticks AS onset_ticks, c.duration_ticks AS duration_ticks,
  c.label AS label, c.text AS text, c.author AS author, toString(c.created) AS created
ORDER BY c.onset_ticks, c.duration_ticks DESC, c.created, c.id
"""
_CREATE = """
MATCH (s:Score {id: $score})
UNWIND $comments AS given
WITH s, given WHERE NOT EXISTS { (s)<-[:COMMENTS_ON]-(:Comment {id: given.id}) }
CREATE (c:Comment)-[:COMMENTS_ON]->(s)
SET c = given, c.score_id = s.id, c.created = coalesce(datetime(given.created), datetime.realtime())
"""
_DELETE = """
MATCH (:Score {id: $score})<-[:COMMENTS_ON]-(c:Comment {id: $id})
DETACH DELETE c RETURN count(*) AS deleted
"""


def read_comments(tx: Transaction, score_id: str) -> list[Comment]:
    """In the order of the music, and of two that start together the longer first."""
    return [Comment(**row) for row in rows(tx, _LIST, score=score_id)]


def add_comments(tx: Transaction, score: Score, comments: Sequence[Comment]) -> None:
    """One whose id the score has already is passed over."""
    properties = [
        asdict(comment)
        | {
            "onset": score.quarters(comment.onset_ticks),
            "duration": score.quarters(comment.duration_ticks),
            "measure": score.measure_at(comment.onset_ticks).number,
        }
        for comment in comments
    ]
    if properties:
        rows(tx, _CREATE, score=score.id, comments=properties)


def delete_comment(tx: Transaction, score_id: str, comment_id: str) -> bool:
    """Returns whether there was one."""
    return bool(rows(tx, _DELETE, score=score_id, id=comment_id)[0]["deleted"])
