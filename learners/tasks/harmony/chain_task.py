"""Harmony with the chain head and its Viterbi decoder, as in the shipped model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.slots import FIFTHS
from learners.decoding.calibration import fit_calibration
from learners.nn.encoder import Encoded
from learners.task import Case, Evidence
from learners.tasks.harmony.chain import HarmonyHead
from learners.tasks.harmony.classes import QUALITY_NAMES
from learners.tasks.harmony.decoder import DEFAULTS, decode_harmony
from learners.tasks.harmony.metrics import agreement
from learners.tasks.harmony.task import HarmonyTask
from scoregraph.arrays import Bools, Floats
from scoregraph.model.analysis import Harmony

_TRIED = {"key_switch": (1.0, 10.0), "chord_switch": (0.0, 2.5)}
"""Values that `tune` tries beside the defaults."""


class ChainHarmony(HarmonyTask):
    mixed = True

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.head = HarmonyHead(config.width)

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        x = encoded.onsets
        tonic, minor, root, quality, inversion, target, change, six_four = batch.targets[
            "harmony"
        ].T
        tonic, root = tonic + batch.onset_shift, root + batch.onset_shift
        has_key = (tonic >= 0) & (tonic < FIFTHS)
        has_chord = has_key & (root >= 0) & (root < FIFTHS)
        key = (2 * tonic + minor) * has_key
        chord = ((root * len(QUALITY_NAMES) + quality) * has_chord)[:, None]
        parts = (
            self.head.chords(x, key).gather(1, chord)
            + self.head.inversions(x, chord)[:, 0].gather(1, inversion.clamp(min=0)[:, None])
            + self.head.tonicizations(x, key, chord)[:, 0].gather(1, target.clamp(min=0)[:, None])
        ).squeeze(1)
        # A masked combination would swamp the loss, and the head cannot learn it anyway.
        parts = parts * (has_chord & (parts > -1e3))
        likelihood = parts + self.head.keys(x).gather(1, key[:, None]).squeeze(1) * has_key
        # Accuracy is a share of time, so long onsets count for more.
        weight = batch.onset_quarters.clamp(0.1, 4).sqrt()
        modulates = (change > 0) & (torch.diff(key, prepend=key[:1]) != 0)
        events = torch.stack([change > 0, modulates, six_four > 0], dim=1).float()
        logits = self.head.events(x).float()
        if encoded.borders is not None:
            logits = torch.cat([logits, encoded.borders[:, None]], dim=1)
            events = torch.cat([events, events[:, :1]], dim=1)
        # A window's first onset has nothing before it to differ from.
        inner = has_key & (torch.diff(batch.onset_window, prepend=key[:1] * 0 - 1) == 0)
        of_events = functional.binary_cross_entropy_with_logits(logits, events, reduction="none")
        loss: Tensor = (of_events.sum(1) * inner).mean() - (
            likelihood * weight
        ).sum() / weight.sum()
        return loss

    def decode(self, evidence: Evidence) -> list[Harmony]:
        return decode_harmony(self.head, evidence, self.decoding)

    def tune(self, valid: Sequence[tuple[Case, Evidence]]) -> None:
        def outcome(decoding: dict[str, float]) -> tuple[Bools, Floats]:
            found = [
                agreement(c.score, c.reference.of(Harmony), decode_harmony(self.head, e, decoding))
                for c, e in valid
            ]
            right = np.concatenate([parts["numeral"] for parts, _ in found])
            return right, np.concatenate([confidence for _, confidence in found])

        best = dict(DEFAULTS)
        right, confidence = outcome(best)
        for name, values in _TRIED.items():
            for value in values:
                if (tried := outcome(best | {name: value}))[0].sum() > right.sum():
                    best, (right, confidence) = best | {name: value}, tried
        self.decoding = best | fit_calibration(confidence, right)
