"""The `train` job: from the scores with roles to a registered model."""

from collections.abc import Collection, Mapping, Sequence

from graphstore.jobs import Job
from learners.cards import Card, ModelFile
from learners.config import Config, configure
from learners.piece import Piece
from learners.registry import task_entry
from scoregraph.errors import InputError
from scoregraph.files import write_whole
from workers.runtime.context import Context
from workers.runtime.lease import Lease, LeaseLostError
from workers.services.datasets import Split, fingerprint, load_pieces, marks_of, split_for
from workers.services.registry import active_models, find_model, register


def submit_training(
    context: Context,
    tasks: Sequence[str],
    choices: Mapping[str, object],
    *,
    corpora: Collection[str] = (),
    licence: str = "",
    parents: Sequence[str] = (),
) -> Job:
    """`parents` are the versions to go on from, with the first one's settings as the defaults."""
    tasks = list(dict.fromkeys(tasks))
    cards = [find_model(context, tasks[0], version).model.card for version in parents]
    for card in cards:
        if set(card.tasks) != set(tasks):
            raise InputError(f"The model {card.version} is trained for {' and '.join(card.tasks)}.")
    if cards:
        choices = cards[0].config | {"steps": None, "freeze": False} | dict(choices)
    config = configure(tasks, choices)
    _split(context, tasks, corpora)
    request = {"tasks": tasks, "config": config.model_dump(), "corpora": list(corpora)}
    versions = [card.version for card in cards]
    job = context.jobs.create("train", request | {"licence": licence, "parents": versions})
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
    request, tasks = lease.job.request, lease.job.request["tasks"]
    split = _split(context, tasks, request["corpora"])
    members, pieces = split.train + split.valid, []
    for piece in load_pieces(context, members, tasks):
        pieces.append(piece)
        lease.report(0, f"Reading score {len(pieces)} of {len(members)}")
    config, count = Config.model_validate(request["config"]), len(split.train)
    parents = [find_model(context, tasks[0], version).model for version in request["parents"]]
    card, weights = train_here(
        context, lease, tasks, config, split, pieces[:count], pieces[count:], parents=parents
    )
    card = card.model_copy(update={"licence": request["licence"] or card.licence})
    register(context, card, weights)
    context.jobs.finish(lease.job.id, lease.owner, {"version": card.version, "valid": card.valid})


def train_here(
    context: Context,
    lease: Lease,
    tasks: Sequence[str],
    config: Config,
    split: Split,
    pieces: Sequence[Piece],
    valid: Sequence[Piece],
    *,
    parents: Sequence[ModelFile],
) -> tuple[Card, bytes]:
    """Checkpoints go to the artifact store, so that any worker can take a broken run up."""
    from learners.training.loop import CHECKPOINT
    from learners.training.trainer import Run, train

    folder, shared = context.settings.folder("runs", lease.job.id), f"checkpoints/{lease.job.id}"
    checkpoint, saved = folder / CHECKPOINT, 0.0
    if data := context.artifacts.read(shared):
        write_whole(checkpoint, data)

    def report(progress: float, message: str) -> None:
        nonlocal saved
        lease.report(progress, message)
        if checkpoint.exists() and (changed := checkpoint.stat().st_mtime) != saved:
            context.artifacts.write(shared, checkpoint.read_bytes())
            saved = changed

    data_mark = fingerprint(context, split.train + split.valid, tasks)
    run = Run(
        tasks,
        config,
        folder,
        context.settings.device,
        data_mark,
        "",
        parents,
        active_models(context),
    )
    try:
        card, weights = train(run, pieces, valid, report)
    except LeaseLostError:
        if context.jobs.get(lease.job.id).ended:
            context.artifacts.discard(shared)
        raise
    finally:
        checkpoint.unlink(missing_ok=True)
    context.artifacts.discard(shared)
    seen = marks_of(split.train) | {m for p in parents for m in p.card.trained_on.split()}
    return card.model_copy(update={"trained_on": " ".join(sorted(seen))}), weights
