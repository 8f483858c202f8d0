"""The encoders of ChordGNN (Karystinaios and Widmer, 2023) and of GraphMuse (Karystinaios, 2024).

| encoder | beside the convolutions over notes |
|---|---|
| `note`, `homogeneous` | nothing |
| `beat`, `measure`, `metrical` | beat nodes, measure nodes, or both, which each block hears |
| `hybrid` | a GRU over the notes in order, in parallel |
| `jumping` | an LSTM that weighs the blocks' results, as in GMTT |
| `chordgnn` | onset contraction, then an MLP and a GRU over the onsets |
"""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.nn import JumpingKnowledge, SAGEConv
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.nn.encoder import Encoded, Encoder
from learners.published.normalization import BatchNorm, normalization
from learners.published.note_graph import NoteGraph
from learners.published.padded_gru import run_gru

_LEVELS = {"beat": ("beat",), "measure": ("measure",), "metrical": ("beat", "measure")}
_OCTAVES = 8
_DURATIONS = ("duration", "duration in beats")
_PLAIN_FEATURES = 12 + _OCTAVES + len(_DURATIONS)


def _plain_features(batch: ModelGraph) -> Tensor:
    """Pitch class and octave, both one-hot, and the duration."""
    octave = (batch.note_midi // 12 - 1).clamp(0, _OCTAVES - 1)
    columns = [
        # In every view, slots that are twelve apart have the same pitch class.
        functional.one_hot(batch.note_slot % 12, 12),
        functional.one_hot(octave, _OCTAVES),
        batch.features("note", *_DURATIONS),
    ]
    return torch.cat(columns, dim=1)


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
        if config.plain_notes:
            self.features = nn.Linear(_PLAIN_FEATURES + config.laplacian, width)
        else:
            self.features = nn.Linear(config.note_features, width)
            self.spelling = nn.Embedding(slots, width)
        inputs = self.features.in_features
        self.standardize = BatchNorm(inputs) if config.batch_norm else nn.Identity()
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
            self.mlp = nn.Sequential(nn.Linear(width, width), nn.ReLU(), normalization(config))
            self.join = nn.Linear(width // 2 * 2, width)
        self.to_notes = nn.Linear(width, config.note_width)
        self.norm = normalization(config)

    def encode(self, batch: ModelGraph) -> Encoded:
        given = self._embed(batch)
        x, count = self._convolve(given, batch), len(batch.onset_x)
        if self.kind == "hybrid":
            x = self.join(torch.cat([x, run_gru(self.gru, given, batch.note_window)], dim=1))
        if self.kind == "chordgnn":
            onsets = self.mlp(scatter(self.contract(x), batch.note_onset, dim_size=count))
            onsets = self.join(run_gru(self.gru, onsets, batch.onset_window))
        else:
            onsets = scatter(x, batch.note_onset, dim_size=count, reduce="mean")
        return Encoded(self.to_notes(x).float(), self.norm(onsets).float())

    def _embed(self, batch: ModelGraph) -> Tensor:
        count = self.config.laplacian
        features, eigenvectors = batch.note_x.split([self.config.note_features - count, count], 1)
        if self.training and count:
            # An eigenvector's sign means nothing, but a network could know a piece by it.
            shape = (int(batch.note_window[-1]) + 1, count)
            signs = 2 * torch.randint(2, shape, device=features.device) - 1
            eigenvectors = eigenvectors * signs[batch.note_window]
        if self.config.plain_notes:
            features = _plain_features(batch)
        given: Tensor = self.features(self.standardize(torch.cat([features, eigenvectors], dim=1)))
        if self.config.plain_notes:
            return given
        pitches: Tensor = self.spelling(batch.note_slot)
        return given + pitches

    def _convolve(self, x: Tensor, batch: ModelGraph) -> Tensor:
        beat = batch.onset_beat[batch.note_onset]
        parents = {"beat": beat, "measure": batch.beat_measure[beat]}
        nodes = {
            name: scatter(x, parents[name], dim_size=batch[name].num_nodes, reduce="mean")
            for name in self.levels
        }
        indexes, edges = self.graph.relations(batch)
        blocks, results = iter(self.metrical), []
        for depth in range(self.depth):
            state = self.graph(x, depth, indexes, edges)
            for name in self.levels:
                heard, nodes[name] = next(blocks)(
                    x, nodes[name], parents[name], batch[name, "next", name].edge_index
                )
                state = state + heard
            results.append(x := state)
        joined: Tensor = self.jump(results) if self.kind == "jumping" else x
        return joined
