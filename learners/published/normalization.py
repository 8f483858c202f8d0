"""The normalisation that ends a block of a published encoder."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.config import Config


class BatchNorm(nn.Module):
    """Unlike `nn.BatchNorm1d`, it takes a single row, and has only weights that can be averaged."""

    mean: Tensor
    variance: Tensor

    def __init__(self, width: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.ones(width))
        self.bias = nn.Parameter(torch.zeros(width))
        self.register_buffer("mean", torch.zeros(width))
        self.register_buffer("variance", torch.ones(width))

    def forward(self, x: Tensor) -> Tensor:
        learning = self.training and len(x) > 1
        return functional.batch_norm(x, self.mean, self.variance, self.weight, self.bias, learning)


def normalization(config: Config) -> nn.Module:
    """For states of the network's width."""
    return BatchNorm(config.width) if config.batch_norm else nn.LayerNorm(config.width)
