"""How many figures and chord symbols read back from our exports.

Each file is written three times: into itself with some signs corrected and one removed, and
rebuilt as MusicXML and as MEI. It must also stay byte for byte if nothing is corrected.

    python benchmarks/stated_exports.py SHARED --sample 25
"""

import argparse
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ingest import SourceFile, read
from ingest.export.exporting import write_score
from ingest.export.formats import format_for
from ingest.files.containers import unpacked
from ingest.formats.detection import score_format
from scoregraph.model.analysis import Analysis, ChordSymbol, Figures
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS, chord_symbol
from scoregraph.model.wording import wording

SETS = ("figured/*.mxl", "patterns/corelli/*.krn", "lead-sheets/*.mxl")
CORRECTIONS = 5


def signs(score: Score, layers: Sequence[Analysis]) -> set[tuple[float, str, int]]:
    """The onset and the text of each, and how many bass notes a figure lasts."""
    return {
        (score.quarters(x.onset_ticks), wording(x), len(x.notes) if isinstance(x, Figures) else 0)
        for layer in layers
        for x in layer.items
        if isinstance(x, Figures | ChordSymbol)
    }


def corrected(score: Score, layer: Analysis, chance: random.Random) -> Analysis:
    items = list(layer.items)
    for index in chance.sample(range(len(items)), min(CORRECTIONS, len(items))):
        old = items[index]
        if isinstance(old, Figures):
            items[index] = replace(old, figures=("#6", "4"), held=())
        elif isinstance(old, ChordSymbol):
            items[index] = chord_symbol(score, "Eb7(#9)/G", old.onset_ticks, old.duration_ticks)
    del items[len(items) // 2]
    return replace(layer, items=tuple(items))


def measure(path: Path, chance: random.Random) -> Counter[str]:
    data = unpacked(path.read_bytes())
    reading, own = read(SourceFile(path.name, data)), format_for(score_format(data) or "")
    score, layers = reading.score, [x for x in reading.annotations if x.task in STATED_TASKS]
    counts = Counter(files=1, untouched=int(write_score(own, score, layers, data).data == data))
    exports = [
        (own, [corrected(score, layer, chance) for layer in layers], data),
        *((format_for(name), layers, None) for name in ("musicxml", "mei")),
    ]
    for to, written, original in exports:
        again = read(SourceFile("export", write_score(to, score, written, original).data))
        wanted, found = signs(score, written), signs(again.score, again.annotations)
        counts.update(written=len(wanted), lost=len(wanted - found), extra=len(found - wanted))
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--sample", type=int, default=25, help="Files of each set.")
    options, chance = parser.parse_args(), random.Random(0)
    for pattern in SETS:
        paths, total = sorted((options.shared / "corpora").glob(pattern)), Counter[str]()
        for path in chance.sample(paths, min(options.sample, len(paths))):
            total.update(measure(path, chance))
        print(pattern, dict(total), flush=True)


if __name__ == "__main__":
    main()
