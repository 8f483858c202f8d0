"""The probability of a whole numeral, as a chain of its parts.

P(key) P(chord | key) P(inversion | chord) P(tonicization | key, chord). Each part reads the
encoder, and learned tables say how the parts go together. What RomanText cannot name has
probability zero.
"""

from abc import ABC, abstractmethod
from functools import cache
from typing import Self

import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.data.slots import FIFTHS
from learners.tasks.harmony import classes
from learners.tasks.harmony.classes import CHORDS, DEGREE_REACH, DEGREES, KEYS, REACH, TONICIZATIONS
from scoregraph.theory.chords import QUALITIES

_QUALITIES = len(classes.QUALITY_NAMES)
_NEVER = -1e4
_TABLE_GAIN = 8.0
"""Lets the tables reach large values within a short run."""


EVENTS = ("change", "modulation", "six-four", "phrase end")
"""What may happen at an onset. The pyramid's head knows only the first three."""


class NumeralChain(nn.Module, ABC):
    """Methods take states [rows, width] and classes [rows], and give log probabilities.

    A subclass says how the states give the logits of each part.
    """

    bass_intervals: Tensor
    inversion_mask: Tensor
    tonicization_mask: Tensor
    key_degrees: Tensor
    chord_mask: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.chord_table = nn.Parameter(torch.zeros(2 * DEGREES, _QUALITIES))
        self.inversion_table = nn.Parameter(torch.zeros(_QUALITIES, 4))
        self.tonicization_table = nn.Parameter(torch.zeros(2 * DEGREES * _QUALITIES, TONICIZATIONS))

        legal = torch.from_numpy(classes.legal_tonicizations())
        slots, keys = torch.arange(FIFTHS), torch.arange(KEYS)
        degrees = slots[None, :] - keys[:, None] // 2 + DEGREE_REACH
        within = (degrees >= 0) & (degrees < DEGREES)
        degrees = degrees.clamp(0, DEGREES - 1)
        constants = {
            "bass_intervals": torch.from_numpy(classes.BASS_INTERVALS),
            "inversion_mask": _NEVER * ~torch.from_numpy(classes.HAS_INVERSION),
            "tonicization_mask": _NEVER * ~legal.flatten(0, 1),
            "key_degrees": degrees + DEGREES * (keys[:, None] % 2),
            "chord_mask": _NEVER * ~(legal.any(2)[degrees] & within[:, :, None]).flatten(1),
        }
        for name, value in constants.items():
            self.register_buffer(name, value, persistent=False)

    @abstractmethod
    def key_logits(self, x: Tensor) -> Tensor:
        """[rows, KEYS]"""

    @abstractmethod
    def chord_logits(self, x: Tensor, key: Tensor) -> Tensor:
        """[rows, CHORDS], with `chord_prior`. They are enough to rank the chords."""

    @abstractmethod
    def bass_logits(self, x: Tensor) -> Tensor:
        """Of each slot in the bass, and then of the four inversions."""

    @abstractmethod
    def target_logits(self, x: Tensor) -> Tensor:
        """Of each key as the tonicized one, of each tonicization, and of having none."""

    @abstractmethod
    def event_logits(self, x: Tensor) -> Tensor:
        """[rows, EVENTS]"""

    def chord_prior(self) -> Tensor:
        """[KEYS, CHORDS], which no music changes."""
        return _TABLE_GAIN * self.chord_table[self.key_degrees].flatten(1) + self.chord_mask

    def keys(self, x: Tensor) -> Tensor:
        return self.key_logits(x).float().log_softmax(1)

    def chords(self, x: Tensor, key: Tensor) -> Tensor:
        return self.chord_logits(x, key).log_softmax(1)

    def inversions(self, x: Tensor, chord: Tensor) -> Tensor:
        """`chord` is [rows, n], or [1, n] for all rows alike, and the result [rows, n, 4]."""
        bass, position = self.bass_logits(x).float().split([FIFTHS, 4], dim=1)
        root, quality = chord // _QUALITIES, chord % _QUALITIES
        slots = (root[..., None] + self.bass_intervals[quality]).clamp(0, FIFTHS - 1)
        prior = _TABLE_GAIN * self.inversion_table + self.inversion_mask
        # A softmax along a short last axis is slow, so the inversions come before the chords.
        in_bass = bass.gather(1, slots.mT.flatten(1).expand(len(x), -1)).unflatten(1, (4, -1))
        logits: Tensor = in_bass + position[:, :, None] + functional.embedding(quality, prior).mT
        return logits.log_softmax(1).mT

    def tonicizations(self, x: Tensor, key: Tensor, chord: Tensor) -> Tensor:
        """`chord` is [rows, n], and the result [rows, n, TONICIZATIONS]."""
        sizes = [KEYS, TONICIZATIONS, 1]
        absolute, relative, none = self.target_logits(x).float().split(sizes, dim=1)
        options = torch.arange(TONICIZATIONS, device=x.device)
        targets = key[:, None] // 2 * 2 + options - 2 * REACH
        logits: Tensor = absolute.gather(1, targets.clamp(0, KEYS - 1)) + relative
        logits = logits + none * (targets == key[:, None])
        degree = self.key_degrees[key[:, None], chord // _QUALITIES]
        row = degree * _QUALITIES + chord % _QUALITIES
        prior: Tensor = _TABLE_GAIN * nn.functional.embedding(row, self.tonicization_table)
        mask = self.tonicization_mask[row % (DEGREES * _QUALITIES)]
        total: Tensor = logits[:, None] + prior + mask
        return total.log_softmax(2)


class HarmonyHead(NumeralChain):
    """The chain on the pyramid's states, or on those of any other encoder."""

    chord_factors: Tensor

    def __init__(self, width: int) -> None:
        super().__init__()
        self.key = nn.Linear(width, KEYS)
        self.chord = nn.Linear(width, CHORDS)
        self.factors = nn.Linear(width, 2 * FIFTHS + _QUALITIES)
        self.bass = nn.Linear(width, FIFTHS + 4)
        self.target = nn.Linear(width, KEYS + TONICIZATIONS + 1)
        self.events = nn.Linear(width, 3)
        for layer in (self.key, self.chord, self.factors, self.bass, self.target):
            nn.init.normal_(layer.weight, std=0.01)
        self.register_buffer("chord_factors", _chord_factors(), persistent=False)
        self._kept_tables: tuple[Tensor, Tensor] | None = None
        """Outside training, the result of `_chord_tables`, which is a tenth of a chorale's time."""
        self.register_load_state_dict_post_hook(HarmonyHead._forget_tables)  # type: ignore[no-untyped-call]

    def key_logits(self, x: Tensor) -> Tensor:
        logits: Tensor = self.key(x)
        return logits

    def bass_logits(self, x: Tensor) -> Tensor:
        logits: Tensor = self.bass(x)
        return logits

    def target_logits(self, x: Tensor) -> Tensor:
        logits: Tensor = self.target(x)
        return logits

    def event_logits(self, x: Tensor) -> Tensor:
        logits: Tensor = self.events(x)
        return logits

    def chord_logits(self, x: Tensor, key: Tensor) -> Tensor:
        if self.training:
            weight, prior = self._chord_tables()
        else:
            if self._kept_tables is None:
                with torch.inference_mode(False), torch.no_grad():
                    self._kept_tables = self._chord_tables()
            weight, prior = (table.to(x.device) for table in self._kept_tables)
        logits: Tensor = prior.index_select(0, key).add_(functional.linear(x, weight))
        return logits

    def _chord_tables(self) -> tuple[Tensor, Tensor]:
        """The weights [CHORDS, width] and the prior [KEYS, CHORDS]."""
        weight = self.chord.weight + self.chord_factors @ self.factors.weight
        bias = self.chord.bias + self.chord_factors @ self.factors.bias
        return weight, self.chord_prior() + bias

    def _forget_tables(self, *_: object) -> None:
        self._kept_tables = None

    def train(self, mode: bool = True) -> Self:
        self._forget_tables()
        return super().train(mode)


def _chord_factors() -> Tensor:
    """A chord's logit also sums those of its root, its tones and its quality.

    That lets a rare chord profit from the common ones.
    """
    roots = torch.eye(FIFTHS).repeat_interleave(_QUALITIES, 0)
    return torch.cat([roots, chord_tones(), torch.eye(_QUALITIES).repeat(FIFTHS, 1)], dim=1)


@cache
def chord_tones() -> Tensor:
    """[CHORDS, FIFTHS]: 1 where a chord has a slot among its tones."""
    slots, tones = torch.arange(FIFTHS), torch.zeros(FIFTHS, _QUALITIES, FIFTHS)
    for quality, intervals in enumerate(QUALITIES.values()):
        for interval in intervals:
            tones[slots, quality, (slots + interval).clamp(0, FIFTHS - 1)] = 1
    return tones.flatten(0, 1)
