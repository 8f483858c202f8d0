"""Scoring candidate links between notes."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from learners.data.batch import Batch
from learners.layers.interval_conv import INTERVALS, interval_class
from learners.layers.pooling import log_softmax_by, mean_by

_PAIR_FEATURES = 7


@dataclass(frozen=True, eq=False)
class Choices:
    """Log probabilities. Each note picks a successor or none, and a predecessor or none."""

    first: Tensor
    second: Tensor
    onward: Tensor
    backward: Tensor
    """Per candidate."""
    ends: Tensor
    begins: Tensor
    """Per note."""


class LinkScorer(nn.Module):
    """A candidate's state comes from its two notes and the step between them, and is then
    revised twice in the light of its rivals for either note."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.sides = nn.Linear(width, 2 * width)
        self.none = nn.Linear(width, 2)
        self.intervals = nn.Embedding(INTERVALS, width)
        self.step = nn.Linear(_PAIR_FEATURES, width)
        self.rivals = nn.ModuleList(nn.Linear(3 * width, width) for _ in range(2))
        self.score = nn.Linear(width, 1)
        nn.init.normal_(self.intervals.weight, std=0.2)

    def forward(self, notes: Tensor, batch: Batch, first: Tensor, second: Tensor) -> Choices:
        notes = self.norm(notes)
        earlier, later = self.sides(notes).chunk(2, dim=1)
        semitones = batch.note_midi[second] - batch.note_midi[first]
        h = earlier.index_select(0, first) + later.index_select(0, second)
        h = h + self.intervals(interval_class(semitones))
        h = (h + self.step(_pair_features(batch, first, second, semitones))).relu()
        for layer in self.rivals:
            rivals = [
                mean_by(h, side, len(notes)).index_select(0, side) for side in (first, second)
            ]
            h = h + layer(torch.cat([h, *rivals], dim=1)).relu()
        logits, none = self.score(h).squeeze(1), self.none(notes)
        onward, ends = log_softmax_by(logits, first, none[:, 0])
        backward, begins = log_softmax_by(logits, second, none[:, 1])
        return Choices(first, second, onward, backward, ends, begins)


def _pair_features(batch: Batch, first: Tensor, second: Tensor, semitones: Tensor) -> Tensor:
    onset, offset = batch.note_times.T
    rest = (onset[second] - offset[first]).clamp(min=0)
    lengths = (offset - onset).clamp(min=1 / 32).log2()
    columns = (
        semitones / 12,
        semitones.abs() / 12,
        rest.log1p(),
        (rest.clamp(max=2) * 4).log1p(),
        (batch.note_onset[second] - batch.note_onset[first]).float().log1p() / 2,
        (lengths[second] - lengths[first]).abs() / 2,
        ((onset[second] - onset[first]) % 1 == 0).float(),
    )
    return torch.stack(columns, dim=1)
