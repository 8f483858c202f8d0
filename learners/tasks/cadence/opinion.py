"""A small network that judges cadences from what defines them: scale degrees, rhythm and rests.

There are few cadences to learn from, and the encoder's states let a head learn them by heart. This
one sees less, and so is better at the rare types.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.data.batch import hidden
from learners.data.graph import ModelGraph
from learners.features.basic import ONSET_FEATURES
from learners.features.cadence import CADENCE_FEATURES
from learners.features.names import feature_names
from learners.features.repetition import ECHO_FEATURES
from learners.nn.chain_block import Chain
from learners.nn.level import Level
from learners.tasks.cadence.heads import CLASSES, NONE
from learners.tasks.harmony.chain import NumeralChain
from learners.tasks.harmony.classes import QUALITY_NAMES

_LOWEST, _DEGREES = -6, 15
"""In fifths from the tonic."""
_ROLES = ("sounding", "struck", "bass", "top")
_WIDTH = 32
_HIDDEN = 0.3
"""The share of its features that a training window hides. Without this, it too learns by heart."""
_OF_HARMONY = (len(_ROLES) + 1) * _DEGREES + len(QUALITY_NAMES) + 4 + 3
DEGREE_FEATURES = _OF_HARMONY + ONSET_FEATURES + ECHO_FEATURES + CADENCE_FEATURES + 2


class Opinion(nn.Module):
    """[onsets, features] to log probabilities, through chains of onsets and of beats."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.input = nn.Linear(features, _WIDTH)
        self.rising, self.falling = Chain(3, _WIDTH, 0.1), Chain(2, _WIDTH, 0.1)
        self.beats = Level(4, _WIDTH, 0.1)
        self.norm, self.classify = nn.LayerNorm(_WIDTH), nn.Linear(_WIDTH, CLASSES)
        with torch.no_grad():
            self.classify.bias[NONE] = 5

    def forward(self, x: Tensor, batch: ModelGraph) -> Tensor:
        window, beat = batch.onset_window, batch.onset_beat
        x = self.rising(self.input(hidden(x, window, _HIDDEN) if self.training else x), window)
        beats = self.beats.gather(x, beat, len(batch.beat_window))
        x = x + self.beats.spread(self.beats.chain(beats, batch.beat_window), beat)
        logits: Tensor = self.classify(self.norm(self.falling(x, window)))
        return logits.float().log_softmax(1)


def degree_features(head: NumeralChain, x: Tensor, batch: ModelGraph) -> tuple[Tensor, Tensor]:
    """[onsets, DEGREE_FEATURES] in the key that a harmony head finds, and that key's tonic."""
    tonic, chords = _likeliest_harmony(head, x)
    note, onset, count = batch.sounding_note, batch.sounding_onset, len(tonic)
    degree = (batch.note_slot[note] - tonic[onset] - _LOWEST).clamp(0, _DEGREES - 1)
    roles = batch.sounding(*_ROLES)
    notes = batch.features("note", "duration", "duration in beats", *feature_names("cadence"))
    if batch.note_weight is not None:
        roles, notes = roles * batch.note_weight[note, None], notes * batch.note_weight[:, None]
    roll = scatter(roles, onset * _DEGREES + degree, dim_size=count * _DEGREES)
    given = [
        roll.tanh().view(count, -1),
        chords,
        batch.features("onset_group", *feature_names("onset")),
        batch.onset_echoes,
        scatter(notes, batch.note_onset, dim_size=count, reduce="mean"),
    ]
    return torch.cat(given, dim=1), tonic


@torch.no_grad()
def _likeliest_harmony(head: NumeralChain, x: Tensor) -> tuple[Tensor, Tensor]:
    """Each onset's tonic, and features of its likeliest chord."""
    sure, key = head.keys(x).max(1)
    chord = head.chord_logits(x, key).max(1).indices
    root, quality = chord // len(QUALITY_NAMES), chord % len(QUALITY_NAMES)
    columns = [
        functional.one_hot((root - key // 2 - _LOWEST).clamp(0, _DEGREES - 1), _DEGREES),
        functional.one_hot(quality, len(QUALITY_NAMES)),
        head.inversions(x, chord[:, None])[:, 0].exp(),
        torch.stack([key % 2, sure.exp(), head.event_logits(x)[:, 0].sigmoid()], dim=1),
    ]
    return key // 2, torch.cat([column.float() for column in columns], dim=1)
