"""The readers beside partitura and music21: notes a second, failures, and differing notes.

    python benchmarks/readers.py FOLDER... [--every N] [--skip music21]

Notes are compared by pitch and duration, with ties merged and without grace notes. Times are
those of one core, over the files that each reader can read.
"""

import argparse
import contextlib
import gc
import io
import time
import warnings
from collections import Counter
from pathlib import Path

import music21
import partitura

from ingest import SourceFile, read_all
from ingest.files.sources import find_scores

Pairs = list[tuple[int, float]]


def with_scoregraph(path: Path) -> Pairs:
    scores = [reading.score for reading in read_all(SourceFile(path.name, path.read_bytes()))]
    return [(n.midi, s.quarters(n.duration_ticks)) for s in scores for n in s.notes.rows()]


def with_partitura(path: Path) -> Pairs:
    parts = partitura.load_score(str(path)).parts
    return [(int(n["pitch"]), float(n["duration_quarter"])) for p in parts for n in p.note_array()]


def with_music21(path: Path) -> Pairs:
    piece = music21.converter.parse(path, forceSource=True, storePickle=False).stripTies()
    notes = piece.flatten().notes.getElementsNotOfClass("Harmony")
    return [(pitch.midi, float(note.quarterLength)) for note in notes for pitch in note.pitches]


READERS = {"scoregraph": with_scoregraph, "partitura": with_partitura, "music21": with_music21}


def compare(paths: list[Path], names: list[str]) -> dict[str, Counter[str]]:
    totals = {name: Counter[str]() for name in names}
    for path in paths:
        ours = None
        for name in names:
            # No reader pays for collecting what another has left behind.
            gc.collect()
            gc.freeze()
            started = time.process_time()
            try:
                with contextlib.redirect_stdout(io.StringIO()):
                    found = READERS[name](path)
            except Exception:
                totals[name]["fails"] += 1
                print(f"  {name} fails on {path.name}")
                continue
            totals[name].update(ms=round(1000 * (time.process_time() - started)), notes=len(found))
            notes = Counter((pitch, round(length, 3)) for pitch, length in found if length)
            if name == "scoregraph":
                ours = notes
            elif ours is not None and notes != ours:
                totals[name].update(differs=1, odd=(ours - notes).total())
                only = [list(a - b)[:3] for a, b in ((ours, notes), (notes, ours))]
                print(f"  {path.name}: only here {only[0]}, only in {name} {only[1]}")
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--skip", action="append", default=[], choices=list(READERS)[1:])
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for folder in options.folders:
        paths = [f.path for f in find_scores(folder) if f.path.suffix != ".mid"][:: options.every]
        for name, t in compare(paths, [n for n in READERS if n not in options.skip]).items():
            rate = 1000 * t["notes"] / (t["ms"] or 1)
            print(
                f"{folder.name}, {len(paths)} files, {name}: {rate:,.0f}"
                f" notes/s, fails on {t['fails']}, differs on {t['differs']} in {t['odd']} of "
                f"{t['notes']:,} notes",
                flush=True,
            )


if __name__ == "__main__":
    main()
