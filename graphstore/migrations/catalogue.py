"""The catalogue's part of the step from format 5 to 6."""

from collections.abc import Collection
from functools import partial

from graphstore.database import Database, Transaction, rows
from graphstore.scores.provenance import keep_provenance, license_score, read_provenance

_SCORES_AT_ONCE = 200
_CREDITED = """
MATCH (c:Corpus)-[:CONTAINS]->(s:Score)
WHERE (c.licence IS NOT NULL OR c.credit IS NOT NULL) AND ($ids IS NULL OR s.id IN $ids)
  AND NOT (s)-[:CAME_FROM]->()
RETURN s.id AS id, collect(c.name) AS corpora
"""
_EARLIER = "MATCH (:Score {id: $id})-[:REPLACES*]->(old) RETURN old.id AS id"


def migrate_catalogue(database: Database) -> None:
    """Safe to run twice."""
    give_scores_their_licences(database)


def give_scores_their_licences(
    database: Database, score_ids: Collection[str] | None = None
) -> None:
    """Up to format 5 only corpora had licences, so their scores and earlier editions get those.

    `score_ids` are the scores of an old backup that has just been restored.
    """
    found = database.read(_CREDITED, ids=None if score_ids is None else list(score_ids))
    for first in range(0, len(found), _SCORES_AT_ONCE):
        corpora = {row["id"]: row["corpora"] for row in found[first : first + _SCORES_AT_ONCE]}
        database.writing(partial(_license, corpora=corpora))


def _license(tx: Transaction, corpora: dict[str, list[str]]) -> None:
    for score_id, names in corpora.items():
        for name in names:
            license_score(tx, score_id, name)
        for row in rows(tx, _EARLIER, id=score_id):
            keep_provenance(tx, row["id"], read_provenance(tx, score_id))
