"""From labelled pieces to a trained model with its card."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import chain, zip_longest
from pathlib import Path

import safetensors.torch
import torch

from learners.analyze import network_of
from learners.cards import Card, ModelFile
from learners.config import Config
from learners.data.sample import Sample, Target
from learners.devices import choose_device
from learners.network import CONVENTIONS, Network
from learners.piece import Piece
from learners.predictions import Predictions
from learners.registry import task_entry
from learners.task import Case, Evidence, Task
from learners.training.checkpoint import Spent
from learners.training.evaluation import evaluate
from learners.training.inheritance import inherited, lineage
from learners.training.loop import Report, fit
from learners.training.ranges import excerpts, people_targets, within_ranges
from learners.training.rehearsal import mixed, rehearsal_sample
from learners.training.rules import fit_rules
from scoregraph.errors import InputError


@dataclass(frozen=True)
class Run:
    tasks: Sequence[str]
    config: Config
    folder: Path
    """For the checkpoint and the curve of the loss."""
    device: str = "auto"
    fingerprint: str = ""
    licence: str = ""
    parents: Sequence[ModelFile] = ()
    """Models of the same tasks, from the mean of whose weights the run starts."""
    helpers: Mapping[str, ModelFile] = field(default_factory=dict)
    """The models in use, for spelling MIDI and for the results that are among a task's features."""
    rehearsal: Sequence[Piece] = ()
    """Music on which the network also learns the confident labels of `helpers`."""


def train(
    run: Run, pieces: Sequence[Piece], valid: Sequence[Piece], report: Report
) -> tuple[Card, bytes]:
    """Returns the card and the weights. `valid` sets the decoders and gives the card's figures."""
    if run.config.threads:
        torch.set_num_threads(run.config.threads)
    torch.manual_seed(run.config.seed)
    cases = {name: [task_entry(name).load().cases(p) for p in pieces] for name in run.tasks}
    if "lines" in run.tasks and len(run.tasks) > 1:
        raise InputError("Lines are learned from scores without their chords, so train them alone.")
    vocabulary: dict[str, object] = {}
    for name, per_piece in cases.items():
        # Going on from a parent, it is enough that one of its tasks has labels.
        if not any(map(any, cases.values()) if run.parents else per_piece):
            raise InputError(f"None of the {len(pieces)} training scores has labels for {name}.")
        if not run.parents:
            vocabulary[name] = (
                task_entry(name).load().build_vocabulary([*chain(*per_piece)], run.config)
            )
    used = Counter(p.corpus for i, p in enumerate(pieces) if any(c[i] for c in cases.values()))
    vocabulary[CONVENTIONS] = sorted(used)
    network = (
        inherited(run.parents, run.tasks, run.config, sorted(used))
        if run.parents
        else Network(run.tasks, run.config, vocabulary)
    ).to(choose_device(run.device))
    helpers = {
        t: network_of(model, run.device) for t, model in run.helpers.items() if t not in run.tasks
    }
    networks = helpers | dict.fromkeys(run.tasks, network)
    if task_entry(run.tasks[0]).rules:
        spent = fit_rules(network, pieces, helpers, report)
    else:
        spent = _fit_network(run, network, pieces, cases, helpers, report)

    report(1, "Validating")
    weights = network.to_bytes()
    network.load_state_dict(safetensors.torch.load(weights))
    with torch.no_grad():
        for task in network.tasks.values():
            if type(task).tune is not Task.tune and (held_out := _observed(task, valid, networks)):
                task.tune(held_out)
    card = Card(
        tasks=list(run.tasks),
        sha256=hashlib.sha256(weights).hexdigest(),
        config=run.config.model_dump(),
        vocabulary=dict(network.vocabulary),
        decoding={name: task.decoding for name, task in network.tasks.items()},
        data=dict(sorted(used.items())),
        fingerprint=run.fingerprint,
        budget={
            "steps": spent.steps,
            "minutes": round(spent.seconds / 60, 2),
            "threads": torch.get_num_threads(),
            "onsets": spent.onsets,
            "parameters": sum(p.numel() for p in network.parameters()),
        },
        valid=evaluate(networks, valid, tasks=run.tasks),
        ancestors=lineage(run.parents),
        licence=run.licence or (run.parents[0].card.licence if run.parents else ""),
        created=datetime.now(UTC).isoformat(timespec="seconds"),
    )
    return card, weights


def _fit_network(
    run: Run,
    network: Network,
    pieces: Sequence[Piece],
    cases: Mapping[str, list[list[Case]]],
    helpers: Mapping[str, Network],
    report: Report,
) -> Spent:
    """`cases` has for each task a list per piece."""
    samples = [
        sample
        for index, piece in enumerate(pieces)
        for sample in _samples(network, piece, {t: own[index] for t, own in cases.items()}, helpers)
    ]
    if run.rehearsal:
        report(0, "Labelling untouched music")
        teachers = {task: network_of(model, run.device) for task, model in run.helpers.items()}
        rehearsed = (rehearsal_sample(network, piece, teachers) for piece in run.rehearsal)
        samples = mixed(samples, [sample for sample in rehearsed if sample])
    spent = fit(network, samples, run.folder, report)

    for name, task in network.tasks.items():
        pairs = zip(pieces, cases[name], strict=True)
        task.fit_pieces([x for piece, own in pairs for case in own for x in excerpts(case, piece)])
    return spent


def _observed(
    task: Task, pieces: Sequence[Piece], networks: Mapping[str, Network]
) -> list[tuple[Case, Evidence]]:
    found = []
    for piece in pieces:
        for case in task.cases(piece):
            graph = piece.graph_for(case.score)
            predictions = Predictions(case.score, networks.get, case.corpus, graph)
            if evidence := predictions.evidence(task.name):
                found.append((case, evidence))
    return found


@torch.no_grad()
def _samples(
    network: Network, piece: Piece, cases: Mapping[str, list[Case]], helpers: Mapping[str, Network]
) -> list[Sample]:
    """One sample per reading of a piece, with the targets of all the tasks that label it."""
    samples = []
    for reading in zip_longest(*cases.values()):
        present = {name: case for name, case in zip(cases, reading, strict=True) if case}
        task, first = next(iter(present.items()))
        graph = piece.graph_for(first.score)
        predictions = Predictions(first.score, helpers.get, first.corpus, graph)
        score, results = predictions.input_of(task)
        sample = network.sample(score, first.corpus, results, predictions.graph_of(score))
        targets: dict[str, Target] = {}
        for name, case in present.items():
            targets |= people_targets(network.tasks[name], case, sample)
        samples.append(within_ranges(replace(sample, targets=targets), piece))
    return samples
