"""The heads of Cluster and Separate (Foscarin et al., 2024), for chords and for voices."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.decoding.candidates import lasting, near_pairs
from learners.decoding.choices import best_links
from learners.nn.encoder import Encoded
from learners.published.pair_mlp import PairMlp
from learners.task import Evidence
from learners.tasks.voices.task import VoicesTask
from scoregraph.arrays import Ints
from scoregraph.model.analysis import Link

_NOTE_REACH = 20


class CosineHead(nn.Module):
    """Draws the states of a chord's notes together."""

    def __init__(self, width: int) -> None:
        """It has no weights, so any width will do."""
        super().__init__()

    def forward(self, notes: Tensor, batch: ModelGraph, low: Tensor, high: Tensor) -> Tensor:
        likeness = functional.cosine_similarity(
            notes.index_select(0, low), notes.index_select(0, high)
        )
        return ((likeness.float() + 1) / 2).logit(1e-4)


class PairVoices(VoicesTask):
    """Scores pairs of notes, and then pools them by chord."""

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.head = PairMlp(config.note_width, config.link_blocks, distances=config.link_distances)

    def _scored(self, encoded: Encoded, batch: ModelGraph) -> tuple[Tensor, Tensor, Tensor]:
        notes = lasting(batch)
        pairs = near_pairs(batch, notes, notes, batch.note_measure, _NOTE_REACH, touching=True)
        return *pairs, self.head(encoded.notes, *pairs, batch)

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        back, ahead = batch.targets["voices"].T
        first, second, logits = self._scored(encoded, batch)
        true = (second - back[second] - first == ahead[first]).float()
        losses = functional.binary_cross_entropy_with_logits(logits, true, reduction="none")
        known = (ahead[first] >= 0) & (back[second] >= 0)
        loss: Tensor = (losses * known).sum() / len(back)
        return loss

    def links(self, evidence: Evidence, lowest: Ints) -> list[Link]:
        first, second, logits = self._scored(evidence.encoded, evidence.batch)
        chord = torch.from_numpy(lowest).to(first.device)
        pairs, pair = torch.stack([chord[first], chord[second]]).unique(dim=1, return_inverse=True)
        shares = scatter(logits.sigmoid(), pair, dim_size=pairs.shape[1], reduce="mean")
        return best_links(pairs[0], pairs[1], shares * (shares > 0.3), shares)[1]
