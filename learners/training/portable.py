"""A run that starts from a pack alone, and ends with a model in a folder."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from learners.cards import ModelFile, model_in, shipped_models, shipped_tasks
from learners.config import configure, going_on
from learners.learned import with_learned
from learners.training.loop import CHECKPOINT, Report
from learners.training.packs import Pack
from learners.training.trainer import Run, train
from scoregraph.errors import InputError
from scoregraph.files import write_whole

_BEGUN = "begun.txt"
"""What the run in a folder is made from, for as long as it is unfinished."""
_BUDGET = {"minutes", "steps", "threads", "windows", "gpu_windows"}
"""The settings that may change while a run is under way."""


def named_model(name: str, tasks: Sequence[str], *, trust_code: bool = False) -> ModelFile:
    """The model for the tasks in the folder of that name, or the `shipped` one."""
    if name == "shipped":
        model = shipped_models()[shipped_tasks(tasks)[0]]
    else:
        model = model_in(Path(name), trust_code=trust_code)
    if set(model.card.tasks) != set(tasks):
        raise InputError(
            f"The model {name} is trained for {' and '.join(model.card.tasks)}, "
            f"but the pack is for {' and '.join(tasks)}."
        )
    return model


def train_from_pack(
    pack: Pack,
    choices: Mapping[str, object],
    folder: Path,
    report: Report,
    *,
    device: str = "auto",
    licence: str = "",
    parents: Sequence[ModelFile] = (),
    teachers: Sequence[ModelFile] = (),
    until: float = math.inf,
) -> ModelFile:
    """Goes on from the checkpoint in `folder`, and raises `OutOfTimeError` at `until`."""
    choices = going_on(parents[0].card.config, choices) if parents else choices
    config = configure(pack.tasks, choices)
    needs_unlabelled = bool(config.pretrain or teachers)
    seen = [pack.train, pack.unlabelled] if needs_unlabelled else [pack.train]
    run = Run(
        pack.tasks,
        config,
        folder,
        device,
        pack.fingerprint,
        licence,
        parents,
        shipped_models(),
        unlabelled=pack.unlabelled if needs_unlabelled else (),
        teachers=teachers,
        until=until,
    )
    _begin(run)
    card, weights = train(run, pack.train, pack.valid, report)
    card = with_learned(
        card,
        [name for pieces in seen for name in pieces.names()],
        [sketch for pieces in seen for sketch in pieces.sketches()],
        [model.card for model in (*parents, *teachers)],
    )
    path = folder / f"{'-'.join(pack.tasks)}.safetensors"
    write_whole(path, weights)
    write_whole(path.with_suffix(".json"), card.model_dump_json(indent=1).encode() + b"\n")
    for name in (CHECKPOINT, _BEGUN):
        (folder / name).unlink(missing_ok=True)
    return ModelFile(pack.tasks[0], card, path)


def _begin(run: Run) -> None:
    """Refuse a folder that has a model, or the checkpoint of another run."""
    if any(run.folder.glob("*.json")):
        raise InputError(f"{run.folder} has a model already, or other JSON. Choose another folder.")
    made_from = {
        "tasks": list(run.tasks),
        "pack": run.fingerprint,
        "parents": [model.card.version for model in run.parents],
        "teachers": [model.card.version for model in run.teachers],
    } | run.config.model_dump(exclude=_BUDGET)
    if (run.folder / CHECKPOINT).exists() and (run.folder / _BEGUN).exists():
        earlier = json.loads((run.folder / _BEGUN).read_bytes())
        if others := [name for name, value in made_from.items() if earlier.get(name) != value]:
            raise InputError(
                f"The checkpoint in {run.folder} is of a run with other {', '.join(others)}. "
                "Repeat that run's command, or choose another folder."
            )
    write_whole(run.folder / _BEGUN, json.dumps(made_from).encode())
