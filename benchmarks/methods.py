"""The published methods beside the shipped design, at an equal training budget.

    python benchmarks/methods.py --minutes 1 --out results.jsonl

Needs a running platform that holds the corpora with their roles. Each method trains on `train`
with the same sampler, optimiser and width, and is scored on `valid`. Finished rows are kept in
the output file, so the run can be resumed.
"""

import argparse
import json
import tempfile
from pathlib import Path

from learners.config import configure
from learners.training.trainer import Run, train
from scoregraph.settings import load_settings
from workers.context import Context
from workers.datasets import load_pieces, split_by_role

BOTH = ["harmony", "cadence"]
# The published widths and dropout learn next to nothing in a few minutes on a processor.
EQUAL = {"width": 64, "dropout": 0, "rate": 0.008, "window": 128, "windows": 8}
NOTE = {"encoder": "note", "note_layers": 3, "hops": 3}
ROWS: dict[str, tuple[list[str], dict[str, object]]] = {
    "pyramid (shipped design)": (BOTH, {"note_width": 32}),
    "ChordGNN": (["harmony"], {"method": "chordgnn"}),
    "ChordGNN, alternative numerals": (
        ["harmony"],
        {"method": "chordgnn", "numerals": "alternative"},
    ),
    "ChordGNN with post-processing": (["harmony"], {"method": "chordgnn", "post": True}),
    "Stochastic GraphSMOTE": (["cadence"], {"method": "graphsmote", "note_width": 64}),
    "onset pooling with SMOTE": (["cadence"], {"method": "onset-smote"}),
    **{
        f"note encoder, {conv}": (BOTH, NOTE | {"conv": conv})
        for conv in ("sage", "resgated", "musgconv", "musgconv-forwarding")
    },
    **{
        f"{encoder} encoder, sage": (BOTH, NOTE | {"encoder": encoder})
        for encoder in ("beat", "measure", "metrical", "hybrid")
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--every", type=int, default=1, help="use every n-th piece of each role")
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    options.out.touch()
    done = {json.loads(line)["name"] for line in options.out.read_text().splitlines()}
    with Context(load_settings()) as context:
        split = split_by_role(context, ["tonal"], ["dlc", "augmentednet"])
        pieces, valid = (
            list(load_pieces(context, members[:: options.every], BOTH))
            for members in (split.train, split.valid)
        )
    for name, (tasks, choices) in ROWS.items():
        if name in done:
            continue
        config = configure(tasks, EQUAL | choices | {"minutes": options.minutes})
        with tempfile.TemporaryDirectory() as folder:
            card, _ = train(Run(tasks, config, Path(folder)), pieces, valid, lambda *_: None)
        with options.out.open("a") as out:
            print(json.dumps({"name": name, "budget": card.budget, "valid": card.valid}), file=out)
    for line in options.out.read_text().splitlines():
        print(table_row(**json.loads(line)))


def table_row(
    name: str, budget: dict[str, float], valid: dict[str, dict[str, dict[str, float]]]
) -> str:
    harmony, cadence = valid.get("harmony", {}), valid.get("cadence", {}).get("dlc")
    numerals = [
        f"{100 * harmony[c]['numeral']:.1f}" if harmony else "" for c in ("augmentednet", "dlc")
    ]
    keys = [*(f"PAC F1 by {unit}" for unit in ("note", "onset", "beat")), "HC F1 by onset"]
    scores = [f"{cadence[key]:.2f}" if cadence else "" for key in keys]
    return "| " + " | ".join([name, f"{budget['onsets'] / 1000:,.0f}", *numerals, *scores]) + " |"


if __name__ == "__main__":
    main()
