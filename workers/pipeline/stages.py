"""The whole way of a score into the graph: read, identify, analyse, write.

Uploads, folders, collections and new editions come by `ingest`, and backups by `store_saved`. A new
score is analysed first, and written once with all its layers. One that is stored already is
exported from the graph for its analysis, by `analyse_again`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from graphstore.batches import NewScore, add_scores
from ingest import SourceFile
from workers.pipeline.analysis import analyse
from workers.pipeline.batching import NOTES_PER_TRANSACTION, in_batches, sparing_others
from workers.pipeline.identity import identify, identify_saved
from workers.pipeline.orders import (
    following_idioms,
    orders_for_new,
    orders_for_stored,
    outdated_tasks,
)
from workers.pipeline.reading import Incoming, Outcome, Upload, read
from workers.pipeline.writing import write, write_layers
from workers.runtime.context import Context


def ingest(context: Context, files: Iterable[tuple[Upload, SourceFile]]) -> list[Outcome]:
    """Store the scores of some files with their analyses. A bad file costs only itself."""
    outcomes: list[Outcome] = []
    for batch in in_batches(read(context, files, refuse=outcomes.append)):
        outcomes += take_in(context, batch, outcomes)
    return outcomes


def take_in(
    context: Context, batch: Sequence[Incoming], earlier: Sequence[Outcome] = ()
) -> list[Outcome]:
    """Identify, analyse and write the scores that have been read. `earlier` ones came before."""
    placed, unplaced = sparing_others(context, partial(identify, context, earlier), batch)

    # A score on which the models fail is stored all the same, and tried again below.
    orders = orders_for_new(context, placed)
    analysed, _ = sparing_others(context, partial(analyse, context), orders)

    outcomes, overtaken = write(context, placed, analysed)

    # Known scores and new editions get the layers that they lack.
    wanted = [x.score_id for x in outcomes if x.score_id and x.upload.analyze]
    lacking = outdated_tasks(context, wanted, renew=context.settings.reanalyze)
    errors = analyse_again(context, lacking)
    outcomes = [replace(x, unanalysed=errors.get(x.score_id or "")) for x in outcomes]

    if overtaken:
        # Another worker has stored scores with these notes meanwhile.
        outcomes += take_in(context, overtaken, earlier)
    return outcomes + [Outcome(x.item.upload, error=x.cause) for x in unplaced]


def store_saved(context: Context, batch: Sequence[NewScore]) -> list[tuple[str, bool]]:
    """Write scores that bring their analyses. Returns each one's id, and whether it is new."""
    placed = [replace(x, score=identify_saved(context, x.score)) for x in batch]
    added = set[str]()
    for part in in_batches(placed, NOTES_PER_TRANSACTION):
        added.update(add_scores(context.database, part))
    return [(x.score.id, x.score.id in added) for x in placed]


def analyse_again(context: Context, tasks: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Make these tasks' layers for stored scores. Returns the causes of failures, by score."""
    errors: dict[str, str] = {}
    for orders in in_batches(orders_for_stored(context, following_idioms(context, tasks))):
        analysed, unanalysed = sparing_others(context, partial(analyse, context), orders)
        written, unwritten = sparing_others(context, partial(write_layers, context), analysed)
        errors |= {x.item.score.id: x.cause for x in unanalysed}
        errors |= {x.item.score.id: x.cause for x in unwritten}
        # Corrections have been applied anew, so the labels under the patterns may be others now.
        errors |= analyse_again(context, {score_id: ["patterns"] for score_id in written})
    return {score_id: error for score_id, error in errors.items() if context.store.has(score_id)}
