"""ChordGNN's head (Karystinaios and Widmer, 2023): eleven classifiers, read off at each onset."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.slots import FIFTHS
from learners.nn.encoder import Encoded
from learners.nn.recurrence import run_by_window
from learners.task import Evidence
from learners.tasks.harmony.classes import (
    BASS_INTERVALS,
    DEGREE_REACH,
    DEGREES,
    KEYS,
    QUALITY_NAMES,
    REACH,
    TONICIZATIONS,
    chord_of,
)
from learners.tasks.harmony.stated import as_stated
from learners.tasks.harmony.targets import COMMON_NUMERALS
from learners.tasks.harmony.task import HarmonyTask
from scoregraph.model.analysis import Harmony
from scoregraph.theory.chords import QUALITIES, Chord
from scoregraph.theory.numerals import has_numeral, numeral_of

_POST_SHARE = 0.2
"""The end of the budget, in which only the post-processing learns. With `freeze` it has all."""
_SIZES = {
    "key": KEYS,
    "degree": DEGREES,
    "secondary degree": TONICIZATIONS,
    "quality": len(QUALITY_NAMES),
    "inversion": 4,
    "root": FIFTHS,
    "bass": FIFTHS,
    "tonicized key": KEYS,
    "harmonic rhythm": 2,
    "pitch-class set": 12 * len(QUALITY_NAMES),
    "common numeral": COMMON_NUMERALS,
}


class MultitaskHarmony(HarmonyTask):
    common: Tensor
    mixed = True

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        width, total = config.width, sum(_SIZES.values())
        self.alternative = config.numerals == "alternative"
        self.frozen = config.freeze
        self.heads = nn.ModuleList(
            nn.Sequential(nn.Linear(width, width), nn.ReLU(), nn.Linear(width, size))
            for size in _SIZES.values()
        )
        self.spreads = nn.Parameter(torch.ones(len(_SIZES)))
        self.post = nn.LSTM(total, width, bidirectional=True) if config.post else None
        if self.post is not None:
            self.post_heads = nn.Linear(2 * width, total)
            nn.init.zeros_(self.post_heads.weight)
        self.register_buffer("common", torch.tensor(vocabulary["common"]), persistent=False)

    def _logits(self, encoded: Encoded, batch: ModelGraph, *, post: bool) -> dict[str, Tensor]:
        logits = torch.cat([head(encoded.onsets) for head in self.heads], dim=1).float()
        if post and self.post is not None:
            # The LSTM learns a correction, so that it starts as good as the network before it.
            logits = logits.detach()
            logits = logits + self.post_heads(run_by_window(self.post, logits, batch.onset_window))
        return dict(zip(_SIZES, logits.split(list(_SIZES.values()), dim=1), strict=True))

    def _classes(self, batch: ModelGraph) -> dict[str, Tensor]:
        tonic, minor, root, quality, inversion, target, change, _ = batch.targets["harmony"].T
        tonic, root = tonic + batch.onset_shift, root + batch.onset_shift
        tonicized = tonic + target // 2 - REACH
        degree = torch.where(quality < 0, quality, root - tonicized + DEGREE_REACH)
        intervals = torch.from_numpy(BASS_INTERVALS).to(root.device)
        same = (torch.stack([degree, target, quality], dim=1)[:, None] == self.common).all(2)
        values = (
            2 * tonic + minor,
            degree,
            target,
            quality,
            inversion,
            root,
            root + intervals[quality.clamp(min=0), inversion.clamp(min=0)],
            2 * tonicized + target % 2,
            change,
            root % 12 * len(QUALITY_NAMES) + quality,
            torch.where(same.any(1), same.int().argmax(1), -1),
        )
        return {
            name: value.masked_fill((value < 0) | (value >= size), -1)
            for (name, size), value in zip(_SIZES.items(), values, strict=True)
        }

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        logits = self._logits(encoded, batch, post=self.frozen or self.progress > 1 - _POST_SHARE)
        losses = torch.stack(
            [
                functional.cross_entropy(logits[name], classes, ignore_index=-1, reduction="sum")
                for name, classes in self._classes(batch).items()
            ]
        ) / len(encoded.onsets)
        return (losses / (2 * self.spreads**2) + (self.spreads**2).log1p()).sum()

    def decode(self, evidence: Evidence) -> list[Harmony]:
        logits = self._logits(evidence.encoded, evidence.batch, post=True)
        logits["common numeral"] = logits["common numeral"][:, : len(self.common)]
        middle = (
            ["common numeral"] if self.alternative else ["degree", "secondary degree", "quality"]
        )
        best = [logits[name].softmax(1).max(1) for name in ("key", "inversion", *middle)]
        labels = torch.stack([part.indices for part in best], dim=1)
        if self.alternative:
            labels = torch.cat([labels[:, :2], self.common[labels[:, 2]]], dim=1)
        confidence = torch.stack([part.values for part in best]).prod(0).cpu().numpy()
        sample = evidence.sample
        chords = map(_legal_chord, labels.tolist(), sample.onset_shift.tolist())
        ticks, found, start = [*sample.onset_ticks.tolist(), evidence.score.duration_ticks], [], 0
        for chord, run in groupby(chords):
            stop = start + len(list(run))
            share = round(float(np.mean(confidence[start:stop])), 4)
            if length := ticks[stop] - ticks[start]:
                found.append(
                    Harmony(ticks[start], length, chord, numeral_of(chord), confidence=share)
                )
            start = stop
        return as_stated(found, evidence.realisation) if evidence.realisation else found


def _legal_chord(classes: list[int], shift: int) -> Chord:
    """Separate classifiers can contradict each other, and then the nearest legal chord stands."""
    key, inversion, degree, target, quality = classes
    root = key // 2 + target // 2 - REACH + degree - DEGREE_REACH
    inversion = min(inversion, len(QUALITIES[QUALITY_NAMES[quality]]) - 1)
    chord = chord_of(key, root * len(QUALITY_NAMES) + quality, inversion, target, shift)
    options = (chord, *(replace(chord, root=chord.tonicized_key.tonic + n) for n in (6, 2)))
    return next(filter(has_numeral, options))
