"""Recurrent networks over a batch whose windows lie end to end."""

import torch
from torch import Tensor, nn


def run_by_window(layer: nn.RNNBase, x: Tensor, window: Tensor) -> Tensor:
    """[rows, width] -> [rows, its output]. No state passes from one window to the next."""
    pieces = x.split(torch.unique_consecutive(window, return_counts=True)[1].tolist())
    output, _ = layer(nn.utils.rnn.pack_sequence(list(pieces), enforce_sorted=False))
    return torch.cat(nn.utils.rnn.unpack_sequence(output))
