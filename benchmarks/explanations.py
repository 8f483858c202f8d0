"""The faithfulness of explanations, beside a random subgraph of the same size.

    python benchmarks/explanations.py [--cadences 100]

Needs a running platform that holds `dlc` with its roles. One predicted cadence is drawn from each
of as many test pieces.
"""

import argparse
import random
import time
from collections import defaultdict
from typing import get_args

import numpy as np
import torch

from learners.analyze import Analyst, network_of
from learners.cards import shipped_models
from learners.explanation.explain import attribute, characterization, fidelity, subgraph
from learners.explanation.neighbourhood import Neighbourhood
from scoregraph.settings import load_settings
from workers.jobs.explanation import Question
from workers.runtime.context import Context
from workers.services.datasets import load_pieces, split_for


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cadences", type=int, default=100)
    parser.add_argument("--role", default="test")
    options, dice, rows = parser.parse_args(), random.Random(0), defaultdict(list)
    torch.manual_seed(0)
    network = network_of(shipped_models()["cadence"])
    with Context(load_settings()) as context:
        members = getattr(split_for(context, "cadence", ["dlc"]), options.role)
        for piece in load_pieces(context, dice.sample(members, len(members)), ()):
            analyst = Analyst(piece.score, shipped_models(), "dlc")
            if not (cadences := analyst.layer("cadence").items):
                continue
            around = Neighbourhood(
                network, "cadence", analyst.predictions.evidence("cadence"), dice.choice(cadences)
            )
            for method in reversed(get_args(Question.model_fields["method"].annotation)):
                started = time.perf_counter()
                masks = subgraph(around, *attribute(around, method)[:2], Question().k)
                rows[method].append(
                    [
                        *fidelity(around, *masks).values(),
                        time.perf_counter() - started,
                        masks[0].sum(),
                    ]
                )
            shuffled = [mask[torch.randperm(len(mask))] for mask in masks]
            rows["random"].append([*fidelity(around, *shuffled).values(), 0, masks[0].sum()])
            if len(rows["random"]) == options.cadences:
                break
    for method, found in rows.items():
        plus, minus, _, seconds, notes = np.mean(found, axis=0)
        print(
            f"{method:24} {len(found)} cadences, fidelity+ {plus:.2f}, fidelity- {minus:.2f}, "
            f"characterization {characterization(plus, minus):.2f}, {notes:.0f} notes, "
            f"{seconds:.2f} s"
        )


if __name__ == "__main__":
    main()
