"""Retraining on a schedule: a challenger from the champion's weights, and a fair contest.

A work without a role is on the validation side if its hash says so, which never changes. So no
model that is retrained here ever learns from it.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from graphstore import models
from graphstore.jobs import Job
from graphstore.scores.catalog import Membership, human_layers
from learners.cards import Card, ModelFile
from learners.config import Config
from workers.runtime.context import Context
from workers.runtime.lease import Lease
from workers.services.datasets import Split, frozen_split, load_pieces, work_of
from workers.services.registry import active_models, find_model, register, use_model

_PASSES = 10
"""A run sees each labelled score about this often at most."""
_GENTLE = {"rate": 0.0008, "anchor": 0.02, "weight_decay": 0, "threads": None, "freeze": False}


def schedule_retraining(context: Context, task: str) -> Job | None:
    """The job for the people's labels as they are now. One that has been done is not done again."""
    card = find_model(context, task).model.card
    if not (layers := human_layers(context.database, card.tasks)):
        return None
    state = hashlib.sha256(repr((card.tasks, sorted(layers.items()))).encode()).hexdigest()
    request = {"task": task, "fingerprint": state[:16]}
    job = context.jobs.create_once(state[:32], "retrain", request)
    if job.state == "queued":
        context.send([job])
    return job


def run_retraining(context: Context, lease: Lease) -> None:
    from workers.jobs.training import train_here

    job, settings = lease.job, context.settings
    champion = find_model(context, job.request["task"]).model
    tasks, split = champion.card.tasks, frozen_split(context, champion.card)
    if not (pieces := list(load_pieces(context, split.train, tasks))):
        reason = "All labelled scores are kept for validation."
        return context.jobs.finish(job.id, lease.owner, {"promoted": [], "reason": reason})
    config = Config.model_validate(champion.card.config | _GENTLE)
    onsets = sum(max(len(piece.score.notes) // 2, config.window) for piece in pieces)
    steps = max(_PASSES * onsets // (config.window * config.windows), 30)
    config = config.model_copy(update={"steps": min(steps, settings.retrain_steps)})
    card, weights = train_here(
        context, lease, tasks, config, Split(split.train, [], []), pieces, [], parents=[champion]
    )
    card = card.model_copy(update={"fingerprint": job.request["fingerprint"]})
    challenger = ModelFile(tasks[0], card, context.artifacts.fetch(context.artifacts.put(weights)))
    lease.report(1, "Judging")
    card, result = _judged(context, challenger, split.valid)
    register(context, card, weights)
    for task in result["promoted"]:
        use_model(context, task, card.version)
    context.jobs.finish(job.id, lease.owner, result | {"version": card.version})


def _judged(
    context: Context, challenger: ModelFile, members: Sequence[Membership]
) -> tuple[Card, dict[str, Any]]:
    """The card with the contest on it, and which tasks the challenger has won."""
    from learners.analyze import network_of
    from learners.training.evaluation import evaluate

    card, settings, active = challenger.card, context.settings, active_models(context)
    # One corpus for all, so that the figure is of the whole set.
    pieces = [replace(p, corpus="valid") for p in load_pieces(context, members, card.tasks)]
    reigning = {task: network_of(model, settings.device) for task, model in active.items()}
    new = network_of(challenger, settings.device)
    figures = [
        evaluate(networks, pieces, tasks=card.tasks)
        for networks in (reigning, reigning | dict.fromkeys(card.tasks, new))
    ]
    verdicts = {}
    for task, head in new.tasks.items():
        works = {work_of(m) for m, piece in zip(members, pieces, strict=True) if head.cases(piece)}
        old, young = (side[task].get("valid", {}).get(head.criterion, 0) for side in figures)
        scores = f"{head.criterion} {young:.4f} against {old:.4f} of {active[task].card.version}"
        if len(works) < settings.retrain_min_works:
            verdicts[task] = f"kept: {len(works)} validation works are too few to judge"
        elif young <= old:
            verdicts[task] = f"refused: {scores}"
        elif models.pinned(context.database, task):
            verdicts[task] = f"kept, since the model in use is pinned: {scores}"
        else:
            verdicts[task] = f"promoted: {scores}"
    promoted = [task for task, verdict in verdicts.items() if verdict.startswith("promoted")]
    judged = card.model_copy(update={"valid": figures[1], "verdicts": verdicts})
    return judged, {"promoted": promoted, "verdicts": verdicts}
