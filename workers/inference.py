"""The `infer` job: from a stored score to the layers of the models in use."""

from collections.abc import Mapping, Sequence

from graphstore.catalog import memberships
from graphstore.search.index import refresh_index
from graphstore.search.passages import passage_version, write_passages
from learners.cards import ModelFile
from workers.context import Context
from workers.lease import Lease
from workers.registry import active_models


def run_inference(context: Context, lease: Lease) -> None:
    job, models = lease.job, active_models(context)
    scores = job.request.get("scores", [job.score_id])
    for done, score_id in enumerate(scores, 1):
        present = context.store.model_versions(score_id)
        wanted = job.request.get("tasks", models)
        tasks = [task for task in wanted if present.get(task) != models[task].card.version]
        embed = "harmony" in wanted and (
            passage_version(context.database, score_id) != models["harmony"].card.version
        )
        if tasks or embed:
            _analyze(context, score_id, models, tasks, embed=embed)
        refresh_index(context.store, score_id)
        lease.report(done / len(scores))
    context.jobs.finish(job.id, lease.owner, {"scores": scores})


def _analyze(
    context: Context,
    score_id: str,
    models: Mapping[str, ModelFile],
    tasks: Sequence[str],
    *,
    embed: bool,
) -> None:
    from learners.analyze import Analyst

    score = context.store.load(score_id)
    analyst = Analyst(score, models, convention_of(context, score_id), context.settings.device)
    context.store.put(score, [analyst.layer(task) for task in tasks])
    if embed:
        write_passages(context.database, score, models["harmony"].card.version, analyst.passages())


def convention_of(context: Context, score_id: str) -> str:
    """A score of a training corpus is labelled in that corpus's convention."""
    return next((m.entry.corpus or "" for m in memberships(context.database, score_id)), "")
