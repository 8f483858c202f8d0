"""MusGConv (Karystinaios, 2024, chapter 10)."""

import torch
from torch import Tensor, nn
from torch_geometric.nn import MessagePassing


class MusGConv(MessagePassing):
    """For one relation: states [nodes, width] and edges [edges, edge_width] -> both at `width`.

    A message is the sender's state side by side with the edge's, so what is relative between two
    notes counts as input and not as a weight.
    """

    def __init__(self, width: int, edge_width: int) -> None:
        super().__init__(aggr="sum")
        self.send = nn.Linear(width, width, bias=False)
        self.edge = nn.Sequential(
            nn.Linear(edge_width, width), nn.ReLU(), nn.LayerNorm(width), nn.Linear(width, width)
        )
        self.combine = nn.Linear(3 * width, width)
        self.register_load_state_dict_pre_hook(_rename_released_weights)

    def forward(self, x: Tensor, index: Tensor, edges: Tensor) -> tuple[Tensor, Tensor]:
        edges = self.edge(edges)
        received = self.propagate(index, x=self.send(x), edge_attr=edges)
        return self.combine(torch.cat([x, received], dim=1)), edges

    def message(self, x_j: Tensor, edge_attr: Tensor) -> Tensor:
        return torch.cat([x_j, edge_attr], dim=1)


def _rename_released_weights(
    module: nn.Module, state: dict[str, Tensor], prefix: str, *_: object
) -> None:
    """Older models call `combine` `update`, which is a method of `MessagePassing`."""
    for name in ("weight", "bias"):
        if f"{prefix}update.{name}" in state:
            state[f"{prefix}combine.{name}"] = state.pop(f"{prefix}update.{name}")
