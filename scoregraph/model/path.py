"""The order of playing as the graph has it: what each measure knows, and each move between two."""

from collections import Counter
from itertools import pairwise
from typing import Any

from scoregraph.model.folding import first_measures
from scoregraph.model.score import Score


def measure_places(score: Score) -> list[dict[str, Any]]:
    """For each measure, its signs and where it stands in the order of playing.

    `steps` are its places in that order, from 0. `repeat_of` is the position of the measure that
    it writes out again, or None.
    """
    positions = score.order.positions
    steps: list[list[int]] = [[] for _ in score.measures]
    for step, position in enumerate(positions):
        steps[position].append(step)
    rows = enumerate(zip(score.measures, first_measures(score), strict=True))
    return [
        {
            "jumps": list(measure.jumps),
            "times": measure.times if measure.repeat_end else None,
            "steps": steps[position],
            "last": position == positions[-1],
            "repeat_of": first if first != position else None,
        }
        for position, (measure, first) in rows
    ]


def measure_moves(score: Score) -> list[tuple[int, int, dict[str, int | str]]]:
    """For each move from a measure to the next that is played, their positions and its properties.

    `step` and `pass` are those of the measure that is left. A measure's first time is pass 1.
    """
    kinds = {(step.source, step.target): step.kind for step in score.order.steps}
    played, visits = Counter[int](), []
    for position in score.order.positions:
        played[position] += 1
        visits.append((position, played[position]))
    return [
        (old, new, {"step": step, "pass": turn, "next_pass": next_turn, "kind": kinds[old, new]})
        for step, ((old, turn), (new, next_turn)) in enumerate(pairwise(visits))
    ]
