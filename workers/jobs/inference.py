"""The `infer` and `reanalyse` jobs: from a stored score to the layers of the models in use."""

from collections.abc import Collection, Mapping, Sequence

from graphstore.export import export_score
from graphstore.scores.catalog import memberships
from graphstore.search.index import refresh_index
from graphstore.search.passages import passage_version, write_passages
from learners.cards import ModelFile
from scoregraph.errors import NotFoundError
from workers.runtime.context import Context
from workers.runtime.lease import Lease
from workers.services.registry import active_models


def run_inference(context: Context, lease: Lease) -> None:
    job = lease.job
    scores = job.request.get("scores", [job.score_id])
    for done, score_id in enumerate(scores, 1):
        try:
            _update(context, score_id, job.request.get("tasks"))
        except NotFoundError:
            # One deleted score is no reason to leave the others as they are.
            if len(scores) == 1 or context.store.has(score_id):
                raise
        lease.report(done / len(scores))
    context.jobs.finish(job.id, lease.owner, {"scores": scores} if job.kind == "infer" else {})


def _update(context: Context, score_id: str, wanted: Collection[str] | None) -> None:
    models, present = active_models(context), context.store.model_versions(score_id)
    tasks = [task for task in wanted or models if present.get(task) != models[task].card.version]
    embed = "harmony" in (wanted or models) and (
        passage_version(context.database, score_id) != models["harmony"].card.version
    )
    if tasks or embed:
        _analyze(context, score_id, models, tasks, embed=embed)
    refresh_index(context.store, score_id)


def _analyze(
    context: Context,
    score_id: str,
    models: Mapping[str, ModelFile],
    tasks: Sequence[str],
    *,
    embed: bool,
) -> None:
    from learners.analyze import Analyst

    graph = export_score(context.store, score_id)
    analyst = Analyst(graph, models, convention_of(context, score_id), context.settings.device)
    score = analyst.score
    context.store.put(score, [analyst.layer(task) for task in tasks])
    if embed:
        write_passages(context.database, score, models["harmony"].card.version, analyst.passages())


def convention_of(context: Context, score_id: str) -> str:
    """A score of a training corpus is labelled in that corpus's convention."""
    return next((m.entry.corpus or "" for m in memberships(context.database, score_id)), "")
