"""The `train` job: from the scores with roles to a registered model."""

from collections.abc import Collection, Mapping, Sequence

from graphstore.jobs import Job
from learners.config import Config, configure
from learners.registry import task_entry
from scoregraph.errors import InputError
from workers.context import Context
from workers.datasets import Split, fingerprint, load_pieces, split_for
from workers.lease import Lease
from workers.registry import active_models, find_model, register


def submit_training(
    context: Context,
    tasks: Sequence[str],
    choices: Mapping[str, object],
    *,
    corpora: Collection[str] = (),
    licence: str = "",
    parent: str | None = None,
) -> Job:
    """`parent` is the version of a model to go on from, with its settings as the defaults."""
    tasks = list(dict.fromkeys(tasks))
    if parent is not None:
        card = find_model(context, tasks[0], parent).model.card
        if set(card.tasks) != set(tasks):
            raise InputError(f"The model {parent} is trained for {' and '.join(card.tasks)}.")
        parent, choices = card.version, card.config | {"steps": None} | dict(choices)
    config = configure(tasks, choices)
    _split(context, tasks, corpora)
    request = {"tasks": tasks, "config": config.model_dump(), "corpora": list(corpora)}
    job = context.jobs.create("train", request | {"licence": licence, "parent": parent})
    context.send([job])
    return job


def _split(context: Context, tasks: Sequence[str], corpora: Collection[str]) -> Split:
    family, split = task_entry(tasks[0]).family, split_for(context, tasks[0], corpora)
    if not split.train:
        where = f" in {' or '.join(corpora)}" if corpora else ""
        label = f" and the label {tasks[0]!r}" * bool(task_entry(tasks[0]).label)
        raise InputError(
            f"No score{where} has the role `train` for {family}{label}. Ingest with a "
            f"--manifest whose column `{family}` gives the roles."
        )
    return split


def run_training(context: Context, lease: Lease) -> None:
    """A job that is claimed again finds its checkpoint, since the folder has the job's id."""
    from learners.training.loop import CHECKPOINT
    from learners.training.trainer import Run, train

    request = lease.job.request
    tasks = request["tasks"]
    split = _split(context, tasks, request["corpora"])
    members, pieces = split.train + split.valid, []
    for piece in load_pieces(context, members, tasks):
        pieces.append(piece)
        lease.report(0, f"Reading score {len(pieces)} of {len(members)}")
    run = Run(
        tasks,
        Config.model_validate(request["config"]),
        context.settings.folder("runs", lease.job.id),
        context.settings.device,
        fingerprint(members),
        request["licence"],
        request["parent"] and find_model(context, tasks[0], request["parent"]).model,
        active_models(context),
    )
    count = len(split.train)
    card, weights = train(run, pieces[:count], pieces[count:], lease.report)
    register(context, card, weights)
    context.jobs.finish(lease.job.id, lease.owner, {"version": card.version, "valid": card.valid})
    (run.folder / CHECKPOINT).unlink(missing_ok=True)
