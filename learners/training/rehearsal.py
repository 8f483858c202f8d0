"""Against forgetting: the confident labels of the models in use, on untouched music."""

from collections.abc import Mapping
from dataclasses import replace

import torch

from learners.data.sample import Sample, Target
from learners.network import Network
from learners.piece import Piece
from learners.predictions import Predictions
from learners.task import Case
from learners.training.ranges import only_at
from scoregraph.model.analysis import Analysis, Item, Occurrence
from scoregraph.model.ranges import TimeRange, in_ranges, range_of

CONFIDENT = 0.5
_SHARE = 0.6
"""The most of a run's windows that are drawn from such labels."""


@torch.no_grad()
def rehearsal_sample(
    network: Network, piece: Piece, teachers: Mapping[str, Network]
) -> Sample | None:
    """The piece with what `teachers` are sure of, wherever no person has said anything."""
    if not piece.score.notes.duration_ticks.any():
        return None
    predictions = Predictions(piece.score, teachers.get, piece.corpus, piece.graph)
    _, sample = predictions.input_of(next(iter(network.tasks)), network)
    targets: dict[str, Target] = {}
    for name, task in network.tasks.items():
        items = tuple(predictions.items(name))
        doubts = [_extent(piece, x) for x in items if (x.confidence or 0) < CONFIDENT]
        trusted = ~in_ranges(sample.onset_ticks, [*doubts, *_touched(piece, name)])
        if trusted.any():
            case = Case(piece.score, Analysis(name, "model", items), "")
            targets |= only_at(sample, task.targets(case, sample), trusted)
    return replace(sample, targets=targets) if targets else None


def _touched(piece: Piece, task: str) -> list[TimeRange]:
    spans: list[TimeRange] = []
    for layer in piece.readings(task):
        if layer.checked is None:
            return [(0, piece.score.duration_ticks + 1)]
        spans += [_extent(piece, item) for item in (*layer.items, *layer.rejected)]
        spans += [*layer.checked_ranges, *((ticks, ticks + 1) for ticks in layer.checked)]
    return spans


def _extent(piece: Piece, item: Item) -> TimeRange:
    """Where a label decides the targets. An occurrence does so for all its notes."""
    if isinstance(item, Occurrence):
        return item.onset_ticks, item.offset_ticks
    return range_of(piece.score, item)


def repeats_of_people(own_onsets: int, rehearsed_onsets: int) -> int:
    """How often people's samples are to stand beside the rehearsed ones to have their share.

    Windows are drawn by length, so in a large library the model would mostly teach itself.
    """
    return max(round(rehearsed_onsets * (1 - _SHARE) / _SHARE / max(own_onsets, 1)), 1)
