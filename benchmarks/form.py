"""Boundaries of BPS-FH: the published methods, equal spacing, and the shipped model.

    python benchmarks/form.py FOLDER

The published methods are scored on all sonatas but no. 11, as in their paper, and the model on
the odd numbers, which it was not trained on. In the files whose note values are halved, so are
the tolerances. Each cell is F1 within a bar and within a beat, with the end and without it.
The last has the 95% interval of the phrases within a bar.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from piece_figures import piece_figures

from ingest import read
from ingest.files.sources import find_scores
from learners.analyze import analyze, network_of
from learners.cards import shipped_models
from learners.published.form_methods import METHODS, boundaries
from learners.tasks.form.metrics import boundary_counts, starts_of
from scoregraph.model.analysis import LEVELS, Segment

CONVENTIONS = {"shipped": "", "shipped, in the convention of bps-fh": "bps-fh"}
EQUAL = {"section": 4, "theme": 14, "phrase": 46}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    tallies: dict[str, dict[int, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for file in find_scores(parser.parse_args().folder):
        reading, number = read(file.load()), int(file.path.stem)
        score, true = reading.score, reading.annotations[0].of(Segment)
        scale = 0.5 if score.measures[-1].meter.denominator == 8 else 1
        found = {
            name: analyze(score, shipped_models(), ["form"], convention=convention)[0].of(Segment)
            for name, convention in CONVENTIONS.items()
            if number % 2
        }
        for level in LEVELS:
            rows = {name: starts_of(segments, level) for name, segments in found.items()}
            if number != 11:
                rows["equal spacing"] = np.linspace(0, score.duration_ticks, EQUAL[level] + 1)[
                    1:-1
                ].tolist()
                rows |= {method: boundaries(score, method, level) for method in METHODS}
            for name, times in rows.items():
                tallies[name][number].update(
                    boundary_counts(score, level, starts_of(true, level), times, scale=scale)
                )
    task = network_of(shipped_models()["form"]).tasks["form"]
    for name, by_piece in tallies.items():
        figures = piece_figures(task, list(by_piece.values()))
        for ending in (", with the end", ""):
            cells = [
                " / ".join(
                    f"{figures[f'{level} F1 by {unit}{ending}']['pooled']:.3f}"
                    for unit in ("bar", "beat")
                )
                for level in reversed(LEVELS)
            ]
            cells.append("{low:.3f} to {high:.3f}".format(**figures[f"phrase F1 by bar{ending}"]))
            print(f"| {name}{ending} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
