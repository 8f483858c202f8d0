"""The link predictor of GMTT and of Cluster and Separate."""

from torch import Tensor, nn


class PairMlp(nn.Module):
    """Two layers over the states of a candidate's two notes, side by side. Gives logits."""

    def __init__(self, width: int) -> None:
        super().__init__()
        # The first layer is applied per note and not per pair, which is the same sum.
        self.sides = nn.Linear(width, 2 * width)
        self.score = nn.Linear(width, 1)

    def forward(self, notes: Tensor, first: Tensor, second: Tensor) -> Tensor:
        earlier, later = self.sides(notes).chunk(2, dim=1)
        hidden = (earlier.index_select(0, first) + later.index_select(0, second)).relu()
        logits: Tensor = self.score(hidden).squeeze(1).float()
        return logits
