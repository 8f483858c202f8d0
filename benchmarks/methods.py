"""The published methods beside the shipped designs, at an equal training budget.

    python benchmarks/methods.py tonal --minutes 1 --out results.jsonl

The first argument is `tonal`, `lines`, `voices` or `spelling`. Needs a running platform that holds
the corpora with their roles. Each method trains on `train` with the same sampler, optimiser and
width, and is scored on `valid`. Finished rows are kept in the output file, so a run can resume.
"""

import argparse
import json
import tempfile
from pathlib import Path

from learners.config import configure
from learners.training.trainer import Run, train
from scoregraph.settings import load_settings
from workers.runtime.context import Context
from workers.services.datasets import load_pieces, split_for

BOTH = ["harmony", "cadence"]
# The published widths and dropout learn next to nothing in a few minutes on a processor.
EQUAL = {"width": 64, "dropout": 0, "rate": 0.008, "window": 128, "windows": 8}
NOTE = {"encoder": "note", "note_layers": 3, "hops": 3}
TONAL: dict[str, tuple[list[str], dict[str, object]]] = {
    "pyramid (shipped design)": (BOTH, {"note_width": 32}),
    "ChordGNN": (["harmony"], {"method": "chordgnn"}),
    "ChordGNN, alternative numerals": (
        ["harmony"],
        {"method": "chordgnn", "numerals": "alternative"},
    ),
    "ChordGNN with post-processing": (["harmony"], {"method": "chordgnn", "post": True}),
    "Stochastic GraphSMOTE": (
        ["cadence"],
        {"method": "graphsmote", "note_width": 64, "laplacian": 0},
    ),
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
VOICES = ["voices", "chords", "staves"]
GROUPS = {
    "tonal": (["dlc", "augmentednet"], TONAL),
    "lines": (
        ["chorales", "wtc1", "wtc2", "mozart-quartets"],
        {"pyramid": (["lines"], {}), "GMTT": (["lines"], {"method": "gmtt", "note_width": 64})},
    ),
    "voices": (
        ["piano"],
        {
            "pyramid": (VOICES, {}),
            "Cluster and Separate": (VOICES, {"method": "cluster-and-separate", "note_width": 64}),
        },
    ),
    "spelling": (
        ["asap", "piano"],
        {
            name: (["spelling"], {"encoder": name, "note_layers": 2})
            for name in ("pyramid", "hybrid")
        },
    ),
}
SHOWN = (
    "numeral", "PAC F1 by note", "PAC F1 by onset", "PAC F1 by beat", "HC F1 by onset", "link F1",
    "staff accuracy", "chord F1", "voice F1", "spelling", "key signature",
)  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=GROUPS)
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--every", type=int, default=1, help="use every n-th training piece")
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    options.out.touch()
    done = {json.loads(line)["name"] for line in options.out.read_text().splitlines()}
    corpora, rows = GROUPS[options.group]
    names = next(iter(rows.values()))[0]
    with Context(load_settings()) as context:
        split = split_for(context, names[0], corpora)
        chosen = (split.train[:: options.every], split.valid[:: min(options.every, 2)])
        pieces, valid = (list(load_pieces(context, members, names)) for members in chosen)
    for name, (tasks, choices) in rows.items():
        if name in done:
            continue
        config = configure(tasks, EQUAL | choices | {"minutes": options.minutes})
        with tempfile.TemporaryDirectory() as folder:
            card, _ = train(Run(tasks, config, Path(folder)), pieces, valid, lambda *_: None)
        with options.out.open("a") as out:
            print(json.dumps({"name": name, "budget": card.budget, "valid": card.valid}), file=out)
    for row in map(json.loads, options.out.read_text().splitlines()):
        figures = [
            f"{corpus} {name} {value:.3f}"
            for corpora in row["valid"].values()
            for corpus, own in corpora.items()
            for name, value in own.items()
            if name in SHOWN
        ]
        print(row["name"], f"{row['budget']['onsets']:,} onsets", *figures, sep="; ")


if __name__ == "__main__":
    main()
