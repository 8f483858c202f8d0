"""The runs that made the shipped models. See docs/training.md.

    python benchmarks/recipes.py MANIFEST WEIGHTS RUN [--unlabelled FOLDER ...]

WEIGHTS is a folder laid out like `learners/weights`. The run goes on from the model there, and puts
its result in that model's place. It reads the files that the manifest lists, and so needs no
database. A stopped run resumes from its checkpoint in WEIGHTS/RUN.
"""

import argparse
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import torch
from manifest_pieces import Rows, read_pieces, split_manifest

from ingest.files.manifest import read_manifest
from learners.analyze import analyze
from learners.cards import ModelFile, models_in, save_model
from learners.config import ALL_WEIGHTS, configure
from learners.learned import with_learned
from learners.piece import Piece
from learners.training.trainer import Run, train
from scoregraph.editions.pieces import piece_sketch
from scoregraph.files import write_whole
from scoregraph.model.catalog import Entry

MODEL_LABELLED = "model-labelled"
"""On a card, the pieces that a model has labelled count as a corpus of this name."""
_VALID_SHARE = 8
"""One unlabelled score in this many validates a run that takes them as written."""


@dataclass(frozen=True)
class Recipe:
    """What one run learns, from which corpora, and which of its parent's settings it changes."""

    tasks: Sequence[str]
    corpora: Sequence[str]
    settings: Mapping[str, object]
    unlabelled: str = ""
    """How it uses the scores without labels: `as written`, or `labelled by the parent`."""
    anew: bool = False
    """It starts from chance, with the task's default settings."""


TONAL = ("dlc", "augmentednet", "chorales", "haydn-quartets", "mozart-quartets", "wtc1")
RECIPES = {
    "wide-circle": Recipe(
        ["harmony", "cadence"],
        TONAL,
        {
            "circle_width": 64, "circle_dropout": 0.05, "circle_only": True, "windows": 5,
            "hide_convention": 0.6, "rate": 0.005, "seed": 4, "steps": 9000,
        },
    ),
    "distilled-pyramid": Recipe(
        ["harmony", "cadence"],
        TONAL,
        {
            "pyramid_only": True, "new_conventions": False, "windows": 8, "transpose": 2,
            "blur": 0.1, "rate": 0.003, "weight_decay": 0.3, "seed": 5, "steps": 3600,
        },
        unlabelled="labelled by the parent",
    ),
    "spelling": Recipe(
        ["spelling"],
        ("dlc", "piano", "asap"),
        {
            "signature_order": True, "balance": 0.45, "rate": 0.004, "weight_decay": 0.1,
            "steps": 6000,
        },
        unlabelled="as written",
    ),
    "form": Recipe(
        ["form"], ("dlc", "bps-fh"), {"hide_convention": 0.3, "steps": 2000}, anew=True
    ),
}  # fmt: skip


def unlabelled_rows(folders: Sequence[Path]) -> Rows:
    """The compressed MusicXML files below the folders."""
    return {
        path: Entry(corpus=folder.name)
        for folder in folders
        for path in sorted(folder.rglob("*.mxl"))
    }


def labelled_by(models: Mapping[str, ModelFile], tasks: Sequence[str], piece: Piece) -> Piece:
    """With the models' labels where training looks for people's. They are never stored."""
    layers = (replace(x, source="annotation") for x in analyze(piece.score, models, tasks))
    return Piece(piece.score, tuple(layers), MODEL_LABELLED)


def report(share: float, line: str) -> None:
    print(f"{share:4.0%} {line:40}", end="\r", flush=True)


def run_recipe(name: str, manifest: Rows, weights: Path, unlabelled: Rows) -> ModelFile:
    """Train, and put the model in the place of its parent in `weights`."""
    recipe, models, folder = RECIPES[name], models_in(weights), weights / name
    task = recipe.tasks[0]
    split = split_manifest(manifest, task, recipe.corpora)
    pieces, valid = read_pieces(split.train), read_pieces(split.valid)
    if recipe.unlabelled == "as written":
        for index, piece in enumerate(read_pieces(unlabelled)):
            (pieces if index % _VALID_SHARE else valid).append(piece)
    elif recipe.unlabelled:
        pieces += [labelled_by(models, recipe.tasks, piece) for piece in read_pieces(unlabelled)]
    parents = [] if recipe.anew else [models[task]]
    earlier = parents[0].card.config | ALL_WEIGHTS if parents else {}
    config = configure(recipe.tasks, earlier | dict(recipe.settings))
    folder.mkdir(exist_ok=True)
    licence = models[task].card.licence
    run = Run(recipe.tasks, config, folder, licence=licence, parents=parents, helpers=models)
    card, trained = train(run, pieces, valid, report)
    works = [row.work for row in split.train.values() if row.work]
    names = [*(piece.score.id for piece in pieces), *works]
    sketches = (piece_sketch(piece.score) for piece in pieces)
    card = with_learned(card, names, sketches, [parent.card for parent in parents])
    write_whole(folder / "weights.safetensors", trained)
    save_model(
        model := ModelFile(task, card, folder / "weights.safetensors"), weights, overwrite=True
    )
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("run", choices=RECIPES)
    parser.add_argument("--unlabelled", type=Path, nargs="*", default=[])
    options = parser.parse_args()
    unlabelled = unlabelled_rows(options.unlabelled)
    if RECIPES[options.run].unlabelled and not unlabelled:
        parser.error(f"the run {options.run} needs folders of .mxl files in --unlabelled.")
    torch.set_num_threads(1)
    model = run_recipe(options.run, read_manifest(options.manifest), options.weights, unlabelled)
    print("\n" + json.dumps(model.card.valid, indent=1))


if __name__ == "__main__":
    main()
