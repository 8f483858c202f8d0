"""The order of playing beside that of other sources.

    python benchmarks/playing_order.py SHARED

SHARED has `corpora/piano`, `corpora/dlc`, and anywhere DCML's tables and kern files.

- dlc: a MusicXML file of `piano`, against the same piece as ms3 has unfolded it. Measures in which
  no note starts are left out, and so are pieces whose measures are counted otherwise.
- next: a MuseScore file, against the column `next` of its table of measures.
- kern: the barlines and words alone, against the file's own list of sections.
"""

import argparse
import csv
import gzip
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ingest import SourceFile, read_all
from ingest.building.expansions import listed_order
from ingest.files.encoding import decode
from ingest.formats.kern.spines import read_kern
from scoregraph.errors import InputError
from scoregraph.model.score import Score


class Pair(NamedTuple):
    path: Path
    score: Score
    ours: list[int]
    theirs: list[int]


def read(path: Path) -> Score:
    return read_all(SourceFile(path.name, path.read_bytes()))[0].score


def with_dlc(shared: Path) -> Iterator[Pair]:
    for path in sorted(shared.glob("corpora/piano/*/*.mxl")):
        corpus = path.parent.name.replace("mozart_sonatas", "mozart_piano_sonatas")
        if not (table := shared / f"corpora/dlc/{corpus}/{path.stem}.tsv.gz").exists():
            continue
        with gzip.open(table, "rt") as lines:
            rows = csv.DictReader(lines, delimiter="\t")
            passes = {int(row["mc_playthrough"]): int(row["mc"]) - 1 for row in rows}
        theirs, score = [passes[number] for number in sorted(passes)], read(path)
        struck = set(score.locate(score.notes.onset_ticks).measure_index.tolist())
        if max(struck) <= max(theirs) < len(score.measures):
            both = struck & set(theirs)
            ours = [position for position in score.order.positions if position in both]
            yield Pair(path, score, ours, [position for position in theirs if position in both])


def with_next(shared: Path) -> Iterator[Pair]:
    for table in sorted(shared.rglob("measures/*.measures.tsv")):
        path = table.parent.parent / "MS3" / table.name.replace(".measures.tsv", ".mscx")
        with table.open() as lines:
            rows = csv.DictReader(lines, delimiter="\t")
            following = {int(row["mc"]): list(map(int, row["next"].split(","))) for row in rows}
        theirs, count = [], 1
        visits: Counter[int] = Counter()
        # Each visit to a measure takes its next entry, and after the last the first again.
        while count > 0 and len(theirs) < 10 * len(following):
            theirs.append(count - 1)
            visits[count] += 1
            count = following[count][(visits[count] - 1) % len(following[count])]
        score = read(path)
        yield Pair(path, score, list(score.order.positions), theirs)


def with_kern(shared: Path) -> Iterator[Pair]:
    for path in sorted(shared.rglob("*.krn")):
        if b"*>[" not in (data := path.read_bytes()):
            continue
        try:
            draft = read_kern(decode(data))[0]
        except InputError:
            continue
        if draft.expansion:
            score = replace(draft, expansion=None).finish()
            theirs = listed_order(score.measures, draft.expansion)
            yield Pair(path, score, list(score.order.positions), theirs)


def runs(positions: Sequence[int]) -> str:
    """Such as `0-7 0-6 8-15`."""
    found: list[list[int]] = []
    for position in positions:
        if found and position == found[-1][1] + 1:
            found[-1][1] = position
        else:
            found.append([position, position])
    return " ".join(f"{first}-{last}" for first, last in found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    shared = parser.parse_args().shared
    for name, source in {"next": with_next, "kern": with_kern, "dlc": with_dlc}.items():
        counts: Counter[str] = Counter()
        for path, score, ours, theirs in source(shared):
            kinds = {step.kind for step in score.order.steps}
            kind = (
                "written order"
                if kinds <= {"next"} and theirs == sorted(set(theirs))
                else "repeats"
            )
            kind = "jumps" if kinds & {"da capo", "dal segno"} else kind
            counts[kind] += 1
            counts[f"{kind}, same"] += ours == theirs
            if ours != theirs:
                print(f"  {path.relative_to(shared)}\n    ours   {runs(ours)}")
                print(f"    theirs {runs(theirs)}")
        print(name, dict(sorted(counts.items())), flush=True)


if __name__ == "__main__":
    main()
