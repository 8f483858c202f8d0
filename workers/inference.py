"""The `infer` job: from a stored score to the layers of the models in use."""

from graphstore.catalog import memberships
from workers.context import Context
from workers.lease import Lease
from workers.registry import active_models


def run_inference(context: Context, lease: Lease) -> None:
    score_id = str(lease.job.score_id)
    models, present = active_models(context), context.store.model_versions(score_id)
    tasks = [
        task
        for task in lease.job.request.get("tasks", models)
        if present.get(task) != models[task].card.version
    ]
    if tasks:
        from learners.analyze import analyze

        score = context.store.load(score_id)
        # A score of a training corpus is labelled in that corpus's convention.
        corpus = next((m.entry.corpus for m in memberships(context.database, score_id)), None)
        device = context.settings.device
        layers = analyze(score, models, tasks, convention=corpus or "", device=device)
        lease.report(0.5)
        context.store.put(score, layers)
    context.jobs.finish(lease.job.id, lease.owner, {"tasks": tasks})
