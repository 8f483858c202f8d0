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
    # Each chunk looks at itself and half a chunk to either side, which keeps the cost linear.
    half = _CHUNK // 2
    # Each window starts a chunk, after a gap, so that it is cut alike in any batch.
    counts = torch.bincount(window)
    gaps = half + -(counts + half) % _CHUNK
    places = torch.arange(len(x), device=x.device) + (gaps.cumsum(0) - gaps)[window]
    size = len(x) + int(gaps.sum()) + _CHUNK
    first = torch.diff(window, prepend=window[:1] - 1) != 0
    cost = functional.softplus(border).masked_fill(first, 30)
    cost = cost.new_full((size,), 30).index_copy(0, places + half, cost)
    level = cost.unfold(0, 2 * _CHUNK, _CHUNK).cumsum(1)
    distance = (level[:, half:-half, None] - level[:, None, :]).abs()
    weights = (-distance.clamp(max=30)).softmax(2)
    rows = x.new_zeros(size, x.shape[1]).index_copy_(0, places + half, x)
    blocks = rows.view(-1, _CHUNK, x.shape[1])
    around = torch.cat([blocks[:-1], blocks[1:]], dim=1)
    return (weights @ around).flatten(0, 1).index_select(0, places)
