"""The `infer` job: from a stored score to the layers of the models in use."""

from collections.abc import Mapping, Sequence

from graphstore.catalog import memberships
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
        if tasks := [task for task in wanted if present.get(task) != models[task].card.version]:
            _analyze(context, score_id, models, tasks)
        lease.report(done / len(scores))
    context.jobs.finish(job.id, lease.owner, {"scores": scores})


def _analyze(
    context: Context, score_id: str, models: Mapping[str, ModelFile], tasks: Sequence[str]
) -> None:
    from learners.analyze import analyze

    score = context.store.load(score_id)
    # A score of a training corpus is labelled in that corpus's convention.
    corpus = next((m.entry.corpus for m in memberships(context.database, score_id)), None)
    device = context.settings.device
    context.store.put(score, analyze(score, models, tasks, convention=corpus or "", device=device))
