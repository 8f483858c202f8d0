"""`pack`, `train-pack` and `models add`: training on a machine without the database."""

import math
import time
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer
from rich.filesize import decimal

from api.cli import models
from api.cli.console import JsonFlag, counting, print_json, progress_bar, remark, say
from api.cli.files import OverwriteFlag
from api.cli.session import connected

_UNFINISHED = 75
"""The exit status by which Unix programs ask to be run again."""

TrustFlag = Annotated[
    bool, typer.Option("--trust-code", help="Accept models that bring their own encoder.")
]


def pack(
    tasks: models.TasksArgument,
    out: Annotated[Path, typer.Option(help="The file to write.")],
    corpus: models.CorpusOption = None,
    unlabelled: Annotated[
        list[str] | None,
        typer.Option(help="A corpus whose notes serve pretraining and teachers; may repeat."),
    ] = None,
    overwrite: OverwriteFlag = False,
) -> None:
    """Write the scores that `train` would read into one file, for `train-pack`."""
    from workers.models.packing import pack_pieces

    with connected() as context, counting("Packing") as progress:
        counts = pack_pieces(
            context,
            tasks,
            out,
            corpora=corpus or (),
            unlabelled=unlabelled or (),
            overwrite=overwrite,
            progress=progress,
        )
    say(
        f"Packed scores: {counts['train']} for training, {counts['valid']} for validation, "
        f"{counts['unlabelled']} without labels. {out} has {decimal(out.stat().st_size)}."
    )


def train_pack(
    file: Annotated[Path, typer.Argument(help="What `scoregraph pack` has written.")],
    out: Annotated[Path, typer.Option(help="The folder for the checkpoint and the model.")],
    minutes: models.MinutesOption = None,
    steps: models.StepsOption = None,
    seed: models.SeedOption = None,
    setting: models.SettingOption = None,
    start_from: Annotated[
        list[str] | None,
        typer.Option(help="A model's folder, or `shipped`, to go on from. Several are averaged."),
    ] = None,
    teacher: Annotated[
        list[str] | None,
        typer.Option(help="A model's folder, or `shipped`, to learn from; may repeat."),
    ] = None,
    stop_after: Annotated[
        float | None, typer.Option(min=0, help="Stop with a checkpoint after so many minutes.")
    ] = None,
    until: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M"], help="Or at this local time."),
    ] = None,
    licence: models.LicenceOption = "",
    trust_code: TrustFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Train a model from a pack alone. The same command goes on from a checkpoint."""
    deadline = min(
        math.inf if stop_after is None else time.time() + 60 * stop_after,
        until.timestamp() if until else math.inf,
    )
    choices = models.chosen_settings(setting, minutes=minutes, steps=steps, seed=seed)

    from learners.training.loop import OutOfTimeError
    from learners.training.packs import read_pack
    from learners.training.portable import named_model, train_from_pack
    from scoregraph.settings import load_settings

    pieces = read_pack(file)
    parents, teachers = (
        [named_model(name, pieces.tasks, trust_code=trust_code) for name in names or ()]
        for names in (start_from, teacher)
    )
    try:
        with progress_bar(percent=True) as bar:
            line = bar.add_task("Reading", total=1)
            card = train_from_pack(
                pieces,
                choices,
                out,
                lambda done, message: bar.update(line, completed=done, description=message),
                device=load_settings().device,
                licence=licence,
                parents=parents,
                teachers=teachers,
                until=deadline,
            ).card
    except OutOfTimeError as stop:
        remark(f"Stopped at {stop.args[0]:.0%} of the budget. The same command goes on from there.")
        raise typer.Exit(_UNFINISHED) from None
    if as_json:
        return print_json({"version": card.version, "valid": card.valid})
    models.print_figures(card.valid)
    say(f"Trained {card.version}. Bring it to the platform with: scoregraph models add {out}")


def add(
    folder: Annotated[Path, typer.Argument(help="As `train-pack` or `models save` writes it.")],
    trust_code: TrustFlag = False,
) -> None:
    """Register a model that was trained elsewhere."""
    from workers.models.packing import add_model

    with connected() as context:
        card = add_model(context, folder, trust_code=trust_code)
    task, version = card.tasks[0], card.version
    say(f"Added {version}. Put it to use with: scoregraph models use {task} {version}")
