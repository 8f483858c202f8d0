"""The encoders of ChordGNN (Karystinaios and Widmer, 2023) and of GraphMuse (Karystinaios, 2024).

| encoder | beside the convolutions over notes |
|---|---|
| `note`, `homogeneous` | nothing |
| `beat`, `measure`, `metrical` | beat nodes, measure nodes, or both, which each layer hears |
| `hybrid` | a GRU over the notes in order, in parallel |
| `jumping` | an LSTM that weighs the layers' results, as in GMTT |
| `chordgnn` | onset contraction, then an MLP and a GRU over the onsets |
"""

import torch
from torch import Tensor, nn
from torch_geometric.nn import JumpingKnowledge, SAGEConv
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.nn.encoder import Encoded, Encoder
from learners.nn.recurrence import run_by_window
from learners.published.note_graph import NoteGraph

_LEVELS = {"beat": ("beat",), "measure": ("measure",), "metrical": ("beat", "measure")}


class _MetricalBlock(nn.Module):
    """Beats or measures hear their notes and their neighbours, and the notes hear them."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.up = nn.Linear(width, width)
        self.along = SAGEConv(width, width)
        self.down = nn.Linear(width, width)

    def forward(
        self, notes: Tensor, nodes: Tensor, parent: Tensor, following: Tensor
    ) -> tuple[Tensor, Tensor]:
        chain = torch.cat([following, following.flip(0)], dim=1)
        nodes = (
            self.along(nodes, chain)
            + self.up(scatter(notes, parent, dim_size=len(nodes), reduce="mean"))
        ).relu()
        return self.down(nodes).index_select(0, parent), nodes


class PublishedEncoder(Encoder):
    def __init__(self, config: Config, slots: int) -> None:
        super().__init__(config, slots)
        self.kind, self.depth, width = config.encoder, config.note_layers, config.width
        self.levels = _LEVELS.get(self.kind, ())
        self.features = nn.Linear(config.note_features, width)
        self.spelling = nn.Embedding(slots, width)
        self.graph = NoteGraph(config)
        self.metrical = nn.ModuleList(
            _MetricalBlock(width) for _ in range(self.depth) for _ in self.levels
        )
        if self.kind in ("hybrid", "chordgnn"):
            self.gru = nn.GRU(width, width // 2, 2, bidirectional=True, dropout=config.dropout)
        if self.kind == "jumping":
            self.jump = JumpingKnowledge("lstm", width, self.depth)
        if self.kind == "hybrid":
            self.join = nn.Linear(width + width // 2 * 2, width)
        if self.kind == "chordgnn":
            self.contract = nn.Linear(width, width)
            self.mlp = nn.Sequential(nn.Linear(width, width), nn.ReLU(), nn.LayerNorm(width))
            self.join = nn.Linear(width // 2 * 2, width)
        self.to_notes = nn.Linear(width, config.note_width)
        self.norm = nn.LayerNorm(width)

    def encode(self, batch: ModelGraph) -> Encoded:
        given = self.features(batch.note_x) + self.spelling(batch.note_slot)
        x, count = self._convolve(given, batch), len(batch.onset_x)
        if self.kind == "hybrid":
            x = self.join(torch.cat([x, run_by_window(self.gru, given, batch.note_window)], dim=1))
        if self.kind == "chordgnn":
            onsets = self.mlp(scatter(self.contract(x), batch.note_onset, dim_size=count))
            onsets = self.join(run_by_window(self.gru, onsets, batch.onset_window))
        else:
            onsets = scatter(x, batch.note_onset, dim_size=count, reduce="mean")
        return Encoded(self.to_notes(x).float(), self.norm(onsets).float())

    def _convolve(self, x: Tensor, batch: ModelGraph) -> Tensor:
        beat = batch.onset_beat[batch.note_onset]
        parents = {"beat": beat, "measure": batch.beat_measure[beat]}
        nodes = {
            name: scatter(x, parents[name], dim_size=batch[name].num_nodes, reduce="mean")
            for name in self.levels
        }
        indexes, edges = self.graph.relations(batch)
        layers, results = iter(self.metrical), []
        for depth in range(self.depth):
            state = self.graph(x, depth, indexes, edges)
            for name in self.levels:
                heard, nodes[name] = next(layers)(
                    x, nodes[name], parents[name], batch[name, "next", name].edge_index
                )
                state = state + heard
            results.append(x := state)
        joined: Tensor = self.jump(results) if self.kind == "jumping" else x
        return joined
