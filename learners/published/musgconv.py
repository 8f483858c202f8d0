"""MusGConv (Karystinaios, 2024, chapter 10)."""

import torch
from torch import Tensor, nn

from learners.nn.pooling import sum_by


class MusGConv(nn.Module):
    """For one relation: states [nodes, width] and edges [edges, edge_width] -> both at `width`.

    A message is the sender's state side by side with the edge's, so what is relative between two
    notes counts as input and not as a weight.
    """

    def __init__(self, width: int, edge_width: int) -> None:
        super().__init__()
        self.send = nn.Linear(width, width, bias=False)
        self.edge = nn.Sequential(
            nn.Linear(edge_width, width), nn.ReLU(), nn.LayerNorm(width), nn.Linear(width, width)
        )
        self.update = nn.Linear(3 * width, width)

    def forward(self, x: Tensor, index: Tensor, edges: Tensor) -> tuple[Tensor, Tensor]:
        source, target = index
        edges = self.edge(edges)
        messages = torch.cat([self.send(x).index_select(0, source), edges], dim=1)
        return self.update(torch.cat([x, sum_by(messages, target, len(x))], dim=1)), edges
