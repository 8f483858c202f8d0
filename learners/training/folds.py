"""Teaching a decoder with the probabilities of networks that have not seen the pieces."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import torch

from learners.data.disk_list import DiskList
from learners.network import Network
from learners.piece import Piece
from learners.predictions import Predictions
from learners.stacked_task import StackedTask
from learners.task import Case
from learners.training.loop import Report, fit
from learners.training.preparation import prepared
from scoregraph.arrays import Floats

_MOST_EXAMPLES = 48
"""A decoder has few weights, and holds all the candidates of its pieces in memory."""


def out_of_fold(
    untrained: Network, name: str, pieces: Sequence[Piece], folder: Path, report: Report
) -> Iterator[tuple[Case, Floats]]:
    """For each fold a copy of `untrained` learns from the other pieces, and then hears its own.

    Only pieces that are labelled throughout are in a fold, and it takes two of them.
    """
    whole = [i for i, piece in enumerate(pieces) if _whole_cases(untrained, name, piece)]
    whole = whole[:_MOST_EXAMPLES] if len(whole) > 1 else []
    folds = min(untrained.config.folds, len(whole))
    for fold in range(folds):
        own, network = whole[fold::folds], copy.deepcopy(untrained)
        of_fold = _after_the_run(report, f"Fold {fold + 1} of {folds}")
        with TemporaryDirectory(dir=folder) as temporary:
            others = DiskList(Path(temporary), (x for i, x in enumerate(pieces) if i not in own))
            samples = prepared(network, others, (), {}, Path(temporary), of_fold)
            fit(network, samples, Path(temporary), of_fold)
        for index in own:
            yield from _heard(network, name, pieces[index])


def _after_the_run(report: Report, heading: str) -> Report:
    return lambda share, line: report(1, f"{heading}: {line}")


def _whole_cases(network: Network, name: str, piece: Piece) -> list[Case]:
    cases = network.tasks[name].cases(piece) if piece.ranges is None else []
    return [case for case in cases if case.reference.checked is None]


@torch.no_grad()
def _heard(network: Network, name: str, piece: Piece) -> Iterator[tuple[Case, Floats]]:
    task = network.tasks[name]
    assert isinstance(task, StackedTask)
    for case in _whole_cases(network, name, piece):
        if evidence := Predictions(case.score, {name: network}.get, "").evidence(name):
            yield replace(case, score=evidence.score), task.probabilities(evidence)
