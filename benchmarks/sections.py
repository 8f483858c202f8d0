"""How well the parts of Beethoven's sonata forms are named.

    python benchmarks/sections.py CORPORA [--ship]

The regressions that place the starts are cross-validated by sonata, and `--ship` writes those that
are fitted to all. A movement is a sonata form if the table gives it a recapitulation. The table
numbers the measures as printed editions do, and some files do not, so both numberings are counted.
"""

import argparse
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import torch
from pattern_tables import Labelled, read_table

from learners.analyze import network_of
from learners.cards import shipped_models
from learners.predictions import Predictions
from learners.task import Evidence
from learners.tasks.form.sonata import sonata_outline
from learners.tasks.form.sonata_starts import (
    RANKED,
    WEIGHTS_FILE,
    Features,
    Weights,
    fit_weights,
    start_features,
)
from learners.tasks.form.task import FormTask
from scoregraph.model.analysis import FUNCTIONS
from scoregraph.model.score import Score

_FOLDS = 8


@dataclass(frozen=True)
class Movement:
    """A sonata form, with what the models see in it."""

    piece: Labelled
    numbers: dict[str, str]
    """By part, the annotators' measure."""
    evidence: Evidence
    features: dict[str, Features]
    """Empty if it is not taken for a sonata form."""

    def start(self, part: str) -> int:
        score = self.piece.score
        return printed_places(score).get(int(self.numbers[part]), len(score.measures) - 1)


def printed_places(score: Score) -> dict[int, int]:
    """For each printed number its position. Upbeats and first endings do not count."""
    places, quarters = {0: 0}, Fraction(0)
    for place, measure in enumerate(score.measures):
        length = Fraction(measure.duration_ticks, score.ticks_per_quarter)
        completes = 0 < quarters <= measure.meter.quarters - length
        upbeat = not place and length < measure.meter.quarters
        if not (completes or upbeat or measure.ending == "1"):
            places[len(places)] = place
        quarters = length if length < measure.meter.quarters and place else Fraction(0)
    return places


def fitted(movements: Sequence[Movement]) -> Weights:
    known = [x for x in movements if x.features]
    return {
        part: fit_weights([(x.features[part], x.start(part)) for x in known if part in x.numbers])
        for part in RANKED
    }


def counts_of(movement: Movement, task: FormTask) -> Counter[str]:
    score, counts = movement.piece.score, Counter[str]()
    found = {x.function: x.onset_ticks for x in reversed(task.decode(movement.evidence))}
    counts["codas that the table lacks"] = "coda" in found and "coda" not in movement.numbers
    for part in (part for part in FUNCTIONS if part in movement.numbers):
        counts.update(["starts", f"{part}s"])
        if part not in found:
            continue
        place = score.measures.index(score.measure_at(found[part]))
        if abs(place - movement.start(part)) <= 1:
            counts.update(["starts within a bar", f"{part}s within a bar"])
        if abs(place - movement.piece.position(movement.numbers[part])) <= 1:
            counts.update(["starts within a bar by the files' numbers"])
    return counts


@torch.no_grad()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--ship", action="store_true")
    options = parser.parse_args()
    torch.set_num_threads(1)
    networks = {name: network_of(model, "cpu") for name, model in shipped_models().items()}
    task, movements, counts = networks["form"].tasks["form"], [], Counter[str]()
    for piece in read_table(options.corpora, "beethoven-sections.tsv"):
        numbers = {row["name"].split()[0].lower(): row["measure"] for row in reversed(piece.rows)}
        outline = sonata_outline(piece.score)
        if "recapitulation" not in numbers:
            counts.update({"other forms": 1, "other forms with names": outline is not None})
            continue
        evidence = Predictions(piece.score, networks.get, None).evidence("form")
        features = start_features(outline, evidence, task.shares(evidence)) if outline else {}
        movements.append(Movement(piece, numbers, evidence, features))
    for fold in range(_FOLDS):
        held_out = [x for x in movements if int(x.piece.work) % _FOLDS == fold]
        task.sonata_weights = fitted([x for x in movements if int(x.piece.work) % _FOLDS != fold])
        for movement in held_out:
            counts.update(counts_of(movement, task))
    print(*(f"{name}: {count}" for name, count in sorted(counts.items())), sep="\n")
    if options.ship:
        WEIGHTS_FILE.write_text(json.dumps(fitted(movements), indent=1) + "\n")


if __name__ == "__main__":
    main()
