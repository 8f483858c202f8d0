"""The accuracy of the shipped models as a user gets it, with 95% intervals over pieces.

    python benchmarks/accuracy.py MANIFEST TASK [TASK ...] [--role valid] [--weights FOLDER]

Reads the files that the manifest lists, so it needs no database. The tasks must be of one family,
such as harmony and cadence. Every piece gets the general convention, unless `--own-convention`
gives it that of its corpus.
"""

import argparse
from pathlib import Path

import torch
from manifest_pieces import read_pieces, split_manifest
from piece_figures import describe, piece_figures

from ingest.files.manifest import read_manifest
from learners.analyze import network_of
from learners.cards import models_in, shipped_models
from learners.training.evaluation import piece_tallies


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("tasks", nargs="+")
    parser.add_argument("--role", choices=["valid", "test"], default="test")
    parser.add_argument("--corpus", nargs="+", help="by default all that have the role")
    parser.add_argument("--weights", type=Path, help="a folder laid out like learners/weights")
    parser.add_argument("--own-convention", action="store_true")
    parser.add_argument("--unspelled", action="store_true", help="take each score for MIDI")
    options = parser.parse_args()
    torch.set_num_threads(1)
    manifest = read_manifest(options.manifest)
    corpora = options.corpus or {row.corpus for row in manifest.values()}
    rows = getattr(split_manifest(manifest, options.tasks[0], corpora), options.role)
    models = models_in(options.weights) if options.weights else shipped_models()
    networks = {task: network_of(model, "cpu") for task, model in models.items()}
    found = piece_tallies(
        networks,
        read_pieces(rows),
        options.tasks,
        None if options.own_convention else "",
        unspelled=options.unspelled,
    )
    for name, by_corpus in found.items():
        for corpus, tallies in sorted(by_corpus.items()):
            print(f"{name} in {corpus}, {len(tallies)} pieces")
            for metric, figure in piece_figures(networks[name].tasks[name], tallies).items():
                print(f"  {metric}: {describe(figure)}")


if __name__ == "__main__":
    main()
