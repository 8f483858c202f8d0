"""Gated convolution along a chain of onsets, beats or measures."""

import torch
from torch import Tensor, nn
from torch.nn import functional

_MASKS = 256


def beside(x: Tensor, window: Tensor, reach: int) -> tuple[Tensor, Tensor]:
    """The rows `reach` places before and after each, or zeros beyond the ends of its window."""
    padded = functional.pad(x, (0, 0, reach, reach))
    before, after = padded[: len(x)], padded[2 * reach :]
    if torch.equal(window[:1], window[-1:]):
        return before, after
    windows = functional.pad(window, (reach, reach))[:, None]
    return (
        before * (windows[: len(x)] == window[:, None]).to(x.dtype),
        after * (windows[2 * reach :] == window[:, None]).to(x.dtype),
    )


def dropped(x: Tensor, share: float) -> Tensor:
    """Dropout with a few masks. One for every row would take a tenth of a step on a processor."""
    masks = functional.dropout(x.new_ones(_MASKS, x.shape[1]), share)
    return x * masks.index_select(0, torch.randint(_MASKS, (len(x),), device=x.device))


class ChainBlock(nn.Module):
    """A residual block, [nodes, width] -> [nodes, width].

    Each node reads the nodes `reach` places before and after it, within its own window.
    """

    def __init__(self, width: int, reach: int, dropout: float = 0) -> None:
        super().__init__()
        self.reach = reach
        self.norm = nn.LayerNorm(width)
        self.mix = nn.Linear(3 * width, 2 * width)
        self.dropout = dropout
        self.out = nn.Linear(width, width, bias=False)
        nn.init.zeros_(self.out.weight)

    def forward(self, x: Tensor, window: Tensor) -> Tensor:
        h = self.norm(x)
        before, after = beside(h, window, self.reach)
        value, gate = self.mix(torch.cat([before, h, after], dim=1)).chunk(2, dim=1)
        h = value * functional.silu(gate)
        if self.training and self.dropout:
            h = dropped(h, self.dropout)
        update: Tensor = self.out(h)
        return x + update


class Chain(nn.ModuleList):
    """Blocks whose reach doubles up to `2 ** (cycle - 1)` and then starts again."""

    def __init__(self, blocks: int, width: int, dropout: float, *, cycle: int = 4) -> None:
        super().__init__(ChainBlock(width, 2 ** (i % cycle), dropout) for i in range(blocks))

    def forward(self, x: Tensor, window: Tensor) -> Tensor:
        for block in self:
            x = block(x, window)
        return x
