"""Pooling the rows that share an index."""

import torch
from torch import Tensor
from torch_geometric.utils import scatter


def log_softmax_by(logits: Tensor, index: Tensor, none: Tensor) -> tuple[Tensor, Tensor]:
    """Each group chooses one of its rows, or none of them with the logit `none[group]`."""
    options = torch.cat([none, logits])
    group = torch.cat([torch.arange(len(none), device=index.device), index])
    peak = scatter(options.detach(), group, dim_size=len(none), reduce="max")
    norm = scatter((options - peak[group]).exp(), group, dim_size=len(none)).log() + peak
    return logits - norm.index_select(0, index), none - norm


def first_rows(x: Tensor, index: Tensor, size: int) -> Tensor:
    """For each number below `size` the first row with that `index`, which is sorted, or zeros."""
    numbers = torch.arange(size, device=index.device)
    first = torch.searchsorted(index, numbers).clamp(max=len(index) - 1)
    return x.index_select(0, first) * (index[first] == numbers)[:, None]
