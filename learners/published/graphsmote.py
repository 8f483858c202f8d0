"""The head of Stochastic GraphSMOTE (Karystinaios, 2024, chapter 5)."""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.nn.encoder import Encoded
from learners.published.smote import oversample
from learners.tasks.cadence.heads import CLASSES, NONE, CadenceHead, single_classes
from scoregraph.model.analysis import CADENCE_TYPES

_NODES = 512
_THRESHOLD = 0.5
_DECODER_WEIGHT = 0.5


class GraphSmoteHead(CadenceHead):
    """Classifies notes by a SAGE convolution over edges that a decoder generates.

    The decoder learns the true edges among a sample of notes, and so can also connect the notes
    that SMOTE makes up. An onset's probabilities are the mean of its notes'.
    """

    def __init__(self, config: Config) -> None:
        super().__init__()
        width = config.note_width
        self.only = CADENCE_TYPES.index(config.only_cadence) if config.only_cadence else None
        self.decoder = nn.Linear(width, width, bias=False)
        self.pool = nn.Linear(width, width, bias=False)
        self.sage = nn.Sequential(nn.Linear(2 * width, width), nn.ReLU(), nn.LayerNorm(width))
        self.classify = nn.Linear(width, CLASSES)

    def _logits(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """Of the classes and of the edges."""
        edges = self.decoder(x) @ x.T
        adjacency = functional.hardshrink(edges.sigmoid(), _THRESHOLD)
        heard = adjacency @ self.pool(x) / adjacency.sum(1, keepdim=True).clamp(min=1)
        return self.classify(self.sage(torch.cat([x, heard], dim=1))), edges

    def scores(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        logits = torch.cat([self._logits(chunk)[0] for chunk in encoded.notes.split(_NODES)])
        shares: Tensor = scatter(
            logits.softmax(1), batch.note_onset, dim_size=len(batch.onset_x), reduce="mean"
        )
        return shares.log()

    def loss(self, encoded: Encoded, batch: ModelGraph, bits: Tensor) -> Tensor:
        bits = bits[batch.note_onset]
        wanted = single_classes(bits)
        if self.only is not None:
            wanted = wanted.where(wanted == self.only, NONE)
        labelled = (bits > 0).nonzero().squeeze(1)
        source, target = batch.note_edges()[0]
        losses = []
        for nodes in labelled[torch.randperm(len(labelled), device=bits.device)].split(_NODES)[:3]:
            x, classes = oversample(encoded.notes[nodes], wanted[nodes], NONE)
            logits, edges = self._logits(x)
            count = len(nodes)
            # Notes outside the sample all fall into one spare row and column.
            place = bits.new_full((len(bits),), count)
            place[nodes] = torch.arange(count, device=bits.device)
            true = edges.new_zeros(count + 1, count + 1)
            true[place[source], place[target]] = 1
            decoding = functional.binary_cross_entropy_with_logits(
                edges[:count, :count], true[:count, :count]
            )
            losses.append(functional.cross_entropy(logits, classes) + _DECODER_WEIGHT * decoding)
        return torch.stack(losses).mean()
