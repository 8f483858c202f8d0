"""The faithfulness of explanations, beside the notes that lie nearest to the cadence.

    python benchmarks/explanations.py MANIFEST [--cadences 100]

First by the protocol of Karystinaios (2024, table 9.1), on those of its pieces that the manifest
has: every cadence that the model finds, with the best ten relations of each type. Then at equal
and small sizes, on one cadence from each of as many `dlc` pieces.
"""

import argparse
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import get_args

import numpy as np
import torch
from manifest_pieces import read_pieces, split_manifest
from torch import Tensor

from ingest.files.manifest import read_manifest
from learners.analyze import Analyst, network_of
from learners.cards import shipped_models
from learners.explanation.explain import attribute, characterization, fidelity, subgraph
from learners.explanation.neighbourhood import Neighbourhood
from learners.piece import Piece
from scoregraph.bootstrap import interval, resampled_sums
from workers.jobs.explanation import Question

METHODS = get_args(Question.model_fields["method"].annotation)
THESIS = ("wtc1f01.krn", "wtc1f02.krn", "wtc1f05.krn", "K280-2.tsv.gz", "K331-1.tsv.gz")
SIZES = (4, 8, 16, 32)
Outcomes = dict[str, list[tuple[float, float]]]
"""By the name of a row, fidelity+ and fidelity- of each cadence."""


def cadences_of(piece: Piece) -> Iterator[tuple[Neighbourhood, Tensor]]:
    """In random order. Each comes with how near its notes are; of two as near, the earlier wins."""
    models = shipped_models()
    analyst, network = Analyst(piece.score, models), network_of(models["cadence"])
    evidence, cadences = analyst.predictions.evidence("cadence"), analyst.layer("cadence").items
    for cadence in random.sample(cadences, len(cadences)):
        around = Neighbourhood(network, "cadence", evidence, cadence)
        ticks = piece.score.notes.onset_ticks[around.written_notes]
        yield around, -torch.from_numpy(np.abs(ticks - cadence.onset_ticks + 0.25))


def of_best_notes(around: Neighbourhood, importance: Tensor, size: int) -> tuple[float, float]:
    """The fidelities of so many notes, with the relations among them."""
    notes = torch.zeros(len(importance), dtype=torch.bool)
    notes[importance.topk(min(size, len(importance))).indices] = True
    return _fidelities(around, notes, notes[around.relations[1:]].all(0))


def _fidelities(around: Neighbourhood, notes: Tensor, relations: Tensor) -> tuple[float, float]:
    found = fidelity(around, notes, relations)
    return found["fidelity_plus"], found["fidelity_minus"]


def as_in_the_thesis(piece: Piece) -> Outcomes:
    """The baselines have as many notes as the product's own method marks."""
    outcomes: Outcomes = defaultdict(list)
    for around, nearness in cadences_of(piece):
        masks = {m: subgraph(around, *attribute(around, m)[:2], Question().k) for m in METHODS}
        for method, (notes, relations) in masks.items():
            outcomes[method].append(_fidelities(around, notes, relations))
        size = int(masks[Question().method][0].sum())
        outcomes["nearest"].append(of_best_notes(around, nearness, size))
        outcomes["random"].append(of_best_notes(around, torch.rand(len(nearness)), size))
    return outcomes


def at_small_sizes(pieces: Sequence[Piece], count: int) -> Outcomes:
    outcomes: Outcomes = defaultdict(list)
    firsts = (next(cadences_of(piece), None) for piece in random.sample(pieces, len(pieces)))
    for _, (around, nearness) in zip(range(count), filter(None, firsts), strict=False):
        importances = {method: attribute(around, method)[0] for method in METHODS}
        for name, importance in (importances | {"nearest": nearness}).items():
            for size in SIZES:
                outcomes[f"{name}, {size} notes"].append(of_best_notes(around, importance, size))
    return outcomes


def show(title: str, outcomes: Outcomes) -> None:
    """The characterization of the mean fidelities, with a 95% interval over the cadences."""
    print(title)
    for name, pairs in outcomes.items():
        draws = resampled_sums(pairs) / len(pairs)
        low, high = interval([characterization(*draw) for draw in draws])
        plus, minus = np.mean(pairs, axis=0)
        print(
            f"  {name:34} {characterization(plus, minus):.2f} ({low:.2f} to {high:.2f}); "
            f"fidelity+ {plus:.2f}, fidelity- {minus:.2f}, {len(pairs)} cadences",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--cadences", type=int, default=100)
    parser.add_argument("--role", choices=["valid", "test"], default="test")
    options = parser.parse_args()
    random.seed(0)
    torch.manual_seed(0)
    torch.set_num_threads(1)
    manifest = read_manifest(options.manifest)
    for piece in read_pieces({path: row for path, row in manifest.items() if path.name in THESIS}):
        show(piece.score.title, as_in_the_thesis(piece))
    rows = getattr(split_manifest(manifest, "cadence", ["dlc"]), options.role)
    show("dlc", at_small_sizes(read_pieces(rows), options.cadences))


if __name__ == "__main__":
    main()
