"""Harmony from the test pieces' score files, beside that from their pitch arrays.

    python benchmarks/score_files.py FOLDER

FOLDER is `augmentednet`. Both readings of a piece are scored against the pitch array's labels.
"""

import argparse
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from ingest import read
from ingest.files.sources import find_scores
from ingest.results import Reading
from learners.analyze import analyze
from learners.cards import shipped_models
from learners.tasks.harmony.metrics import harmony_counts, harmony_figures
from scoregraph.model.analysis import Harmony
from scoregraph.model.score import Score


def reading(path: Path) -> Reading:
    return read(next(iter(find_scores(path))).load())


def predicted(score: Score, ticks_per_quarter: int) -> list[Harmony]:
    (layer,) = analyze(score, shipped_models(), ["harmony"], convention="augmentednet")
    scale = ticks_per_quarter / score.ticks_per_quarter
    spans = [(h, round(h.onset_ticks * scale), round(h.offset_ticks * scale)) for h in layer.items]
    return [replace(h, onset_ticks=start, duration_ticks=end - start) for h, start, end in spans]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for path in sorted((folder / "test-scores").iterdir()):
        array = reading(folder / f"{path.stem}_joint.tsv.gz")
        (labels,) = (layer.items for layer in array.annotations if layer.task == "harmony")
        for name, score in (("pitch arrays", array.score), ("score files", reading(path).score)):
            found = predicted(score, array.score.ticks_per_quarter)
            tallies[name].update(harmony_counts(array.score, labels, found))
    for name, tally in tallies.items():
        print(name, {part: round(share, 4) for part, share in harmony_figures(tally).items()})


if __name__ == "__main__":
    main()
