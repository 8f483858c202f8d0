"""The last stage: scores and layers go into the graph."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from graphstore.analyses.headers import read_headers
from graphstore.batches import NewScore, add_scores, is_from_job
from graphstore.scores.editions import current_edition, share_work
from graphstore.search.index import refresh_index
from graphstore.search.passages import write_passages
from ingest.results import Annotations
from scoregraph.editions.alignment import align
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.analysis import Analysis
from workers.labels.annotations import attach, not_counting
from workers.labels.authorship import OWNER
from workers.labels.guiding import guide_score
from workers.labels.renewal import tasks_to_renew
from workers.pipeline.analysis import Analysed
from workers.pipeline.batching import NOTES_PER_TRANSACTION, in_batches, sparing_others
from workers.pipeline.editions import replace_score
from workers.pipeline.identity import Placed
from workers.pipeline.reading import Outcome, Resemblance
from workers.runtime.context import Context

_CLOSE = 0.8
"""A score with this share of another one's notes may be an edition of it."""


def write(
    context: Context, batch: Sequence[Placed], analysed: Sequence[Analysed]
) -> tuple[list[Outcome], list[Placed]]:
    """Store a batch in a few transactions. Also returns the scores whose ids are no longer free."""
    made, outcomes, overtaken = {x.score.id: x for x in analysed}, [], []
    for part in in_batches(batch, NOTES_PER_TRANSACTION):
        written, unwritten = sparing_others(context, partial(_write_new, context, made), part)
        outcomes += [Outcome(x.item.upload, error=x.cause) for x in unwritten]
        for placed, alike in written:
            if alike is None:
                overtaken.append(placed)
                continue
            try:
                _write_rest(context, placed)
                outcomes.append(_outcome(context, placed, alike))
            except Exception as error:
                outcomes.append(Outcome(placed.upload, error=context.cause_of(error)))
    return outcomes, overtaken


def _write_new(
    context: Context, made: Mapping[str, Analysed], batch: Sequence[Placed]
) -> list[tuple[Placed, Sequence[str] | None]]:
    """Write the new scores at once. Each gets the ids of those alike, or None if overtaken."""
    new = []
    for placed in (placed for placed in batch if placed.is_new):
        own, upload = made.get(placed.score.id, Analysed(placed.score)), placed.upload
        whole = NewScore(
            placed.score,
            layers=[*placed.reading.annotations, *own.layers],
            entries=[upload.entry],
            original=placed.original,
            passages=own.passages,
            analyze=upload.analyze,
            job_id=upload.job_id,
        )
        new.append(whole)
    alike = add_scores(context.database, new)
    return [(x, alike.get(x.score.id) if x.is_new else ()) for x in batch]


def _write_rest(context: Context, placed: Placed) -> None:
    """What a file adds to a known score, the edits of an export, and a change of edition."""
    reading, score, old_id = placed.reading, placed.score, placed.upload.replaces
    later = () if placed.is_new else _add_to_known(context, placed)
    if later or reading.edits or reading.copies:
        found = Annotations(later, edits=reading.edits, copies=reading.copies)
        attach(context, score, found, None, OWNER)
    if placed.twin:
        share_work(context.database, score.id, placed.twin)
    # A job that is run again may find the edition replaced already.
    if old_id and context.store.replaced_by(old_id) != score.id:
        replace_score(context, old_id, score.id)


def _add_to_known(context: Context, placed: Placed) -> tuple[Analysis, ...]:
    """Returns the layers that belong to a later edition, if the score has been replaced."""
    store, score, layers = context.store, placed.score, placed.reading.annotations
    stored = store.database.reading(lambda tx: read_headers(tx, score.id))
    store.add(score, layers, entry=placed.upload.entry, original=placed.original)
    if not store.replaced_by(score.id):
        return ()
    # What the old edition had has been carried over, and she may have removed it since.
    had = {(header.layer.file, header.digest) for header in stored}
    changed = {layer.file for layer in layers if (layer.file, layer.digest) not in had}
    return tuple(layer for layer in layers if layer.file in changed)


def _outcome(context: Context, placed: Placed, alike: Sequence[str]) -> Outcome:
    """With how the score stands to those that were there."""
    score, is_edition = placed.score, bool(placed.upload.replaces)
    warnings = [*placed.warnings, *score.warnings]
    is_new = placed.is_new or is_from_job(context.database, score.id, placed.upload.job_id)
    outcome = Outcome(
        placed.upload,
        own_id=score.id,
        score_id=score.id,
        title=score.title,
        is_new=is_new or is_edition,
    )
    if placed.is_new and not is_edition:
        return _with_resemblance(context, placed, alike, replace(outcome, warnings=warnings))
    editions = context.store.editions(score.id)
    current = current_edition(context.database, score.id)
    left_behind = editions.left_behind if is_edition else ()
    warnings += [f"No longer fits, and stays with the old edition: {x}" for x in left_behind]
    if editions.replaced_by:
        warnings.append(f"This is an older edition, which {editions.replaced_by} has replaced.")
    elif placed.brought:
        warnings += not_counting(context, score.id, placed.brought)
    refresh_index(context.database, current)
    return replace(outcome, score_id=current, warnings=warnings, left_behind=left_behind)


def _with_resemblance(
    context: Context, placed: Placed, others: Sequence[str], outcome: Outcome
) -> Outcome:
    found = []
    for score_id in others:
        try:
            other = context.store.load(score_id)
            share = round(align(other, placed.score).share, 4)
        except (NotFoundError, InputError):
            continue
        found.append(Resemblance(placed.score.id, score_id, other.title, share))
    alike = max(found, key=lambda x: x.share, default=None)
    if alike is None or alike.share < _CLOSE or _is_of_same_file(context, placed, alike.score_id):
        return outcome
    share_work(context.database, placed.score.id, alike.score_id)
    amount = "all" if alike.share == 1 else f"{int(100 * alike.share)}%"
    warning = (
        f"It has {amount} of the notes of {alike.title!r}, and both are kept. If it is a new "
        f"edition of that, ingest it with --replaces {alike.score_id}."
    )
    return replace(outcome, resembles=alike, warnings=[*outcome.warnings, warning])


def _is_of_same_file(context: Context, placed: Placed, score_id: str) -> bool:
    if not placed.is_one_of_several:
        return False
    source = context.store.original(score_id)
    return source is not None and source.key == placed.original.key


def write_layers(context: Context, batch: Sequence[Analysed]) -> list[str]:
    """Each in place of its predecessor. Returns the scores whose patterns are outdated by that."""
    outdated = []
    for analysed in batch:
        score, layers = analysed.score, analysed.layers
        tasks = {layer.task for layer in layers}
        # The layers come last, since their stamps say that the score is done.
        if analysed.passages:
            context.database.writing(
                partial(write_passages, score=score, embedded=analysed.passages)
            )
        context.store.put(score, layers)
        if "harmony" in tasks:
            guide_score(context, score.id)
        refresh_index(context.database, score.id, layers, score)
        is_with_others = "patterns" in tasks and len(tasks) > 1
        if is_with_others and "patterns" in tasks_to_renew(context, score.id):
            outdated.append(score.id)
    return outdated
