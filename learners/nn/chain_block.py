"""Gated convolution along a chain of onsets, beats or measures."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

_MASKS = 256


class _Neighbours(torch.autograd.Function):
    """Padding, masking and joining in one, which passes over the memory far less often."""

    @staticmethod
    def forward(context: Any, x: Tensor, together: Tensor, reach: int) -> Tensor:
        context.together, context.reach = together, reach
        seen = x.new_empty(*x.shape[:-1], 3 * x.shape[-1])
        before, own, after = seen.chunk(3, dim=-1)
        own.copy_(x)
        before[:reach] = after[-reach:] = 0
        torch.mul(x[:-reach], together, out=before[reach:])
        torch.mul(x[reach:], together, out=after[:-reach])
        return seen

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None, None]:
        together, reach = context.together, context.reach
        before, own, after = gradients[0].chunk(3, dim=-1)
        total = own.clone(memory_format=torch.contiguous_format)
        total[:-reach].addcmul_(before[reach:], together)
        total[reach:].addcmul_(after[:-reach], together)
        return total, None, None


def with_neighbours(x: Tensor, window: Tensor, reach: int) -> Tensor:
    """[rows, ..., width] -> [rows, ..., 3 * width]: each row between those `reach` places away.

    Beyond the ends of its window a row has zeros for neighbours.
    """
    together = (window[:-reach] == window[reach:]).to(x.dtype).view(-1, *[1] * (x.dim() - 1))
    seen: Tensor = _Neighbours.apply(x, together, reach)
    return seen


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
        seen = with_neighbours(self.norm(x), window, self.reach)
        value, gate = self.mix(seen).chunk(2, dim=1)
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
