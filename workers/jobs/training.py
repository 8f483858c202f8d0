"""The `train` job: from the scores with roles to a registered model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from graphstore.cypher.pool import QueryPool
from graphstore.cypher.selection import selection_of
from graphstore.jobs import Job
from graphstore.scores.pieces import piece_sketches
from learners.cards import Card, ModelFile
from learners.config import Config, configure, going_on
from learners.data.disk_list import DiskList
from learners.learned import with_learned
from learners.piece import Piece
from scoregraph.errors import InputError
from scoregraph.files import write_whole
from workers.models.datasets import (
    Split,
    fingerprint,
    load_pieces,
    split_of_selection,
    training_split,
    work_of,
)
from workers.models.registry import active_models, find_model, register
from workers.runtime.checkpoints import checkpoint_name, keeping_checkpoint
from workers.runtime.context import Context
from workers.runtime.lease import Lease


def submit_training(
    context: Context,
    tasks: Sequence[str],
    choices: Mapping[str, object],
    *,
    corpora: Collection[str] = (),
    licence: str = "",
    parents: Sequence[str] = (),
    select: str | None = None,
) -> Job:
    """Queue a run. `choices` are settings of `learners.config.Config`.

    `parents` are the versions to go on from, with the first one's settings as the defaults.
    `select` is a read-only Cypher query whose scores or measures replace the `train` role.
    """
    tasks = list(dict.fromkeys(tasks))
    cards = [find_model(context, tasks[0], version).model.card for version in parents]
    for card in cards:
        if set(card.tasks) != set(tasks):
            raise InputError(f"The model {card.version} is trained for {' and '.join(card.tasks)}.")
    if cards:
        choices = going_on(cards[0].config, choices)
    request: dict[str, Any] = {
        "tasks": tasks,
        "config": configure(tasks, choices).model_dump(),
        "corpora": list(corpora),
        "licence": licence,
        "parents": [card.version for card in cards],
    }
    if select is not None:
        with QueryPool(context.database.address, context.settings) as pool:
            selection = selection_of(context.database, pool.run(select))
        request["select"] = select
        request["selection"] = {
            score_id: ranges and [(bars.start, bars.stop) for bars in ranges]
            for score_id, ranges in selection.items()
        }
    _split(context, request)
    job = context.jobs.create("train", request)
    context.send([job])
    return job


def _split(context: Context, request: Mapping[str, Any]) -> Split:
    task, corpora = request["tasks"][0], request["corpora"]
    if "selection" not in request:
        return training_split(context, task, corpora)
    split = split_of_selection(context, task, request["selection"], corpora)
    if not split.train:
        where = f" in {' or '.join(corpora)}" if corpora else ""
        raise InputError(
            f"Nothing is left to learn from: of the query's scores{where}, {len(split.test)} "
            f"are test works and {len(split.valid)} are kept for validation."
        )
    return split


def run_training(context: Context, lease: Lease) -> None:
    """Train as the job asks, and register the model."""
    request, tasks = lease.job.request, lease.job.request["tasks"]
    split, selection = _split(context, request), request.get("selection", {})
    members, folder = split.train + split.valid, context.settings.folder("runs")
    pieces, valid = DiskList[Piece](folder), DiskList[Piece](folder)
    for index, piece in enumerate(load_pieces(context, members, tasks)):
        if ranges := selection.get(members[index].score_id):
            piece = replace(piece, ranges=tuple(range(*ends) for ends in ranges))
        (pieces if index < len(split.train) else valid).append(piece)
        lease.report(0, f"Reading score {index + 1} of {len(members)}")
    config = Config.model_validate(request["config"])
    parents = [find_model(context, tasks[0], version).model for version in request["parents"]]
    with keeping_checkpoint(context, lease.job):
        card, weights = train_here(
            context, lease, tasks, config, split, pieces, valid, parents=parents
        )
    stated = {"licence": request["licence"] or card.licence, "select": request.get("select", "")}
    card = card.model_copy(update=stated)
    register(context, card, weights)
    result: dict[str, Any] = {"version": card.version, "valid": card.valid}
    if selection:
        result["selected"] = {role: len(scores) for role, scores in vars(split).items()}
    context.jobs.finish(lease.job.id, lease.owner, result)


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
    rehearsal: Sequence[Piece] = (),
) -> tuple[Card, bytes]:
    """Go on from the job's checkpoint, and leave the last one for `keeping_checkpoint` to drop."""
    from learners.training.loop import CHECKPOINT
    from learners.training.trainer import Run, train

    folder, shared = context.settings.folder("runs", lease.job.id), checkpoint_name(lease.job)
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
        rehearsal,
    )
    try:
        card, weights = train(run, pieces, valid, report)
    finally:
        checkpoint.unlink(missing_ok=True)
    names = {name for member in split.train for name in (member.score_id, work_of(member))}
    sketches = piece_sketches(context.database, [member.score_id for member in split.train])
    return with_learned(card, names, sketches.values(), [p.card for p in parents]), weights
