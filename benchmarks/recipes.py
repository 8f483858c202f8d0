"""The runs that made the shipped models. See docs/training.md.

    python benchmarks/recipes.py PACK FOLDER RUN [--ship]

PACK comes from `training_packs.py`. The run gets a folder of its own in FOLDER, where it also finds
the runs that it goes on from or learns from. A stopped run resumes. `--ship` puts the model in the
place of the shipped one; then run `known_pieces.py`.
"""

import argparse
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from motif_pieces import LICENCE as MOTIF_LICENCE

from learners.cards import SHIPPED, save_model, shipped_models
from learners.training.packs import read_pack
from learners.training.portable import named_model, train_from_pack


@dataclass(frozen=True)
class Recipe:
    """The settings of one run, and the names of the runs before it."""

    settings: Mapping[str, object]
    parents: Sequence[str] = ()
    teachers: Sequence[str] = ()
    licence: str = ""
    """Without one, that of the shipped model."""


_TONAL = {
    "cadence_head": "degrees", "cadence_features": True, "window": 400, "windows": 4,
    "gpu_windows": 36, "jitter": True, "hide_convention": 0.6, "balance": 0.65, "rate": 0.005,
    "weight_decay": 0.2, "transpose": 3, "blur": 0.12,
}  # fmt: skip
_TEACHER = _TONAL | {
    "width": 256, "note_width": 64, "note_layers": 3, "circle_width": 128, "dropout": 0.15,
    "circle_dropout": 0.1,
}  # fmt: skip
RECIPES = {
    "teacher-1": Recipe(_TEACHER | {"seed": 1, "steps": 2693, "pretrain": 0.3, "variants": 6}),
    "teacher-2": Recipe(_TEACHER | {"seed": 2, "steps": 2379, "variants": 6}),
    "teacher-3": Recipe(_TEACHER | {"seed": 3, "steps": 2690, "pretrain": 0.3}),
    "pupil": Recipe(
        _TONAL | {
            "width": 160, "note_width": 48, "circle_width": 80, "dropout": 0.1,
            "circle_dropout": 0.05, "seed": 4, "steps": 2719, "pretrain": 0.3, "variants": 6,
        }
    ),
    "harmony": Recipe(
        {
            "gpu_windows": 96, "rate": 0.004, "weight_decay": 0.1, "dropout": 0.05,
            "circle_dropout": 0.03, "transpose": 2, "blur": 0.1, "seed": 5, "steps": 3123,
            "variants": 6,
        },
        parents=["pupil"],
        teachers=["teacher-1", "teacher-2", "teacher-3"],
    ),
    "spelling": Recipe(
        {"balance": 0.45, "rate": 0.004, "weight_decay": 0.1, "steps": 6000}, parents=["shipped"]
    ),
    "form": Recipe({"hide_convention": 0.3, "steps": 2000}),
    "motifs": Recipe({"steps": 200}, licence=MOTIF_LICENCE),
}  # fmt: skip


def report(share: float, line: str) -> None:
    print(f"{share:4.0%} {line:40}", end="\r", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pack", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("run", choices=RECIPES)
    parser.add_argument("--ship", action="store_true")
    options = parser.parse_args()
    pack, recipe = read_pack(options.pack), RECIPES[options.run]
    parents, teachers = (
        [named_model(x if x == "shipped" else str(options.folder / x), pack.tasks) for x in names]
        for names in (recipe.parents, recipe.teachers)
    )
    model = train_from_pack(
        pack,
        recipe.settings,
        options.folder / options.run,
        report,
        licence=recipe.licence or shipped_models()[pack.tasks[0]].card.licence,
        parents=parents,
        teachers=teachers,
    )
    print("\n" + json.dumps(model.card.valid, indent=1))
    if options.ship:
        # The shipped models' sketches are in one file.
        card = model.card.model_copy(update={"sketches": ""})
        save_model(replace(model, card=card), SHIPPED, overwrite=True)


if __name__ == "__main__":
    main()
