"""Where the hymn rule applies, and what each of its three uses gains. See docs/models.md.

    python benchmarks/hymn_rule.py CORPORA {reach,gain} [--role valid]

CORPORA has `manifest.tsv`, and the folders that `_FOLDERS` names.
"""

import argparse
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
import torch
from following import Shares, report
from manifest_pieces import read_pieces

from ingest.files.manifest import read_manifest
from learners.analyze import analyze, network_of
from learners.cards import shipped_models
from learners.data.hymns import is_hymn
from learners.piece import Piece
from learners.tasks.harmony.metrics import agreement
from scoregraph.errors import InputError
from scoregraph.model.analysis import Cadence, Harmony
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score

_FOLDERS = ("figured/*.mxl", "patterns/corelli/*.krn", "lead-sheets/*.mxl", "chansons/*.mei")
_WITHOUT_FERMATAS = ("dlc", "augmentednet", "bps-fh", "vienna4x22")
"""Pitch arrays and MIDI."""
_USES = {
    "convention": "learners.network",
    "six-fours": "learners.tasks.harmony.decoder",
    "cadences": "learners.tasks.cadence.fermatas",
}
_PLACE = re.compile(r"(?<!\S)b(\d+(?:\.\d+)?)(?!\S)")


def reach(corpora: Path) -> None:
    """How many pieces of each corpus count as hymns."""
    rows = read_manifest(corpora / "manifest.tsv")
    rows = {path: row for path, row in rows.items() if row.corpus not in _WITHOUT_FERMATAS}
    for pattern in _FOLDERS:
        rows |= {path: Entry(corpus=path.parent.name) for path in sorted(corpora.glob(pattern))}
    network = network_of(shipped_models()["harmony"], "cpu")
    counts: Counter[str] = Counter()
    hymns: dict[str, list[str]] = defaultdict(list)
    for path, row in rows.items():
        try:
            pieces = read_pieces({path: row})
        except InputError:
            continue
        for piece in pieces:
            counts[piece.corpus] += 1
            if is_hymn(network.sample(piece.score)):
                hymns[piece.corpus].append(path.stem)
    for corpus, count in counts.items():
        print(f"{corpus}: {len(hymns[corpus])} of {count}", *hymns[corpus][:12])


def phrase_ends(score: Score, romantext: str) -> Iterator[int]:
    """The times of the last labels before the analyst's marks `||`."""
    measures = {measure.number: measure for measure in reversed(score.measures)}
    for number, line in re.findall(r"(?m)^m(\d+) (.*\|\|.*)$", romantext):
        if (measure := measures.get(number)) is None:
            continue
        unit = float(measure.meter.beat_quarters) * score.ticks_per_quarter
        for mark in re.finditer(r"\|\|(?!:)", line):
            beat = float(["1", *_PLACE.findall(line[: mark.start()])][-1])
            yield measure.onset_ticks - measure.lead_ticks + round((beat - 1) * unit)


def _near(times: Sequence[int], others: Sequence[int], reach_ticks: int) -> list[bool]:
    return [any(abs(time - other) <= reach_ticks for other in others) for time in times]


def gain(chorales: Sequence[tuple[Path, Piece]]) -> Shares:
    """Numerals by time, and cadences within a quarter note of the analysts' phrase ends."""
    shares: Shares = defaultdict(list)
    for path, piece in chorales:
        score, reference = piece.score, piece.readings("harmony")[0].of(Harmony)
        ends = list(phrase_ends(score, path.with_suffix(".rntxt").read_text()))
        for use, module in {"nothing": "", **_USES}.items():
            with patch(f"{module}.is_hymn", return_value=False) if module else nullcontext():
                harmony, cadence = analyze(score, shipped_models(), ["harmony", "cadence"])
            right, _ = agreement(score, reference, harmony.of(Harmony))
            shares[f"numerals, without {use}"].append(right["numeral"])
            if ends:
                found = [item.onset_ticks for item in cadence.of(Cadence)]
                recalled = _near(ends, found, score.ticks_per_quarter)
                precise = _near(found, ends, score.ticks_per_quarter)
                shares[f"phrase ends with a cadence, without {use}"].append(np.array(recalled))
                shares[f"cadences at a phrase end, without {use}"].append(np.array(precise))
    return shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("question", choices=["reach", "gain"])
    parser.add_argument("--role", choices=["valid", "test"], default="test")
    options = parser.parse_args()
    torch.set_num_threads(1)
    if options.question == "reach":
        reach(options.corpora)
        return
    chorales = [
        (path, piece)
        for path, row in read_manifest(options.corpora / "manifest.tsv").items()
        if row.corpus == "chorales" and row.roles.get("tonal") == options.role
        for piece in read_pieces({path: row})
        if piece.readings("harmony")
    ]
    report(gain(chorales))


if __name__ == "__main__":
    main()
