"""A second opinion on cadences, from scale degrees in the key that the harmony head finds.

There are few cadences to learn from, and the encoder's states let a head learn them by heart. This
small one sees only what defines a cadence, and so is better at the rare types.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.batch import hidden
from learners.data.graph import ModelGraph
from learners.features.basic import ONSET_FEATURES
from learners.features.cadence import CADENCE_FEATURES
from learners.features.names import feature_names
from learners.features.repetition import ECHO_FEATURES
from learners.nn.chain_block import Chain
from learners.nn.encoder import Encoded
from learners.nn.level import Level
from learners.tasks.cadence.heads import CLASSES, NONE, ChainHead, partial_loss
from learners.tasks.harmony.chain import HarmonyHead
from learners.tasks.harmony.classes import QUALITY_NAMES
from scoregraph.errors import InputError

_LOWEST, _DEGREES = -6, 15
"""In fifths from the tonic."""
_ROLES = ("sounding", "struck", "bass", "top")
_WIDTH = 32
_HIDDEN = 0.3
"""The share of its features that a training window hides. Without this, it too learns by heart."""
_SHARE = 0.65
"""The weight of this opinion."""


class _Opinion(nn.Module):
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


class DegreeHead(ChainHead):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        if not config.cadence_features:
            raise InputError("The cadence head `degrees` needs `cadence_features`.")
        of_harmony = (len(_ROLES) + 1) * _DEGREES + len(QUALITY_NAMES) + 4 + 3
        self.opinion = _Opinion(of_harmony + ONSET_FEATURES + ECHO_FEATURES + CADENCE_FEATURES + 2)
        self.harmony: tuple[HarmonyHead, ...] = ()
        """In a tuple, since its weights belong to the harmony task."""

    def _harmony(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """Each onset's tonic, and features of its likeliest chord."""
        if not self.harmony:
            raise InputError("The cadence head `degrees` is trained together with harmony.")
        (head,) = self.harmony
        sure, key = head.keys(x).max(1)
        chord = head.chord_logits(x, key).max(1).indices
        root, quality = chord // len(QUALITY_NAMES), chord % len(QUALITY_NAMES)
        change, _, _ = head.events(x).T
        columns = [
            functional.one_hot((root - key // 2 - _LOWEST).clamp(0, _DEGREES - 1), _DEGREES),
            functional.one_hot(quality, len(QUALITY_NAMES)),
            head.inversions(x, chord[:, None])[:, 0].exp(),
            torch.stack([key % 2, sure.exp(), change.sigmoid()], dim=1),
        ]
        return key // 2, torch.cat([column.float() for column in columns], dim=1)

    def _degree_scores(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        with torch.no_grad():
            tonic, chords = self._harmony(encoded.onsets)
        note, onset, count = batch.sounding_note, batch.sounding_onset, len(tonic)
        degree = (batch.note_slot[note] - tonic[onset] - _LOWEST).clamp(0, _DEGREES - 1)
        roles = batch.sounding(*_ROLES)
        notes = batch.features("note", "duration", "duration in beats", *feature_names("cadence"))
        if batch.note_weight is not None:
            roles, notes = roles * batch.note_weight[note, None], notes * batch.note_weight[:, None]
        roll = (
            scatter(roles, onset * _DEGREES + degree, dim_size=count * _DEGREES)
            .tanh()
            .view(count, -1)
        )
        given = [
            roll,
            chords,
            batch.features("onset_group", *feature_names("onset")),
            batch.onset_echoes,
            scatter(notes, batch.note_onset, dim_size=count, reduce="mean"),
        ]
        scores: Tensor = self.opinion(torch.cat(given, dim=1), batch)
        return scores

    def scores(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        own, other = self._degree_scores(encoded, batch), super().scores(encoded, batch)
        return other.lerp(own, _SHARE).log_softmax(1)

    def loss(self, encoded: Encoded, batch: ModelGraph, bits: Tensor) -> Tensor:
        opinions = (self._degree_scores(encoded, batch), super().scores(encoded, batch))
        return self.WEIGHT * (partial_loss(opinions[0], bits) + partial_loss(opinions[1], bits))
