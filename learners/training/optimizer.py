"""Muon for the inner matrices of the encoder, or of a head that trains alone; else AdamW.

The published methods choose Adam or AdamW for all their weights.
"""

import torch
from torch import Tensor, nn

from learners.config import Config
from learners.network import Network
from learners.training.muon import Muon

_WARM_UP = 0.02
_STEADY = 0.3


def rate_factor(progress: float) -> float:
    """Rises briefly, holds, and falls linearly to nothing at the end of the budget."""
    return max(min(0.1 + progress / _WARM_UP, 1, (1 - progress) / (1 - _STEADY)), 0)


def _inner_matrices(network: Network) -> list[Tensor]:
    return [
        module.weight
        for module in (network if network.config.freeze else network.encoder).modules()
        if isinstance(module, nn.Linear) and min(module.weight.shape) >= 16
    ]


def _adam(weights: list[nn.Parameter], config: Config) -> torch.optim.Optimizer:
    if config.optimizer == "adam":
        return torch.optim.Adam(weights, weight_decay=config.weight_decay, fused=True)
    if config.optimizer == "adamw":
        return torch.optim.AdamW(weights, weight_decay=config.weight_decay, fused=True)
    return torch.optim.AdamW(weights, betas=(0.9, 0.98), weight_decay=0.01, fused=True)


class Optimizer:
    def __init__(self, network: Network, dtype: torch.dtype) -> None:
        config = network.config
        self._network, self._rate = network, config.rate
        self._weights = list(network.parameters())
        matrices = _inner_matrices(network) if config.optimizer == "muon" else []
        inner = {id(matrix) for matrix in matrices}
        self._others = [p for p in network.parameters() if id(p) not in inner]
        self._anchors = [(p, p.detach().clone()) for p in network.parameters() if config.anchor]
        self._muon = Muon(matrices, config.weight_decay, dtype)
        self._adam = _adam(self._others, config)

    def step(self, loss: Tensor, progress: float) -> None:
        for weights in self._weights:
            weights.grad = None
        # With frozen layers, a batch may have labels for none of the others.
        if loss.requires_grad:
            loss.backward()
        nn.utils.clip_grad_norm_(self._weights, 2.0)
        rate = self._rate * rate_factor(progress)
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        self._muon.step(rate)
        for weights, first in self._anchors:
            weights.data.lerp_(first, self._network.config.anchor * rate_factor(progress))

    def state(self) -> dict[str, Tensor]:
        tensors = {f"muon.{i}": momentum for i, momentum in enumerate(self._muon.momenta)}
        for index, values in self._adam.state_dict()["state"].items():
            tensors |= {f"adam.{index}.{name}": value for name, value in values.items()}
        return tensors

    def restore(self, tensors: dict[str, Tensor]) -> None:
        state: dict[int, dict[str, Tensor]] = {}
        for key, value in tensors.items():
            kind, index, *name = key.split(".")
            if kind == "muon":
                self._muon.momenta[int(index)].copy_(value)
            else:
                state.setdefault(int(index), {})[name[0]] = value
        self._adam.load_state_dict(self._adam.state_dict() | {"state": state})
