"""What a step learns from: people's labels, a teacher's probabilities, or hidden pitches."""

from collections.abc import Sequence

import torch
from torch import Tensor

from learners.data.batch import blurred
from learners.data.graph import ModelGraph
from learners.devices import has_bfloat16
from learners.network import CONVENTIONS, Network
from learners.nn.encoder import Encoded
from learners.tasks.harmony.chain_task import ChainHarmony
from learners.training.masking import with_hidden_pitches
from scoregraph.errors import InputError


def check_objectives(network: Network, teachers: Sequence[Network]) -> None:
    """Refuse a run that its network or its teachers are not made for."""
    has_chain = isinstance(network.tasks.get("harmony"), ChainHarmony)
    if network.config.pretrain and not (has_chain and network.config.encoder == "pyramid"):
        raise InputError("`pretrain` is for harmony, with the pyramid and the head `chain`.")
    if network.config.variants and not network.tasks.keys() & {"harmony", "motifs"}:
        raise InputError("`variants` is for harmony and motifs, which hold in another texture.")
    for teacher in teachers:
        if not all(task.teachable for x in (network, teacher) for task in x.tasks.values()):
            raise InputError("A teacher is for harmony and cadences, with the shipped heads.")
        if _inputs(teacher) != _inputs(network):
            raise InputError("A teacher needs its pupil's tasks, features and training corpora.")


def _inputs(network: Network) -> tuple[object, ...]:
    config = network.config
    features = config.model_dump(include={"cadence_head", "laplacian"})
    features |= {name: value for name, value in config if name.endswith("_features")}
    return set(network.tasks), features, network.vocabulary[CONVENTIONS]


def _precision(network: Network, *, mixed: bool = True) -> torch.autocast:
    device = network.device
    return torch.autocast(device.type, torch.bfloat16, enabled=mixed and has_bfloat16(device))


def _encoded(network: Network, batch: ModelGraph) -> Encoded:
    with _precision(network):
        encoded: Encoded = network.encoder(batch)
    return encoded


def pitch_losses(network: Network, batch: ModelGraph) -> dict[str, Tensor]:
    """How badly the network names the pitches that are hidden from it."""
    masked, hidden = with_hidden_pitches(batch)
    harmony, encoded = network.tasks["harmony"], _encoded(network, masked)
    assert isinstance(harmony, ChainHarmony)
    with _precision(network):
        return {"pitches": harmony.pitch_loss(encoded, batch, hidden)}


def task_losses(network: Network, batch: ModelGraph, teacher: Network | None) -> dict[str, Tensor]:
    """Each task's loss on the labels, and on what a teacher says of the batch before its blur."""
    seen = blurred(batch, network.config.blur) if network.config.blur else batch
    encoded, lessons, losses = _encoded(network, seen), {}, {}
    if teacher is not None:
        with torch.no_grad():
            known = _encoded(teacher, batch)
            lessons = {name: task.lesson(known, batch) for name, task in teacher.tasks.items()}
    for name, task in network.tasks.items():
        with _precision(network, mixed=task.mixed):
            if teacher is None:
                losses[name] = task.loss(encoded, seen)
            else:
                losses[name] = task.taught_loss(encoded, seen, lessons[name])
    return losses
