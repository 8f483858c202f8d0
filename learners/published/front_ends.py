"""Encoders without a graph: a piano roll under a ResNet, and tokens under a transformer.

They are the other two front ends of Karystinaios (2024, chapter 4), on pitch, onset and duration.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.slots import FIFTHS
from learners.nn.encoder import Encoded, Encoder

_COLUMNS_PER_QUARTER = 8
_LONGEST_STEP = 16
"""In columns. A longer time between two onsets is cut to this."""
_BLOCK = 128
_TIME_CLASSES = 64


def _with_notes(onsets: Tensor, batch: ModelGraph, to_notes: nn.Module) -> Encoded:
    return Encoded(to_notes(onsets).index_select(0, batch.note_onset).float(), onsets.float())


class _Residual(nn.Module):
    def __init__(self, inputs: int, channels: int) -> None:
        super().__init__()
        self.narrow = nn.Conv2d(inputs, channels, 3, stride=2, padding=1)
        self.refine = nn.Conv2d(channels, channels, 3, padding=1)

    def forward(self, x: Tensor) -> Tensor:
        x = self.narrow(x).relu()
        result: Tensor = (x + self.refine(x)).relu()
        return result


class RollEncoder(Encoder):
    """Two channels, for onsets and for sounding notes. A batch's windows lie end to end."""

    def __init__(self, config: Config, slots: int = FIFTHS) -> None:
        super().__init__(config, slots)
        self.blocks = nn.Sequential(_Residual(2, 8), _Residual(8, 16), _Residual(16, 32))
        self.out = nn.Sequential(nn.Linear(32 * 11, config.width), nn.LayerNorm(config.width))
        self.to_notes = nn.Linear(config.width, config.note_width)

    def encode(self, batch: ModelGraph) -> Encoded:
        steps = (batch.onset_quarters * _COLUMNS_PER_QUARTER).round().long().clamp(1, _LONGEST_STEP)
        column, key = steps.cumsum(0) - steps, (batch.note_midi - 21).clamp(0, 87)
        held = batch.note_x.new_zeros(len(steps), 88)
        held[batch.sounding_onset, key[batch.sounding_note]] = 1
        frames = held.repeat_interleave(steps, 0)
        struck = torch.zeros_like(frames)
        struck[column[batch.note_onset], key] = 1
        maps = self.blocks(torch.stack([struck, frames])[None])[0].transpose(0, 1).flatten(1)
        return _with_notes(self.out(maps).index_select(0, column // 8), batch, self.to_notes)


class TokenEncoder(Encoder):
    """A note is a compound word: pitch, duration, time since the last, and place in the beat."""

    def __init__(self, config: Config, slots: int = FIFTHS) -> None:
        super().__init__(config, slots)
        self.words = nn.EmbeddingBag(128 + 3 * _TIME_CLASSES + _BLOCK, config.width, mode="sum")
        layer = nn.TransformerEncoderLayer(
            config.width, 4, 2 * config.width, config.dropout, batch_first=True, norm_first=True
        )
        self.layers = nn.TransformerEncoder(
            layer, 2, nn.LayerNorm(config.width), enable_nested_tensor=False
        )
        self.to_notes = nn.Linear(config.width, config.note_width)
        nn.init.normal_(self.words.weight, std=0.3)

    def encode(self, batch: ModelGraph) -> Encoded:
        onset, offset = batch.note_times.T
        window = batch.note_window
        place = (
            torch.arange(len(window), device=window.device) - torch.searchsorted(window, window)
        ) % _BLOCK
        spans = torch.stack([offset - onset, torch.diff(onset, prepend=onset[:1]).clamp(min=0)], 1)
        times = ((1 + 48 * spans).log2() * 6).round().long().clamp(max=_TIME_CLASSES - 1)
        beat = (
            (batch.features("note", "place in the beat").squeeze(1) * 12)
            .round()
            .long()
            .clamp(0, 12)
        )
        words = torch.column_stack([batch.note_midi, times, beat, place])
        x = self.words(
            words + words.new_tensor([0, *range(128, 129 + 3 * _TIME_CLASSES, _TIME_CLASSES)])
        )
        row = (place == 0).cumsum(0) - 1
        grid = x.new_zeros(int(row[-1]) + 1, _BLOCK, x.shape[1]).index_put((row, place), x)
        empty = torch.ones(grid.shape[:2], dtype=torch.bool, device=x.device)
        empty[row, place] = False
        x = self.layers(grid, src_key_padding_mask=empty)[row, place]
        return _with_notes(
            scatter(
                functional.relu(x), batch.note_onset, dim_size=len(batch.onset_x), reduce="mean"
            ),
            batch,
            self.to_notes,
        )
