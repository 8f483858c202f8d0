"""Write the sketches of the pieces that the shipped models were trained on. See docs/training.md.

    python benchmarks/known_pieces.py PATH...

Each path is a manifest, or a folder of training scores that no manifest lists. Earlier sketches
stay as long as a card has their piece, so only a new model's data is needed. No card changes.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from ingest import read_all
from ingest.files.manifest import read_manifest
from ingest.files.sources import find_scores
from learners.cards import shipped_models
from learners.learned import SHIPPED_SKETCHES, fingerprint_of, shipped_sketches, shortened
from scoregraph.editions.pieces import piece_sketch
from scoregraph.model.score import Score


def named_scores(paths: Sequence[Path]) -> Iterator[tuple[str, Score]]:
    """Each score under its work, or else under its id."""
    for manifest in filter(Path.is_file, paths):
        for path, row in read_manifest(manifest).items():
            for reading in read_all(find_scores(path)[0].load(), row):
                yield row.work or reading.score.id, reading.score
    for folder in filter(Path.is_dir, paths):
        for found in find_scores(folder):
            for reading in read_all(found.load()):
                yield reading.score.id, reading.score


def write_sketches(scores: Iterable[tuple[str, Score]]) -> int:
    """Of those that a card has a fingerprint of. Returns their number."""
    known = {x for model in shipped_models().values() for x in model.card.trained_on.split()}
    rows = {(mark, tuple(sketch)) for mark, sketch in shipped_sketches() if mark in known}
    for name, score in scores:
        for fingerprint in known & {fingerprint_of(name), fingerprint_of(score.id)}:
            rows.add((fingerprint, shortened(piece_sketch(score))))
    kept = sorted((row for row in rows if row[1]), key=lambda row: (row[1], row[0]))
    np.savez_compressed(
        SHIPPED_SKETCHES,
        marks=np.array([fingerprint for fingerprint, _ in kept]),
        hashes=np.concatenate([sketch for _, sketch in kept]).astype(np.uint32),
        ends=np.cumsum([len(sketch) for _, sketch in kept]),
    )
    return len(kept)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="+")
    paths = parser.parse_args().paths
    if missing := [path for path in paths if not path.exists()]:
        parser.error(f"there is no {missing[0]}.")
    print(write_sketches(named_scores(paths)), "sketches")


if __name__ == "__main__":
    main()
