"""The head of GMTT (Karystinaios, Foscarin and Widmer, 2023).

Each candidate is a yes or no of its own. A loss whose weight rises through training draws the
answers towards one successor and one predecessor per note, and linear assignment enforces that.
"""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.decoding.candidates import lasting, near_pairs
from learners.decoding.choices import best_links
from learners.nn.encoder import Encoded
from learners.published.pair_mlp import PairMlp
from learners.task import Evidence
from learners.tasks.lines.task import LinesTask
from scoregraph.model.analysis import Link

_REACH = 16
_WIDE_REACH = 32
"""With `link_measures`. It keeps the cost linear where measures are very long."""
_THRESHOLD = 0.5


class GmttLines(LinesTask):
    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.head = PairMlp(config.note_width, config.link_blocks, distances=config.link_distances)
        self.measures = config.link_measures

    def _scored(self, encoded: Encoded, batch: ModelGraph) -> tuple[Tensor, Tensor, Tensor]:
        notes = lasting(batch)
        reach = _WIDE_REACH if self.measures else _REACH
        first, second = near_pairs(batch, notes, notes, batch.note_window, reach, touching=True)
        if self.measures:
            measure = batch.note_measure
            near = measure[second] - measure[first] <= self.measures
            first, second = first[near], second[near]
        return first, second, self.head(encoded.notes, first, second, batch)

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        ahead = batch.targets["lines"]
        first, second, logits = self._scored(encoded, batch)
        known = ahead[first] >= 0
        first, second, logits = first[known], second[known], logits[known]
        true = (second - first == ahead[first]).float()
        # As many false candidates as true ones are drawn.
        drawn = (true > 0) | (torch.rand_like(true) * (1 - true).sum() < true.sum())
        losses = functional.binary_cross_entropy_with_logits(logits, true, reduction="none")
        regular = regularisation(first, second, logits.sigmoid(), true, len(ahead))
        return (losses * drawn).sum() / drawn.sum().clamp(min=1) + self.progress * regular

    def decode(self, evidence: Evidence) -> list[Link]:
        first, second, logits = self._scored(evidence.encoded, evidence.batch)
        shares = logits.sigmoid()
        return best_links(first, second, shares * (shares > _THRESHOLD), shares)[1]


def regularisation(
    first: Tensor, second: Tensor, shares: Tensor, true: Tensor, notes: int
) -> Tensor:
    """How far the sums and the norms of the adjacency's rows and columns are from 0 or 1.

    The paper divides by the number of notes. Its root keeps the weight the same for any batch.
    """
    total = shares.new_zeros(())
    for side in (first, second):
        wanted = scatter(true, side, dim_size=notes)
        for found in (
            scatter(shares, side, dim_size=notes),
            (scatter(shares**2, side, dim_size=notes) + 1e-9).sqrt(),
        ):
            total = total + (wanted - found).norm()
    scaled: Tensor = total / notes**0.5
    return scaled
