"""A bidirectional GRU over windows of unequal length, without packing them.

On a processor, the gradient of a packed sequence takes time in the square of its length.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.nn.recurrence import run_by_window


def run_gru(gru: nn.GRU, x: Tensor, window: Tensor) -> Tensor:
    """What `run_by_window` gives for a bidirectional `gru`: [rows, width] -> [rows, 2 * hidden]."""
    lengths = window.bincount()
    if len(lengths) == 1 or x.device.type != "cpu":
        return run_by_window(gru, x, window)
    onward = torch.arange(len(x)) - (lengths.cumsum(0) - lengths)[window]
    backward = lengths[window] - 1 - onward
    for depth in range(gru.num_layers):
        if depth:
            x = functional.dropout(x, gru.dropout, gru.training)
        sides = [
            _one_way(x, onward, window, gru, f"l{depth}"),
            _one_way(x, backward, window, gru, f"l{depth}_reverse"),
        ]
        x = torch.cat(sides, dim=1)
    return x


def _one_way(x: Tensor, step: Tensor, window: Tensor, gru: nn.GRU, suffix: str) -> Tensor:
    """Each row is read at its `step`, so that all padding comes after a window's end."""
    kinds = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    weights = tuple(gru.get_parameter(f"{kind}_{suffix}") for kind in kinds)
    steps, windows = int(step.max()) + 1, int(window[-1]) + 1
    row = step * windows + window
    padded = x.new_zeros(steps * windows, x.shape[1]).index_copy(0, row, x)
    output, _ = torch.gru(
        padded.view(steps, windows, -1),
        x.new_zeros(1, windows, gru.hidden_size),
        weights,
        has_biases=True,
        num_layers=1,
        dropout=0.0,
        train=gru.training,
        bidirectional=False,
        batch_first=False,
    )
    return output.flatten(0, 1).index_select(0, row)
