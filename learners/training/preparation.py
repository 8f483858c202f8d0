"""From a run's pieces to the samples that its windows are cut from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
import torch

from learners.data.disk_list import DiskList, Places
from learners.data.sample import Sample, Target
from learners.network import Network
from learners.piece import Piece
from learners.predictions import Predictions
from learners.training.forking import forked_map, spare_processes
from learners.training.loop import Report
from learners.training.ranges import people_targets, within_ranges


def prepared(
    network: Network,
    pieces: Sequence[Piece],
    unlabelled: Sequence[Piece],
    helpers: Mapping[str, Network],
    folder: Path,
    report: Report,
) -> DiskList[Sample]:
    """The samples of the pieces and of their variants, and after them those without targets.

    The `helpers` must be on the processor.
    """

    @torch.no_grad()
    def samples_of(index: int) -> list[Sample]:
        if index >= len(pieces):
            return _without_targets(network, unlabelled[index - len(pieces)], helpers)
        versions = _with_variants(network, pieces[index], index)
        return [sample for piece in versions for sample in _with_targets(network, piece, helpers)]

    def written(index: int) -> list[Places]:
        return [samples.written(sample) for sample in samples_of(index)]

    samples, count = DiskList[Sample](folder), len(pieces) + len(unlabelled)
    made = forked_map(written, range(count), spare_processes(network.device))
    for done, places in enumerate(made, 1):
        samples.adopt(places)
        report(0, f"Preparing score {done} of {count}")
    return samples


def _with_variants(network: Network, piece: Piece, index: int) -> Iterator[Piece]:
    yield piece
    random = np.random.default_rng([network.config.seed, index])
    for _ in range(network.config.variants if piece.score.notes.duration_ticks.any() else 0):
        yield next(iter(network.tasks.values())).variant(piece, random)


def _without_targets(
    network: Network, piece: Piece, helpers: Mapping[str, Network]
) -> list[Sample]:
    if not piece.score.notes.duration_ticks.any():
        return []
    predictions = Predictions(piece.score, helpers.get, "", piece.graph)
    return [predictions.input_of(next(iter(network.tasks)), network)[1]]


def _with_targets(network: Network, piece: Piece, helpers: Mapping[str, Network]) -> list[Sample]:
    """One sample per reading of a piece, with the targets of all the tasks that label it."""
    samples, cases = [], {name: task.cases(piece) for name, task in network.tasks.items()}
    for reading in zip_longest(*cases.values()):
        present = {name: case for name, case in zip(cases, reading, strict=True) if case}
        task, first = next(iter(present.items()))
        graph = piece.graph_for(first.score)
        predictions = Predictions(first.score, helpers.get, first.corpus, graph)
        _, sample = predictions.input_of(task, network)
        targets: dict[str, Target] = {}
        for name, case in present.items():
            targets |= people_targets(network.tasks[name], case, sample)
        samples.append(within_ranges(replace(sample, targets=targets), piece))
    return samples
