"""The idioms that the pieces of each corpus get from their notes. See docs/idioms.md.

    python benchmarks/idioms.py CORPORA [--split test] [--bare]

CORPORA has `manifest.tsv` and the folders beside it. No piece keeps its date or its composer. With
`--bare` it also loses its fermatas, figures and chord symbols, which MIDI would not have either.
"""

import argparse
import csv
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import manifest_pieces
from music21 import corpus as music21_corpus

from ingest.files.manifest import read_manifest
from learners.piece import Piece
from scoregraph.model.catalog import Entry
from scoregraph.model.idiom_rules import find_idiom
from scoregraph.model.idioms import IDIOMS

_FOLDERS = ("masses", "figured", "lead-sheets", "patterns/corelli")
_OF_MUSIC21 = {
    "palestrina": 10, "monteverdi": 1, "trecento": 1, "ryansMammoth": 10, "schoenberg": 1,
    "webern": 1,
}  # fmt: skip
"""Every so many files of each are taken."""
_SUFFIXES = (".mei", ".mxl", ".xml", ".musicxml", ".krn", ".abc")


def group_of(row: Entry) -> str:
    """The manifest's corpus, and for `dlc` its time."""
    if row.corpus != "dlc":
        return row.corpus or ""
    if row.year is None:
        return "dlc without a year"
    if row.year < 1700:
        return "dlc before 1700"
    return "dlc 1700 to 1900" if row.year <= 1900 else "dlc after 1900"


def score_files(folder: Path) -> list[Path]:
    """Without those that are empty."""
    return sorted(x for x in folder.rglob("*") if x.suffix in _SUFFIXES and x.stat().st_size)


def rows_of(corpora: Path, split: str) -> Iterator[tuple[Path, Entry]]:
    """Only the manifest and the chansons have test pieces; the latter's are the modal cadences'."""

    def is_chosen(*, is_test: bool) -> bool:
        return split == "all" or is_test == (split == "test")

    for path, row in read_manifest(corpora / "manifest.tsv").items():
        if is_chosen(is_test=row.roles.get("tonal") == "test"):
            yield path, replace(row, corpus=group_of(row))
    with (corpora / "chansons" / "cadences.tsv").open() as table:
        test = sorted({row["piece"] for row in csv.DictReader(table, delimiter="\t")})[3::4]
    for path in score_files(corpora / "chansons"):
        if is_chosen(is_test=path.stem in test):
            yield path, Entry(corpus="chansons")
    if split == "test":
        return
    for name in _FOLDERS:
        yield from ((path, Entry(corpus=name)) for path in score_files(corpora / name))
    for name, step in _OF_MUSIC21.items():
        paths = score_files(Path(music21_corpus.__file__).parent / name)[::step]
        yield from ((path, Entry(corpus=f"music21 {name}")) for path in paths)


def undated(piece: Piece, *, bare: bool) -> Piece:
    """With nothing but what the rules are meant to go by."""
    score = replace(piece.score, composer="", metadata={})
    return Piece(replace(score, marks=())) if bare else replace(piece, score=score)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--split", choices=("all", "tuning", "test"), default="all")
    parser.add_argument("--bare", action="store_true")
    options = parser.parse_args()
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    seconds, notes = 0.0, 0
    for path, row in rows_of(options.corpora, options.split):
        for read in manifest_pieces.read_pieces({path: row}):
            piece, start = undated(read, bare=options.bare), time.process_time()
            counts[row.corpus or ""][find_idiom(piece.score, piece.layers).name] += 1
            seconds, notes = seconds + time.process_time() - start, notes + len(piece.score.notes)
    print("| corpus | pieces |", " | ".join(IDIOMS), "|")
    for name, found in counts.items():
        print(f"| {name} | {found.total()} |", " | ".join(str(found[x]) for x in IDIOMS), "|")
    pieces = sum(found.total() for found in counts.values())
    print(f"{1000 * seconds / pieces:.1f} ms for a piece, of {notes // pieces} notes on average")


if __name__ == "__main__":
    main()
