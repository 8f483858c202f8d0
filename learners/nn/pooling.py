"""Sums, means and softmaxes over the rows that share an index."""

import torch
from torch import Tensor


def sum_by(values: Tensor, index: Tensor, size: int) -> Tensor:
    return values.new_zeros((size, *values.shape[1:])).index_add_(0, index, values)


def mean_by(values: Tensor, index: Tensor, size: int) -> Tensor:
    """[rows, width] -> [size, width], with zeros for an index that no row has."""
    return sum_by(values, index, size) / torch.bincount(index, minlength=size).clamp(min=1)[:, None]


def log_softmax_by(logits: Tensor, index: Tensor, none: Tensor) -> tuple[Tensor, Tensor]:
    """Each group chooses one of its rows, or none of them with the logit `none[group]`."""
    peak = none.detach().scatter_reduce(0, index, logits.detach(), "amax")
    total = (none - peak).exp().index_add(0, index, (logits - peak[index]).exp())
    norm = total.log() + peak
    return logits - norm.index_select(0, index), none - norm
