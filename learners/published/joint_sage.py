"""GraphSAGE over all relations in one step."""

import torch
from torch import Tensor, nn


class JointSage(nn.Module):
    """States [notes, width] and the edges of each relation -> [notes, width].

    It can express what the mean of one `SAGEConv` per relation does. Their weights for a note's
    own state only ever act as a sum, so they are one matrix here, and the whole is one product.
    """

    def __init__(self, width: int, relations: int, *, average: bool) -> None:
        """Without `average`, a note gets the sum of its neighbours."""
        super().__init__()
        self.average = average
        self.own = nn.Linear(width, width)
        self.neighbours = nn.Linear(relations * width, width, bias=False)

    def forward(self, x: Tensor, indexes: list[Tensor]) -> Tensor:
        relations = len(indexes)
        source = torch.cat([index[0] for index in indexes])
        row = torch.cat([index[1] * relations + kind for kind, index in enumerate(indexes)])
        own: Tensor = self.own(x)
        sent = x.to(own.dtype).index_select(0, source)
        if self.average:
            sent = sent / row.bincount()[row, None].to(sent.dtype)
        received = sent.new_zeros(len(x) * relations, x.shape[1]).index_add_(0, row, sent)
        state: Tensor = own + self.neighbours(received.view(len(x), -1))
        return state
