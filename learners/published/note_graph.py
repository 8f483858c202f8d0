"""Published convolutions over the note relations, with one set of weights per relation."""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.nn import ResGatedGraphConv, SAGEConv

from learners.config import Config
from learners.data.graph import EDGE_KINDS, NOTE_EDGE_TYPES, ModelGraph
from learners.published.joint_sage import JointSage
from learners.published.musgconv import MusGConv
from learners.published.normalization import normalization

_INTERVAL_WIDTH = 13


class NoteGraph(nn.Module):
    """`config.note_layers` blocks, each the mean of its relations' results.

    The encoder `homogeneous` treats all relations as one.
    """

    def __init__(self, config: Config) -> None:
        super().__init__()
        self.conv, width = config.conv, config.width
        self.kinds = 1 if config.encoder == "homogeneous" else EDGE_KINDS

        def convolution(depth: int) -> nn.Module:
            if self.conv.startswith("musgconv"):
                return MusGConv(width, width if depth else 3 + _INTERVAL_WIDTH)
            conv: nn.Module = (SAGEConv if self.conv == "sage" else ResGatedGraphConv)(width, width)
            return conv

        depths = range(config.note_layers)
        self.joint = self.conv in ("sage-joint", "sage-sum")
        self.layers = nn.ModuleList()
        for depth in depths:
            if self.joint:
                self.layers.append(JointSage(width, self.kinds, average=self.conv == "sage-joint"))
            else:
                self.layers.extend(convolution(depth) for _ in range(self.kinds))
        self.norms = nn.ModuleList(normalization(config) for _ in depths)
        self.intervals = nn.Embedding(12, _INTERVAL_WIDTH) if "musg" in self.conv else None
        self.drop = nn.Dropout(config.dropout)

    def relations(self, batch: ModelGraph) -> tuple[list[Tensor], list[Tensor]]:
        """Per relation, its edges and the features that MusGConv gives them."""
        if self.kinds == 1:
            indexes = [batch.note_edges()[0]]
        else:
            indexes = [batch[edge_type].edge_index for edge_type in NOTE_EDGE_TYPES]
        if self.intervals is None:
            return indexes, []
        onset, offset = batch.note_times.T
        notes = torch.stack([onset, offset - onset, batch.note_midi], dim=1)
        features = []
        for source, target in indexes:
            distances = (notes[source] - notes[target]).abs()
            # The paper scales by the batch's norm. Fixed scales keep a note's result independent
            # of the length of its piece.
            scaled = distances / distances.new_tensor([4, 4, 24])
            semitones = (batch.note_midi[source] - batch.note_midi[target]).abs()
            features.append(torch.cat([scaled, self.intervals(semitones % 12)], dim=1))
        return indexes, features

    def forward(self, x: Tensor, depth: int, indexes: list[Tensor], edges: list[Tensor]) -> Tensor:
        """One block. With edge forwarding it leaves the next block's edge states in `edges`."""
        if self.joint:
            x = self.layers[depth](x, indexes)
        else:
            x = self._mean_of_relations(x, depth, indexes, edges)
        state: Tensor = self.drop(self.norms[depth](functional.relu(x)))
        return state

    def _mean_of_relations(
        self, x: Tensor, depth: int, indexes: list[Tensor], edges: list[Tensor]
    ) -> Tensor:
        results = []
        for kind, index in enumerate(indexes):
            convolution = self.layers[depth * self.kinds + kind]
            if self.intervals is None:
                results.append(convolution(x, index))
                continue
            if depth and self.conv == "musgconv":
                edges[kind] = (x.index_select(0, index[0]) - x.index_select(0, index[1])).abs()
            result, edges[kind] = convolution(x, index, edges[kind])
            results.append(result)
        return torch.stack(results).mean(0)
