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

from learners.config import Config
from learners.data.batch import Batch
from learners.nn.encoder import Encoded
from learners.nn.pooling import mean_by, sum_by
from learners.nn.recurrence import run_by_window
from learners.published.note_graph import NoteGraph

_LEVELS = {"beat": ("beat",), "measure": ("measure",), "metrical": ("beat", "measure")}


class _MetricalLayer(nn.Module):
    """Beats or measures hear their notes and their neighbours, and the notes hear them."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.up = nn.Linear(width, width)
        self.along = SAGEConv(width, width)
        self.down = nn.Linear(width, width)

    def forward(
        self, notes: Tensor, nodes: Tensor, parent: Tensor, window: Tensor
    ) -> tuple[Tensor, Tensor]:
        first = (window[1:] == window[:-1]).nonzero().squeeze(1)
        chain = torch.stack([torch.cat([first, first + 1]), torch.cat([first + 1, first])])
        nodes = (self.along(nodes, chain) + self.up(mean_by(notes, parent, len(nodes)))).relu()
        return self.down(nodes).index_select(0, parent), nodes


class PublishedEncoder(nn.Module):
    def __init__(self, config: Config, slots: int) -> None:
        super().__init__()
        self.kind, self.depth, width = config.encoder, config.note_layers, config.width
        self.levels = _LEVELS.get(self.kind, ())
        self.features = nn.Linear(config.note_features, width)
        self.spelling = nn.Embedding(slots, width)
        self.graph = NoteGraph(config)
        self.metrical = nn.ModuleList(
            _MetricalLayer(width) for _ in range(self.depth) for _ in self.levels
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

    def forward(self, batch: Batch) -> Encoded:
        given = self.features(batch.note_x) + self.spelling(batch.note_slot)
        x, count = self._convolve(given, batch), len(batch.onset_x)
        if self.kind == "hybrid":
            x = self.join(torch.cat([x, run_by_window(self.gru, given, batch.note_window)], dim=1))
        if self.kind == "chordgnn":
            onsets = self.mlp(sum_by(self.contract(x), batch.note_onset, count))
            onsets = self.join(run_by_window(self.gru, onsets, batch.onset_window))
        else:
            onsets = mean_by(x, batch.note_onset, count)
        return Encoded(self.to_notes(x).float(), self.norm(onsets).float())

    def _convolve(self, x: Tensor, batch: Batch) -> Tensor:
        beat = batch.onset_beat[batch.note_onset]
        places = {
            "beat": (beat, batch.beat_window),
            "measure": (batch.beat_measure[beat], batch.measure_window),
        }
        nodes = {name: mean_by(x, places[name][0], len(places[name][1])) for name in self.levels}
        indexes, edges = self.graph.relations(batch)
        layers, results = iter(self.metrical), []
        for depth in range(self.depth):
            state = self.graph(x, depth, indexes, edges)
            for name in self.levels:
                heard, nodes[name] = next(layers)(x, nodes[name], *places[name])
                state = state + heard
            results.append(x := state)
        joined: Tensor = self.jump(results) if self.kind == "jumping" else x
        return joined
