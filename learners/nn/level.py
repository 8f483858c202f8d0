"""A chain of beats or measures above a finer chain."""

import torch
from torch import Tensor, nn
from torch_geometric.utils import scatter

from learners.nn.chain_block import Chain
from learners.nn.pooling import first_rows


class Level(nn.Module):
    """Pools a chain into its parents, and later hands their context back."""

    def __init__(self, blocks: int, width: int, dropout: float) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.up = nn.Linear(2 * width, width)
        self.chain = Chain(blocks, width, dropout)
        self.down = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, width))

    def gather(self, x: Tensor, parent: Tensor, size: int) -> Tensor:
        """From the mean of the children, and from the first one, which has the metric weight."""
        h = self.norm(x)
        pooled = [scatter(h, parent, dim_size=size, reduce="mean"), first_rows(h, parent, size)]
        state: Tensor = self.up(torch.cat(pooled, dim=1))
        return state

    def spread(self, state: Tensor, parent: Tensor) -> Tensor:
        context: Tensor = self.down(state)
        return context.index_select(0, parent)
