"""The upkeep of the ties between scores, behind the ingest.

Like the backlog it is a question to the graph, and no queue. One job at a time answers it, in short
steps. No score is compared until the index has all scores, so that within one upload their order
does not matter.
"""

import logging
import time
from collections.abc import Iterator

from graphstore.borrowing import index
from graphstore.borrowing.index import Due, Indexed, IndexEntry
from graphstore.borrowing.ties import Compared, write_ties
from scoregraph.borrowing.comparison import LEAST_WEIGHT, compare
from scoregraph.borrowing.keys import index_keys
from scoregraph.borrowing.material import material_of
from scoregraph.borrowing.places import Barlines, placed_pairs
from scoregraph.errors import NotFoundError
from scoregraph.model.score import Score
from workers.runtime.context import Context

log = logging.getLogger(__name__)

JOB_ID = "ties"
_SCORES_AT_ONCE = 500
_STEP_SECONDS, _STEP_SCORES = 0.5, 8
"""A step begins no further score beyond these, so that its transaction is short."""


def advance_ties(context: Context) -> None:
    """Send the job, if any score waits for its ties and no upload is under way."""
    is_their_turn = not context.jobs.any_open(("ingest", "collect", "ties"))
    if is_their_turn and index.waiting_scores(context.database):
        context.send([context.jobs.create_anew(JOB_ID, "ties", {})])


def upkeep_steps(context: Context) -> Iterator[None]:
    """Work until no score waits, and pause after each transaction."""
    while due := index.due_scores(context.database, _SCORES_AT_ONCE):
        unindexed = [score for score in due if not score.is_indexed]
        step = _index if unindexed else _tie
        left = iter(unindexed or due)
        for first in left:
            step(context, _for_one_step(first, left))
            yield


def _for_one_step(first: Due, others: Iterator[Due]) -> Iterator[Due]:
    deadline = time.monotonic() + _STEP_SECONDS
    yield first
    for _ in range(_STEP_SCORES - 1):
        if time.monotonic() > deadline or (score := next(others, None)) is None:
            return
        yield score


def _index(context: Context, scores: Iterator[Due]) -> None:
    """A score on which the method fails keeps no other from its ties."""
    entries = []
    for due in scores:
        try:
            entries.append(_entry(context.store.load(due.id)))
        except NotFoundError:
            continue
        except Exception as error:
            entries.append(IndexEntry(due.id, error=context.cause_of(error)))
    index.write_entries(context.database, entries)


def _entry(score: Score) -> IndexEntry:
    material = material_of(score)
    return IndexEntry(score.id, Indexed(material, Barlines.of(score)), index_keys(material))


def _tie(context: Context, scores: Iterator[Due]) -> None:
    """Compare each score with those of its candidates that it has not met yet."""
    database, pieces = context.database, {}
    at_hand: dict[str, Indexed] = {}
    compared: dict[tuple[str, str], Compared] = {}
    for score in scores:
        pieces[score.id] = score.piece
        new = set(index.candidates(database, score)) - index.compared_with(database, score.id)
        at_hand |= index.read_indexed(database, {score.id, *new} - at_hand.keys())
        for other in new:
            first, second = sorted((score.id, other))
            if (first, second) not in compared and {first, second} <= at_hand.keys():
                compared[first, second] = _compared(at_hand[first], at_hand[second])
    write_ties(database, pieces, list(compared.values()), index.method_stamp())


def _compared(first: Indexed, second: Indexed) -> Compared:
    """A pair on which the method fails gets no tie. Else the job would fail on it for ever."""
    ids = first.barlines.score_id, second.barlines.score_id
    try:
        found = compare(first.material, second.material)
    except Exception:
        log.exception("The scores %s and %s could not be compared", *ids)
        return Compared(*ids, weight=0)
    is_strong = found.weight >= LEAST_WEIGHT
    pairs = placed_pairs(found, first.barlines, second.barlines) if is_strong else []
    return Compared(*ids, found.weight, pairs)
