"""Averaging over spans whose borders the network itself proposes."""

import torch
from torch import Tensor, nn
from torch.nn import functional

_CHUNK = 32


class SpanPooling(nn.Module):
    """A residual block, [onsets, width] -> [onsets, width].

    Each onset gets the probability that a span starts there. Two onsets then weigh on each other
    by the probability that no span starts between them, so a broken chord is heard as a whole.
    """

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.border = nn.Linear(width, 1)
        self.out = nn.Linear(width, width, bias=False)
        nn.init.zeros_(self.out.weight)

    def forward(self, x: Tensor, window: Tensor) -> tuple[Tensor, Tensor]:
        """Also returns the logits of the borders."""
        h = self.norm(x)
        border = self.border(h).squeeze(1).float()
        return x + self.out(span_means(h, border, window)), border


def span_means(x: Tensor, border: Tensor, window: Tensor) -> Tensor:
    """Each row's mean with those near it, by the probability that no `border` lies between."""
    first = torch.diff(window, prepend=window[:1] - 1) != 0
    # Each chunk looks at itself and half a chunk to either side, which keeps the cost linear.
    half, spare = _CHUNK // 2, -len(x) % _CHUNK
    cost = functional.softplus(border).masked_fill(first, 30)
    cost = functional.pad(cost, (half, half + spare), value=30)
    level = cost.unfold(0, 2 * _CHUNK, _CHUNK).cumsum(1)
    distance = (level[:, half:-half, None] - level[:, None, :]).abs()
    weights = (-distance.clamp(max=30)).softmax(2)
    blocks = functional.pad(x, (0, 0, half, half + spare + _CHUNK)).view(-1, _CHUNK, x.shape[1])
    around = torch.cat([blocks[:-2], blocks[1:-1]], dim=1)
    return (weights @ around).flatten(0, 1)[: len(x)]
