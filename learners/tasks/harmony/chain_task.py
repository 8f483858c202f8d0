"""Harmony with the chain head and its Viterbi decoder, as in the shipped model."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.decoding.calibration import fit_calibration
from learners.nn.encoder import Encoded
from learners.task import Case, Evidence, Lesson
from learners.tasks.harmony.chain import HarmonyHead, NumeralChain
from learners.tasks.harmony.circle_head import CircleHead
from learners.tasks.harmony.committee import Committee, Head
from learners.tasks.harmony.decoder import DEFAULTS, decode_harmony
from learners.tasks.harmony.keys import decode_keys
from learners.tasks.harmony.lesson import lesson_loss, lesson_of
from learners.tasks.harmony.loss import chain_loss, pitch_loss
from learners.tasks.harmony.metrics import agreement
from learners.tasks.harmony.task import HarmonyTask
from scoregraph.arrays import Bools, Floats
from scoregraph.model.analysis import Harmony, KeySpan

_TRIED = {"key_switch": (1.0, 10.0), "chord_switch": (0.0, 2.5), "circle_share": (0.65, 0.8)}
"""Values that `tune` tries beside the defaults."""


class _Outcome(NamedTuple):
    """Of one way of decoding the validation pieces, with a value for each point in time."""

    merit: float
    confidence: Floats
    right: Bools


class ChainHarmony(HarmonyTask):
    mixed = True
    teachable = True

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.head = HarmonyHead(config.width)
        self.circle_head = CircleHead(config.circle_width) if config.circle_width else None
        self.circle_only = config.circle_only
        self.revise: Callable[[Evidence, list[Harmony]], list[Harmony]] | None = None
        """A cadence task that shares the network has its say on the chords of its cadences."""

    def deciding_head(self, encoded: Encoded, decoding: Mapping[str, float]) -> Head:
        """The pyramid's head, or its committee with the circle's."""
        if self.circle_head is None or encoded.circle is None:
            return self.head
        share = decoding.get("circle_share", 0.5)
        return Committee(self.head, self.circle_head, encoded.onsets.shape[1], share)

    def onset_outputs(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        """The states that the deciding head reads."""
        if self.circle_head is None or encoded.circle is None:
            return encoded.onsets
        return torch.cat([encoded.onsets, self.circle_head.states(encoded.circle, batch)], dim=1)

    def _trained_heads(
        self, encoded: Encoded, batch: ModelGraph
    ) -> list[tuple[NumeralChain, Tensor, Tensor | None]]:
        """Each head with its states and borders. It learns alone, so as not to lean on another."""
        heads: list[tuple[NumeralChain, Tensor, Tensor | None]] = []
        if not self.circle_only:
            heads.append((self.head, encoded.onsets, encoded.borders))
        if self.circle_head is not None and encoded.circle is not None:
            states = self.circle_head.states(encoded.circle, batch)
            heads.append((self.circle_head, states, encoded.circle_borders))
        return heads

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        return torch.stack(
            [chain_loss(*x, batch) for x in self._trained_heads(encoded, batch)]
        ).sum()

    def lesson(self, encoded: Encoded, batch: ModelGraph) -> Lesson:
        head = self.deciding_head(encoded, self.decoding)
        return lesson_of(head, self.onset_outputs(encoded, batch))

    def taught_loss(self, encoded: Encoded, batch: ModelGraph, lesson: Lesson) -> Tensor:
        heads = self._trained_heads(encoded, batch)
        losses = [lesson_loss(*x, batch, lesson) for x in heads]
        if self.name in batch.targets:
            losses += [chain_loss(*x, batch) for x in heads]
        return torch.stack(losses).sum()

    def pitch_loss(self, encoded: Encoded, batch: ModelGraph, hidden: Tensor) -> Tensor:
        """For pretraining. `encoded` is of the batch without the pitches of the `hidden` notes."""
        heads = self._trained_heads(encoded, batch)
        return torch.stack([pitch_loss(head, x, batch, hidden) for head, x, _ in heads]).sum()

    def decode(self, evidence: Evidence) -> list[Harmony]:
        found = self._decoded(evidence, self.decoding)
        return self.revise(evidence, found) if self.revise else found

    def keys(self, evidence: Evidence) -> list[KeySpan]:
        """With a confidence that does not depend on the chords."""
        head = self.deciding_head(evidence.encoded, self.decoding)
        return decode_keys(head, evidence, self.decoding)

    def _decoded(self, evidence: Evidence, decoding: Mapping[str, float]) -> list[Harmony]:
        return decode_harmony(self.deciding_head(evidence.encoded, decoding), evidence, decoding)

    def tune(self, valid: Sequence[tuple[Case, Evidence]]) -> None:
        """Each corpus counts alike, since short pieces such as chorales would else have no say."""
        best = dict(DEFAULTS)
        outcome = self._outcome(valid, best)
        for name, values in _TRIED.items():
            for value in values if name != "circle_share" or self.circle_head else ():
                if (tried := self._outcome(valid, best | {name: value})).merit > outcome.merit:
                    best, outcome = best | {name: value}, tried
        self.decoding = best | fit_calibration(outcome.confidence, outcome.right)

    def _outcome(
        self, valid: Sequence[tuple[Case, Evidence]], decoding: Mapping[str, float]
    ) -> _Outcome:
        rights: dict[str, list[Bools]] = defaultdict(list)
        confidences: dict[str, list[Floats]] = defaultdict(list)
        for case, evidence in valid:
            found = self._decoded(evidence, decoding)
            parts, confidence = agreement(case.score, case.reference.of(Harmony), found)
            rights[case.corpus].append(parts["numeral"])
            confidences[case.corpus].append(confidence)
        right = [np.concatenate(own) for own in rights.values()]
        confidence = np.concatenate([x for own in confidences.values() for x in own])
        merit = sum(own.sum() / max(len(own), 1) for own in right)
        return _Outcome(merit, confidence, np.concatenate(right))
