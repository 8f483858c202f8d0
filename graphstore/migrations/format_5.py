"""From format 4 to 5: each score gets the key by which the library is sorted."""

from functools import partial

from graphstore.database import Database
from graphstore.scores.order import renew_sort_keys

_SCORES_AT_ONCE = 1000


def to_format_5(database: Database) -> None:
    """Safe to run twice."""
    ids = [row["id"] for row in database.read("MATCH (s:Score) RETURN s.id AS id")]
    for first in range(0, len(ids), _SCORES_AT_ONCE):
        database.writing(partial(renew_sort_keys, score_ids=ids[first : first + _SCORES_AT_ONCE]))
