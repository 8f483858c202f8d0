"""Running models that somebody asks for, such as those that do not run by default."""

from collections.abc import Collection, Sequence
from functools import partial

from graphstore.analyses.revision import Revision
from graphstore.jobs import Job
from graphstore.scores.catalog import list_scores
from graphstore.search.index import refresh_index
from learners.registry import model_task, runs_by_default
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.analysis import Analysis
from scoregraph.model.idiom_rules import idiom_of
from workers.models.conventions import submit_analyses
from workers.models.registry import find_model
from workers.runtime.context import Context


def request_tasks(
    context: Context, tasks: Collection[str], score_ids: Sequence[str], corpus: str | None = None
) -> list[Job]:
    """Queue the tasks' models for some scores, and for those of a `corpus`."""
    for task in tasks:
        find_model(context, model_task(task))
    chosen = _chosen_scores(context, score_ids, corpus)
    return submit_analyses(context, chosen, {"requested": list(dict.fromkeys(tasks))})


def drop_tasks(
    context: Context, tasks: Collection[str], score_ids: Sequence[str], corpus: str | None = None
) -> int:
    """Remove the model's layers that were asked for, and return how many. People's labels stay.

    A layer that runs by default stays too, since it would be made again at once.
    """
    dropped = 0
    for score_id in _chosen_scores(context, score_ids, corpus):
        if not (modelled := [x for x in context.store.model_versions(score_id) if x in tasks]):
            continue
        score = context.store.load(score_id)
        idiom = idiom_of(score).name
        asked = [x for x in modelled if not runs_by_default(x, spelled=score.spelled, idiom=idiom)]
        if asked:
            context.store.revise(score, partial(_remove_layers, asked))
            refresh_index(context.database, score_id, score=score)
            dropped += len(asked)
    if not dropped:
        raise NotFoundError(
            f"There is no {' or '.join(tasks)} here that was run on request. What runs by default "
            "goes only with another idiom: see `scoregraph scores idiom --help`."
        )
    return dropped


def _remove_layers(tasks: Sequence[str], revision: Revision) -> None:
    for task in tasks:
        revision.remove(Analysis(task, "model", ()))


def _chosen_scores(context: Context, score_ids: Sequence[str], corpus: str | None) -> list[str]:
    if not score_ids and corpus is None:
        raise InputError("Name the scores or the corpus.")
    for score_id in score_ids:
        context.store.check_current(score_id)
    members = [] if corpus is None else list_scores(context.database, corpus=corpus)[1]
    if corpus is not None and not members:
        raise NotFoundError(f"There is no score in a corpus {corpus!r}.")
    return list(dict.fromkeys([*score_ids, *(member.id for member in members)]))
