"""Saving a run in the middle, and taking it up again."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import safetensors
import safetensors.torch

from learners.network import Network
from learners.training.optimizer import Optimizer
from scoregraph.files import write_whole


@dataclass
class Spent:
    """How much of its budget a run has used."""

    steps: int = 0
    seconds: float = 0
    onsets: int = 0


def save_checkpoint(
    path: Path, network: Network, optimizer: Optimizer | None, spent: Spent
) -> None:
    """Without the optimizer it has half precision, and is as small as the model.

    The run then gathers its momentum anew, which takes some dozens of steps.
    """
    tensors = {f"network.{name}": value for name, value in network.state_dict().items()}
    if optimizer is None:
        tensors = {name: value.half() for name, value in tensors.items()}
    else:
        tensors |= {f"optimizer.{name}": value for name, value in optimizer.state().items()}
    notes = {"spent": json.dumps(asdict(spent)), "vocabulary": json.dumps(network.vocabulary)}
    packed = {name: value.cpu().contiguous() for name, value in tensors.items()}
    write_whole(path, safetensors.torch.save(packed, notes))


def load_checkpoint(path: Path, network: Network, optimizer: Optimizer) -> Spent:
    """Starts afresh if there is no checkpoint, or if the data has changed the network's shape."""
    if not path.exists():
        return Spent()
    with safetensors.safe_open(path, "pt") as file:
        notes = file.metadata()
    if notes["vocabulary"] != json.dumps(network.vocabulary):
        return Spent()
    tensors = safetensors.torch.load_file(path)
    weights, state = (
        {name.removeprefix(part): v for name, v in tensors.items() if name.startswith(part)}
        for part in ("network.", "optimizer.")
    )
    network.load_state_dict(weights)
    optimizer.restore(state)
    return Spent(**json.loads(notes["spent"]))
