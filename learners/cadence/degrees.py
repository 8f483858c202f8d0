"""A second opinion on cadences, from scale degrees in the key that the harmony head hears.

There are few cadences to learn from, and the encoder's states let a head learn them by heart. This
small one sees only what defines a cadence, and so is better at the rare types.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.cadence.heads import CLASSES, NONE, ChainHead, partial_loss
from learners.config import Config
from learners.data.batch import Batch
from learners.data.cadence_features import CADENCE_FEATURES
from learners.data.features import NOTE_FEATURES, ONSET_FEATURES
from learners.encoders.base import Encoded
from learners.harmony.chain import HarmonyHead
from learners.harmony.classes import QUALITY_NAMES
from learners.layers.chain_block import Chain
from learners.layers.pooling import mean_by, sum_by
from scoregraph.errors import InputError

_LOWEST, _DEGREES = -6, 15
"""In fifths from the tonic."""
_ROLES = 4
"""Sounding, struck, bass and top."""
_WIDTH = 48


class DegreeHead(ChainHead):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        if not config.cadence_features:
            raise InputError("The cadence head `degrees` needs `cadence_features`.")
        heard = (_ROLES + 1) * _DEGREES + len(QUALITY_NAMES) + 4 + 3
        self.degree_input = nn.Linear(heard + ONSET_FEATURES + CADENCE_FEATURES + 2, _WIDTH)
        self.degree_chain = Chain(6, _WIDTH, 0.2, cycle=5)
        self.degree_classify = nn.Sequential(nn.LayerNorm(_WIDTH), nn.Linear(_WIDTH, CLASSES))
        self.harmony: tuple[HarmonyHead, ...] = ()
        """In a tuple, since its weights belong to the harmony task."""
        self.share = 0.5
        """The weight of this opinion."""

    def _harmony(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """Each onset's tonic, and features of its likeliest chord."""
        if not self.harmony:
            raise InputError("The cadence head `degrees` is trained together with harmony.")
        (head,) = self.harmony
        sure, key = head.keys(x).max(1)
        chord = head.chords(x, key).argmax(1)
        root, quality = chord // len(QUALITY_NAMES), chord % len(QUALITY_NAMES)
        columns = [
            functional.one_hot((root - key // 2 - _LOWEST).clamp(0, _DEGREES - 1), _DEGREES),
            functional.one_hot(quality, len(QUALITY_NAMES)),
            head.inversions(x, chord[:, None])[:, 0].exp(),
            torch.stack([key % 2, sure.exp(), head.events(x)[:, 0].sigmoid()], dim=1),
        ]
        return key // 2, torch.cat([column.float() for column in columns], dim=1)

    def _degree_scores(self, encoded: Encoded, batch: Batch) -> Tensor:
        with torch.no_grad():
            tonic, chords = self._harmony(encoded.onsets)
        note, onset, count = batch.sounding_note, batch.sounding_onset, len(tonic)
        degree = (batch.note_slot[note] - tonic[onset] - _LOWEST).clamp(0, _DEGREES - 1)
        roles = batch.sounding_x[:, :_ROLES]
        notes = torch.cat(
            [batch.note_x[:, 1:3], batch.note_x[:, NOTE_FEATURES:][:, :CADENCE_FEATURES]], dim=1
        )
        if batch.note_weight is not None:
            roles, notes = roles * batch.note_weight[note, None], notes * batch.note_weight[:, None]
        roll = sum_by(roles, onset * _DEGREES + degree, count * _DEGREES).tanh().view(count, -1)
        given = [
            roll,
            chords,
            batch.onset_x[:, :ONSET_FEATURES],
            mean_by(notes, batch.note_onset, count),
        ]
        x = self.degree_chain(self.degree_input(torch.cat(given, dim=1)), batch.onset_window)
        logits: Tensor = self.degree_classify(x).float() + 5 * (
            torch.arange(CLASSES, device=x.device) == NONE
        )
        return logits.log_softmax(1)

    def scores(self, encoded: Encoded, batch: Batch) -> Tensor:
        own, other = self._degree_scores(encoded, batch), super().scores(encoded, batch)
        return other.lerp(own, self.share).log_softmax(1)

    def loss(self, encoded: Encoded, batch: Batch, bits: Tensor) -> Tensor:
        opinions = (self._degree_scores(encoded, batch), super().scores(encoded, batch))
        return self.WEIGHT * (partial_loss(opinions[0], bits) + partial_loss(opinions[1], bits))
