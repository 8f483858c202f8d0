"""Training a task of rules, which takes seconds and needs neither windows nor checkpoints."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from learners.data.disk_list import DiskList
from learners.network import Network
from learners.piece import Piece
from learners.predictions import Predictions
from learners.rule_task import Example, RuleTask
from learners.training.checkpoint import Spent
from learners.training.loop import Report


def fit_rules(
    network: Network,
    pieces: Sequence[Piece],
    helpers: Mapping[str, Network],
    report: Report,
    folder: Path,
) -> Spent:
    """The rules read people's layers where a piece has them, and else those of the `helpers`."""
    started = time.perf_counter()
    for name, task in network.tasks.items():
        assert isinstance(task, RuleTask)
        examples = DiskList[Example](folder)
        for done, piece in enumerate(pieces):
            report(done / len(pieces), f"Proposing {name}")
            for case in task.cases(piece):
                predictions = Predictions(case.score, helpers.get, case.corpus, piece.graph)
                examples.append(Example(*predictions.basis_of(name, case.beside), case.reference))
        task.learn(examples)
        network.vocabulary = {**network.vocabulary, name: task.vocabulary}
    return Spent(steps=1, seconds=time.perf_counter() - started)
