"""Gated convolution along a chain of onsets, beats or measures."""

import torch
from torch import Tensor, nn
from torch.nn import functional

_MASKS = 256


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
        h, reach = self.norm(x), self.reach
        padded = functional.pad(h, (0, 0, reach, reach))
        before, after = padded[: len(x)], padded[2 * reach :]
        if self.training or not torch.equal(window[:1], window[-1:]):
            windows = functional.pad(window, (reach, reach))[:, None]
            before = before * (windows[: len(x)] == window[:, None])
            after = after * (windows[2 * reach :] == window[:, None])
        value, gate = self.mix(torch.cat([before, h, after], dim=1)).chunk(2, dim=1)
        h = value * functional.silu(gate)
        if self.training and self.dropout:
            # Drawing a mask for every row would take a tenth of a step on a processor.
            masks = functional.dropout(h.new_ones(_MASKS, h.shape[1]), self.dropout)
            h = h * masks[torch.randint(_MASKS, (len(h),), device=h.device)]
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
