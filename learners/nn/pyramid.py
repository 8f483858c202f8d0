"""The pyramid encoder: from notes up through onsets, beats and measures, and down again.

Details are weighed among notes and onsets. Beats and measures are few, so the long context that
keys and cadences need is cheap there, and it spans the same music at any speed of figuration.
"""

import torch
from torch import Tensor, nn
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ROLL_FEATURES, SOUNDING_FEATURES, ModelGraph
from learners.data.sample import Sample
from learners.nn.chain_block import Chain
from learners.nn.circle import LONG_WINDOW, Circle
from learners.nn.encoder import Encoded, Encoder
from learners.nn.interval_conv import IntervalConv, NoteEdges
from learners.nn.level import Level
from learners.nn.span_pooling import SpanPooling

_GATES = 6


class PyramidEncoder(Encoder):
    def __init__(self, config: Config, slots: int, conventions: int) -> None:
        super().__init__(config, slots)
        notes, width = config.note_width, config.width
        self.slots = slots
        self.note_input = nn.Linear(config.note_features, notes)
        self.early = nn.ModuleList(IntervalConv(notes) for _ in range(config.note_layers))
        self.note_norm = nn.LayerNorm(notes)
        self.gates = nn.Linear(notes, _GATES)
        self.roll_input = nn.Linear(slots * (ROLL_FEATURES + _GATES), width, bias=False)
        self.onset_input = nn.Linear(config.onset_features + notes, width)
        self.context = nn.Embedding(2 * (slots + 1) + conventions, width)
        self.rising = Chain(config.onset_blocks, width, config.dropout, cycle=3)
        self.beats = Level(config.beat_blocks, width, config.dropout)
        blocks = config.measure_blocks
        self.measures = Level(blocks, width, config.dropout) if blocks else None
        self.middle = Chain(min(config.onset_blocks, 1), width, config.dropout)
        self.spans = SpanPooling(width) if config.span_pooling else None
        self.falling = Chain(max(config.onset_blocks - 1, 0), width, config.dropout, cycle=3)
        self.norm = nn.LayerNorm(width)
        self.to_notes = nn.Linear(width, notes) if config.late_note_layers else None
        self.late = nn.ModuleList(IntervalConv(notes) for _ in range(config.late_note_layers))
        self.circle = Circle(config, conventions) if config.circle_width else None
        nn.init.normal_(self.context.weight, std=0.05)
        nn.init.normal_(self.roll_input.weight, std=0.12)

    def may_batch(self, sample: Sample) -> bool:
        """Not where the circle turns to bfloat16, whose rounding would show the least change."""
        rows = max(sample.texture.onsets, len(sample.beat_measure), sample.beat_measure[-1] + 1)
        return self.circle is None or rows < LONG_WINDOW

    def encode(self, batch: ModelGraph) -> Encoded:
        edges = NoteEdges.of(batch)
        skip_pyramid = self.training and self.config.circle_only
        skip_circle = self.training and self.config.pyramid_only
        with torch.set_grad_enabled(torch.is_grad_enabled() and not (skip_pyramid or skip_circle)):
            notes = self.note_input(batch.note_x)
            for conv in self.early:
                notes = conv(notes, edges)
            normed = self.note_norm(notes)
        circle = self.circle(normed, batch) if self.circle and not skip_circle else ()
        if skip_pyramid:
            return Encoded(notes, notes.new_zeros(len(batch.onset_x), 0), None, *circle)
        x = self.rising(self._onsets(normed, batch), batch.onset_window)
        x = self.middle(x + self._metrical_context(x, batch), batch.onset_window)
        borders = None
        if self.spans is not None:
            x, borders = self.spans(x, batch.onset_window)
        x = self.norm(self.falling(x, batch.onset_window))
        if self.to_notes is not None:
            notes = notes + self.to_notes(x).index_select(0, batch.note_onset)
            for conv in self.late:
                notes = conv(notes, edges)
        return Encoded(notes.float(), x.float(), borders, *circle)

    def _onsets(self, notes: Tensor, batch: ModelGraph) -> Tensor:
        """A piano roll in which each note also writes what the graph has found out about it."""
        count, note = len(batch.onset_x), batch.sounding_note
        gates = self.gates(notes).tanh().index_select(0, note)
        cell = batch.sounding_onset * self.slots + batch.note_slot[note]
        written = torch.cat([batch.sounding_x, gates], dim=1)
        if batch.note_weight is not None:
            notes, written = (
                notes * batch.note_weight[:, None],
                written * batch.note_weight[note, None],
            )
        roll = scatter(written, cell, dim_size=count * self.slots)
        # Doubling a pitch class in many octaves says little more than sounding it once.
        doublings = roll[:, SOUNDING_FEATURES.index("sounding"), None].detach()
        roll = roll * doublings.clamp(min=1).rsqrt()
        rows = torch.cat([batch.onset_anchors, batch.onset_convention[:, None]], dim=1)
        rows = rows + torch.arange(3, device=rows.device) * (self.slots + 1)
        struck = scatter(notes, batch.note_onset, dim_size=count, reduce="mean")
        x: Tensor = self.onset_input(torch.cat([batch.onset_x, struck], dim=1))
        given: Tensor = self.roll_input(roll.view(count, -1)) + self.context(rows).sum(1)
        return x + given

    def _metrical_context(self, x: Tensor, batch: ModelGraph) -> Tensor:
        beats = self.beats.gather(x, batch.onset_beat, len(batch.beat_window))
        early, late = list(self.beats.chain)[:-1], list(self.beats.chain)[-1:]
        for block in early:
            beats = block(beats, batch.beat_window)
        if self.measures is not None:
            measures = self.measures.gather(beats, batch.beat_measure, len(batch.measure_window))
            measures = self.measures.chain(measures, batch.measure_window)
            beats = beats + self.measures.spread(measures, batch.beat_measure)
        for block in late:
            beats = block(beats, batch.beat_window)
        return self.beats.spread(beats, batch.onset_beat)
