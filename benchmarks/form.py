"""Boundaries of BPS-FH: the published methods, equal spacing, and the shipped model.

    python benchmarks/form.py FOLDER

The published methods are scored on all sonatas but no. 11, as in their paper, and the model on
the odd numbers, which it was not trained on. In the files whose note values are halved, so are
the tolerances. Each cell is F1 within a bar and within a beat, with the end and without it.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from ingest import read
from ingest.files.sources import find_scores
from learners.analyze import analyze
from learners.cards import shipped_models
from learners.published.form_methods import METHODS, boundaries
from learners.tasks.form.metrics import boundary_counts, form_figures, starts_of
from scoregraph.model.analysis import LEVELS, Segment

CONVENTIONS = {"shipped": "", "shipped, in the convention of bps-fh": "bps-fh"}
EQUAL = {"section": 4, "theme": 14, "phrase": 46}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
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
                totals[name].update(
                    boundary_counts(score, level, starts_of(true, level), times, scale=scale)
                )
    for name, counts in totals.items():
        figures = form_figures(counts)
        for ending in (", with the end", ""):
            cells = (
                " / ".join(
                    f"{figures[f'{level} F1 by {unit}{ending}']:.3f}" for unit in ("bar", "beat")
                )
                for level in reversed(LEVELS)
            )
            print(f"| {name}{ending} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
