"""Retraining on a schedule: a challenger from the champion's weights, and a fair contest."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import TypeVar

from graphstore.jobs import Job
from graphstore.scores.catalog import human_layers
from learners.cards import ModelFile
from learners.config import Config, going_on
from learners.data.disk_list import DiskList
from learners.registry import task_entry
from workers.jobs.training import train_here
from workers.models.datasets import Split, fingerprint, load_pieces
from workers.models.evidence import frozen_split, rehearsal_members
from workers.models.registry import find_model, promote, register
from workers.runtime.checkpoints import keeping_checkpoint, resume_only_on
from workers.runtime.context import Context
from workers.runtime.lease import GivingWayError, Lease

T = TypeVar("T")

_WAITING = "Waiting until no score is being stored or analysed"
_PASSES = 10
"""A run sees each labelled score about this often at most."""
_GENTLE = {
    "rate": 0.0008, "anchor": 0.02, "weight_decay": 0, "threads": None,
    "new_conventions": False, "gpu_windows": None,
}  # fmt: skip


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
    """Train a challenger, keep it, and promote it for the tasks and corpora that it wins.

    It gives way to the workers, which need the processor and the memory, and the sweep sends it
    again.
    """
    if context.settings.retrain_gives_way:
        lease.give_way_when(context.jobs.analysing)
    try:
        with keeping_checkpoint(context, lease.job):
            _retrain(context, lease)
    except GivingWayError:
        context.jobs.yield_turn(lease.job.id, lease.owner, {}, 0, _WAITING)


def _reporting(lease: Lease, progress: float, message: str, items: Iterable[T]) -> Iterator[T]:
    """The items, with a chance to stop the job at each."""
    for item in items:
        lease.report(progress, message)
        yield item


def _retrain(context: Context, lease: Lease) -> None:
    from workers.models.judging import judge

    job, settings = lease.job, context.settings
    # A job that has to wait stops at this report, before it has read anything.
    lease.report(0, "Choosing the scores")
    champion = find_model(context, job.request["task"]).model
    tasks, split = champion.card.tasks, frozen_split(context, champion.card)
    # A work that an earlier attempt has learned from must not come to judge it.
    basis = f"{champion.card.version} {fingerprint(context, split.train, tasks)}"
    resume_only_on(context, job, basis)
    folder = settings.folder("runs")
    labelled = _reporting(lease, 0, "Reading scores", load_pieces(context, split.train, tasks))
    if not (pieces := DiskList(folder, labelled)):
        reason = "All labelled scores are kept for validation."
        return context.jobs.finish(job.id, lease.owner, {"promoted": [], "reason": reason})
    config = Config.model_validate(going_on(champion.card.config, _GENTLE))
    onsets = sum(max(len(piece.score.notes) // 2, config.window) for piece in pieces)
    steps = max(_PASSES * onsets // (config.window * config.windows), 30)
    config = config.model_copy(update={"steps": min(steps, settings.retrain_steps)})
    # Only a network forgets. The rankers of rules rehearse nothing.
    others = [] if task_entry(tasks[0]).rules else rehearsal_members(context, champion.card, split)
    untouched = _reporting(lease, 0, "Reading scores", load_pieces(context, others, tasks))
    rehearsal = DiskList(folder, untouched)
    card, weights = train_here(
        context,
        lease,
        tasks,
        config,
        Split(split.train, [], []),
        pieces,
        [],
        parents=[champion],
        rehearsal=rehearsal,
    )
    card = card.model_copy(update={"fingerprint": job.request["fingerprint"]})
    challenger = ModelFile(tasks[0], card, context.artifacts.fetch(context.artifacts.put(weights)))
    card, won = judge(context, challenger, split.valid, lambda: lease.report(1, "Judging"))
    register(context, card, weights)
    for task, corpora in won.items():
        promote(context, task, card.version, corpora)
    result: dict[str, object] = {"promoted": list(won), "corpora": won, "version": card.version}
    result |= {"verdicts": card.verdicts, "contests": card.contests}
    context.jobs.finish(job.id, lease.owner, result)
