"""The link predictor of GMTT and of Cluster and Separate."""

import torch
from torch import Tensor, nn

from learners.data.graph import ModelGraph

_PAIR_FEATURES = 3


def pair_features(batch: ModelGraph, first: Tensor, second: Tensor) -> Tensor:
    """[pairs, 3]: the leap in octaves, the length of the rest, and whether the notes touch.

    Neither paper mentions them, but the authors' programs give their predictors three such values.
    Two states alone hardly tell whether one note ends where the other starts.
    """
    onset, offset = batch.note_times.T
    rest = onset[second] - offset[first]
    leap = (batch.note_midi[second] - batch.note_midi[first]).abs()
    return torch.stack([leap / 12, (rest / 4).tanh(), (rest == 0).float()], dim=1)


class PairMlp(nn.Module):
    """`blocks` linear maps over the states of a candidate's two notes, side by side: logits."""

    def __init__(self, width: int, blocks: int = 2, *, distances: bool = False) -> None:
        super().__init__()
        # The first map is applied per note and not per pair, which is the same sum.
        self.sides = nn.Linear(width, 2 * width)
        self.distances = nn.Linear(_PAIR_FEATURES, width, bias=False) if distances else None
        self.inner = nn.ModuleList(nn.Linear(width, width) for _ in range(blocks - 2))
        self.score = nn.Linear(width, 1)

    def forward(
        self, notes: Tensor, first: Tensor, second: Tensor, batch: ModelGraph | None = None
    ) -> Tensor:
        """The `batch` is needed only with `distances`."""
        earlier, later = (side.contiguous() for side in self.sides(notes).chunk(2, dim=1))
        hidden = earlier.index_select(0, first) + later.index_select(0, second)
        if self.distances is not None and batch is not None:
            hidden = hidden + self.distances(pair_features(batch, first, second))
        for block in self.inner:
            hidden = block(hidden.relu())
        logits: Tensor = self.score(hidden.relu()).squeeze(1).float()
        return logits
