"""From labelled pieces to a trained model with its card."""

import copy
import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import safetensors.torch
import torch

from learners.analyze import network_of
from learners.cards import UNLABELLED, Card, ModelFile
from learners.config import Config
from learners.data.disk_list import DiskList
from learners.data.sample import Sample
from learners.devices import choose_device
from learners.network import CONVENTIONS, Network, load_network
from learners.piece import Piece
from learners.predictions import Predictions
from learners.registry import task_entry
from learners.stacked_task import StackedTask
from learners.task import Case, Evidence, Task
from learners.training.checkpoint import Spent
from learners.training.evaluation import evaluate
from learners.training.folds import out_of_fold
from learners.training.inheritance import inherited, lineage
from learners.training.loop import Report, fit
from learners.training.objectives import check_objectives
from learners.training.preparation import prepared
from learners.training.ranges import excerpts
from learners.training.rehearsal import rehearsal_sample, repeats_of_people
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
    unlabelled: Sequence[Piece] = ()
    """Music for pretraining and for the teachers."""
    teachers: Sequence[ModelFile] = ()
    """Models whose probabilities the network learns, beside people's labels."""
    until: float = math.inf
    """When to stop with a checkpoint, in seconds since the epoch."""


def train(
    run: Run, pieces: Sequence[Piece], valid: Sequence[Piece], report: Report
) -> tuple[Card, bytes]:
    """Returns the card and the weights. `valid` sets the decoders and gives the card's figures.

    Pieces are read one at a time, so they may be in a `DiskList`.
    """
    run.folder.mkdir(parents=True, exist_ok=True)
    if run.config.threads:
        torch.set_num_threads(run.config.threads)
    torch.manual_seed(run.config.seed)
    if "lines" in run.tasks and len(run.tasks) > 1:
        raise InputError("Lines are learned from scores without their chords, so train them alone.")
    vocabulary, used = _vocabulary(run, pieces)
    network = (
        inherited(run.parents, run.tasks, run.config, sorted(used))
        if run.parents
        else Network(run.tasks, run.config, vocabulary)
    ).to(choose_device(run.device))
    helpers = {task: network_of(model, run.device) for task, model in _helpers(run).items()}
    networks = helpers | dict.fromkeys(run.tasks, network)
    if task_entry(run.tasks[0]).rules:
        spent = fit_rules(network, pieces, helpers, report, run.folder)
    else:
        spent = _fit_network(run, network, pieces, report)

    report(1, "Validating")
    weights = network.to_bytes()
    network.load_state_dict(safetensors.torch.load(weights))
    with torch.no_grad():
        for task in network.tasks.values():
            if type(task).tune is Task.tune:
                continue
            if held_out := DiskList(run.folder, _observed(task, valid, networks)):
                task.tune(held_out)
    if run.unlabelled:
        used[UNLABELLED] = len(run.unlabelled)
    licences = [run.licence, *(model.card.licence for model in (*run.parents, *run.teachers))]
    card = Card(
        tasks=list(run.tasks),
        sha256=hashlib.sha256(weights).hexdigest(),
        config=run.config.model_dump(),
        vocabulary=dict(network.vocabulary),
        decoding={name: task.decoding for name, task in network.tasks.items()},
        data=dict(sorted(used.items())),
        fingerprint=run.fingerprint,
        gpu=torch.cuda.get_device_name(network.device) if network.device.type == "cuda" else "",
        budget={
            "steps": spent.steps,
            "minutes": round(spent.seconds / 60, 2),
            "threads": torch.get_num_threads(),
            "onsets": spent.onsets,
            "parameters": sum(p.numel() for p in network.parameters()),
        },
        valid=evaluate(networks, valid, tasks=run.tasks),
        ancestors=lineage(run.parents),
        teachers=lineage(run.teachers),
        licence=next(filter(None, licences), ""),
        created=datetime.now(UTC).isoformat(timespec="seconds"),
    )
    return card, weights


def _vocabulary(run: Run, pieces: Sequence[Piece]) -> tuple[dict[str, object], Counter[str]]:
    """The vocabulary of a new network, and by corpus the number of pieces that have labels."""
    cases = {name: DiskList[Case](run.folder) for name in run.tasks}
    used = Counter[str]()
    for piece in pieces:
        found = {name: task_entry(name).load().cases(piece) for name in run.tasks}
        for name, own in found.items():
            cases[name].extend(own)
        if any(found.values()):
            used[piece.corpus] += 1
    vocabulary: dict[str, object] = {}
    for name, of_task in cases.items():
        # Going on from a parent, it is enough that one of its tasks has labels.
        if not (used if run.parents else of_task):
            raise InputError(f"None of the {len(pieces)} training scores has labels for {name}.")
        if not run.parents:
            vocabulary[name] = task_entry(name).load().build_vocabulary(of_task, run.config)
    vocabulary[CONVENTIONS] = sorted(used)
    return vocabulary, used


def _helpers(run: Run) -> dict[str, ModelFile]:
    return {task: model for task, model in run.helpers.items() if task not in run.tasks}


def _fit_network(run: Run, network: Network, pieces: Sequence[Piece], report: Report) -> Spent:
    teachers = [load_network(model, network.device) for model in run.teachers]
    check_objectives(network, teachers)
    # Forks prepare the samples, and cannot share a GPU.
    helpers = {t: network_of(model, "cpu") for t, model in _helpers(run).items()}
    samples = prepared(network, pieces, run.unlabelled, helpers, run.folder, report)
    if run.rehearsal:
        _add_rehearsal(run, network, samples, report)
    untrained = copy.deepcopy(network) if run.config.folds else network
    spent = fit(network, samples, run.folder, report, teachers, run.until)

    for name, task in network.tasks.items():
        if isinstance(task, StackedTask):
            task.fit_decoder(list(out_of_fold(untrained, name, pieces, run.folder, report)))
        if type(task).fit_pieces is not Task.fit_pieces:
            task.fit_pieces(DiskList(run.folder, _whole_cases(task, pieces)))
    return spent


def _add_rehearsal(run: Run, network: Network, samples: DiskList[Sample], report: Report) -> None:
    teachers = {task: network_of(model, run.device) for task, model in run.helpers.items()}
    count, own, others = len(samples), sum(sample.texture.onsets for sample in samples), 0
    for piece in run.rehearsal:
        report(0, "Labelling untouched music")
        if sample := rehearsal_sample(network, piece, teachers):
            samples.append(sample)
            others += sample.texture.onsets
    samples.repeat(count, repeats_of_people(own, others))


def _whole_cases(task: Task, pieces: Sequence[Piece]) -> Iterator[Case]:
    for piece in pieces:
        for case in task.cases(piece):
            yield from excerpts(case, piece)


def _observed(
    task: Task, pieces: Sequence[Piece], networks: Mapping[str, Network]
) -> Iterator[tuple[Case, Evidence]]:
    for piece in pieces:
        for case in task.cases(piece):
            graph = piece.graph_for(case.score)
            predictions = Predictions(case.score, networks.get, case.corpus, graph)
            if evidence := predictions.evidence(task.name):
                yield case, evidence
