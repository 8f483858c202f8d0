"""The scores, or ranges of their measures, that a user's query returns."""

from collections.abc import Mapping
from typing import Any

from graphstore.cypher.pool import Answer
from graphstore.database import Database
from scoregraph.errors import InputError, naming
from scoregraph.graph import measure_range

Selection = dict[str, list[range] | None]
"""By a score's id, the positions of the chosen measures, or None for all of them."""

_NUMBERS = """
UNWIND $ids AS id MATCH (s:Score {id: id})
RETURN id, COLLECT { MATCH (s)-[:HAS_MEASURE]->(m) RETURN m.number ORDER BY m.index } AS numbers
"""


def selection_of(database: Database, answer: Answer) -> Selection:
    """Each row names a score, and perhaps the numbers of a `first` and a `last` measure.

    The score is the column `score_id`, or else the first column: an id, a `Score`, or a node with
    a `score_id`. A `Measure` node stands for just that measure.
    """
    if answer.truncated:
        raise InputError(
            f"The query returns more than {len(answer.rows):,} rows. Return each score once, with "
            "DISTINCT, or raise SCOREGRAPH_CYPHER_ROWS."
        )
    if not answer.rows:
        raise InputError("The query returns no rows, so there is nothing to learn from.")
    rows = [dict(zip(answer.columns, row, strict=True)) for row in answer.rows]
    subjects = [row.get("score_id", row[answer.columns[0]]) for row in rows]
    ids = [_score_id(subject) for subject in subjects]
    numbers = {row["id"]: row["numbers"] for row in database.read(_NUMBERS, ids=[*set(ids)])}
    selection: Selection = {}
    for score_id, subject, row in zip(ids, subjects, rows, strict=True):
        if score_id not in numbers:
            raise InputError(f"The query returns {score_id[:80]!r}, which is no score's id.")
        with naming(f"Score {score_id}"):
            bars = _measures(subject, row, numbers[score_id])
        earlier = selection.get(score_id, [])
        selection[score_id] = None if bars is None or earlier is None else [*earlier, bars]
    return selection


def _score_id(value: object) -> str:
    if isinstance(value, dict):
        is_score = "Score" in value.get("_labels", ())
        value = value.get("id" if is_score else "score_id")
    if not isinstance(value, str):
        raise InputError(
            "The query must return scores: a column `score_id`, or a Score as its first column."
        )
    return value


def _measures(subject: object, row: Mapping[str, Any], numbers: list[str]) -> range | None:
    first, last = (None if row.get(end) is None else str(row[end]) for end in ("first", "last"))
    if first is not None or last is not None:
        return measure_range(numbers, first, last)
    if isinstance(subject, dict) and "Measure" in subject.get("_labels", ()):
        return range(subject["index"], subject["index"] + 1)
    return None
