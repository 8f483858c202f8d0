"""What is to be analysed: which tasks a score lacks, and with which models."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from graphstore.analyses.basis import Basis, read_basis, read_stated, stated_among
from graphstore.analyses.stamps import Stamps, keep_analysed
from graphstore.database import Transaction
from graphstore.scores.conventions import corpora_of
from graphstore.scores.idioms import corpus_idioms
from graphstore.search.index import refresh_index
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import Analysis
from scoregraph.model.idiom_rules import find_idiom, idiom_of
from scoregraph.model.idioms import settled_idiom
from scoregraph.model.patterns import BASIS
from scoregraph.model.score import Score
from workers.models.serving import IDIOM, PASSAGES, Serving, models_in_use
from workers.pipeline.identity import Placed
from workers.runtime.context import Context


@dataclass(frozen=True)
class Order:
    """The tasks that are to be run on one score."""

    score: Score
    """With its idiom."""
    serving: Serving
    tasks: Sequence[str]
    """`NOTATION` and `PASSAGES` may be among them."""
    stated: Basis
    """The figures and chord symbols that its numerals follow."""
    annotations: Sequence[Analysis] = ()
    """Of a new score, people's labels. Its patterns are found on those that will count."""
    basis: Basis | None = None
    """Of a stored score, the layers that its patterns are found on."""


def orders_for_new(context: Context, batch: Sequence[Placed]) -> list[Order]:
    """The default tasks of each one's idiom.

    A new edition waits for the corpora, the choices and the labels of the old one.
    """
    in_use, orders = models_in_use(context), []
    chosen = corpus_idioms(context.database)
    for placed in batch:
        upload, score, annotations = placed.upload, placed.score, placed.reading.annotations
        if placed.is_new and upload.analyze and not upload.replaces and not upload.is_retry:
            corpora = (upload.entry.corpus,) if upload.entry.corpus else ()
            serving, stated = in_use.serving(corpora), stated_among(score, annotations)
            by_corpus = {corpus: chosen.get(corpus) for corpus in corpora}
            idiom = settled_idiom(find_idiom(score, stated.layers), upload.entry.idiom, by_corpus)
            tasks = serving.staleness(Stamps(corpora, score.spelled, idiom=idiom.name)).tasks
            score = replace(score, idiom=idiom)
            orders.append(Order(score, serving, [*tasks, PASSAGES], stated, annotations))
    return orders


def outdated_tasks(
    context: Context, score_ids: Collection[str], *, renew: bool, only: Collection[str] = ()
) -> dict[str, list[str]]:
    """By stored score, the tasks whose layers are missing, and with `renew` the stale ones too.

    From now on these scores are kept analysed.
    """
    in_use, outdated = models_in_use(context), {}
    for score_id, stamps in keep_analysed(context.database, score_ids).items():
        tasks = in_use.serving(stamps.corpora).staleness(stamps).tasks
        if not renew:
            tasks = [task for task in tasks if task not in (PASSAGES, IDIOM, *stamps.modelled)]
        if not stamps.passages:
            tasks.append(PASSAGES)
        if only:
            tasks = [x for x in tasks if x in only or (x == PASSAGES and "harmony" in only)]
        if tasks:
            outdated[score_id] = tasks
    return outdated


def following_idioms(
    context: Context, tasks: Mapping[str, Sequence[str]]
) -> dict[str, Sequence[str]]:
    """Do `IDIOM` for the scores that have it among their tasks. Returns what is left to do."""
    left = dict(tasks)
    for score_id in (score_id for score_id in tasks if IDIOM in tasks[score_id]):
        del left[score_id]
        with suppress(NotFoundError):
            score = context.store.load(score_id)
            idiom = context.store.follow_idiom(score)
            refresh_index(context.database, score_id, score=score)
            due = tasks[score_id]
            if idiom != idiom_of(score).name:
                due = outdated_tasks(context, [score_id], renew=True).get(score_id, ())
            if due := [task for task in due if task != IDIOM]:
                left[score_id] = due
    return left


def orders_for_stored(context: Context, tasks: Mapping[str, Sequence[str]]) -> Iterator[Order]:
    """Export the scores from the graph. One that has been deleted meanwhile is passed over."""
    if not tasks:
        return
    in_use = models_in_use(context)
    for score_id, wanted in tasks.items():
        serving = in_use.serving(corpora_of(context.database, score_id))
        try:
            yield _order_for_stored(context, score_id, serving, wanted)
        except NotFoundError:
            if context.store.has(score_id):
                raise


def _order_for_stored(
    context: Context, score_id: str, serving: Serving, tasks: Sequence[str]
) -> Order:
    score = context.store.load(score_id)
    has_new_basis = any(task in BASIS for task in tasks)
    if has_new_basis and "patterns" in context.store.model_versions(score_id):
        tasks = list(dict.fromkeys([*tasks, "patterns"]))

    def transaction(tx: Transaction) -> Order:
        basis = read_basis(tx, score_id, at_hand=tasks) if "patterns" in tasks else None
        return Order(score, serving, tasks, read_stated(tx, score_id), basis=basis)

    return context.store.snapshot(score_id, transaction)
