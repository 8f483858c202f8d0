"""Numerals in When in Rome's songs that no training corpus has. See docs/models.md.

    python benchmarks/songs.py MANIFEST FOLDER [--weights FOLDER ...]

FOLDER has a folder for each song, with `score.mxl` and `analysis.txt`. A song is left out if the
manifest's `augmentednet` or `dlc` has its music. With two models, the gain of the second is given.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
import torch
from manifest_pieces import read_pieces
from piece_figures import describe, piece_figures

from ingest.files.manifest import read_manifest
from learners.analyze import network_of
from learners.cards import SHIPPED, models_in
from learners.piece import Piece
from learners.training.evaluation import piece_tallies
from scoregraph.bootstrap import interval
from scoregraph.editions.pieces import piece_sketch
from scoregraph.model.catalog import Entry

_SHARED = 0.1
"""Of a song's sketch. Other music has next to none of it."""


def unknown_songs(manifest: Path, folder: Path) -> list[Piece]:
    """Those that share no music with a labelled piece."""
    rows = {p: x for p, x in read_manifest(manifest).items() if x.corpus in ("augmentednet", "dlc")}
    known = [set(piece_sketch(piece.score)) for piece in read_pieces(rows)]
    songs = read_pieces({p: Entry(corpus="songs") for p in sorted(folder.glob("*/score.mxl"))})
    sketches = (set(piece_sketch(song.score)) for song in songs)
    return [
        song
        for song, own in zip(songs, sketches, strict=True)
        if all(len(own & other) < _SHARED * len(own) for other in known)
    ]


def numeral(tallies: list[Counter[str]], chosen: np.ndarray) -> float:
    """The share of time in some of the songs."""
    right, time = (sum(tallies[i][name] for i in chosen) for name in ("numeral", "confidences"))
    return right / time


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weights", type=Path, nargs="+", default=[SHIPPED])
    options = parser.parse_args()
    torch.set_num_threads(1)
    songs, found = unknown_songs(options.manifest, options.folder), []
    print(len(songs), "songs:", "; ".join(song.score.title for song in songs))
    for weights in options.weights:
        network = network_of(models_in(weights)["harmony"], "cpu")
        networks = dict.fromkeys(network.tasks, network)
        found.append(piece_tallies(networks, songs, ["harmony"])["harmony"]["songs"])
        for metric, figure in piece_figures(network.tasks["harmony"], found[-1]).items():
            print(f"{weights.name} {metric}: {describe(figure)}")
    if found[1:]:
        draws = np.random.default_rng(0).integers(len(found[0]), size=(1000, len(found[0])))
        low, high = interval([numeral(found[1], x) - numeral(found[0], x) for x in draws])
        print(f"gain in the numeral: {low:.3f} to {high:.3f}")


if __name__ == "__main__":
    main()
