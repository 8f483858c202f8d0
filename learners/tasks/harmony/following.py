"""A head that also reads the figures and chord symbols, and prefers the chords that fit them."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from learners.data.continuo import Stack
from learners.data.realisation import Realisation
from learners.data.sample import Sample
from learners.data.slots import FIFTHS, wrap
from learners.tasks.harmony.chain import chord_tones
from learners.tasks.harmony.classes import BASS_INTERVALS, QUALITY_NAMES
from learners.tasks.harmony.committee import Head
from scoregraph.arrays import Floats
from scoregraph.theory.pitch import Key
from scoregraph.theory.symbol_chords import symbol_chord
from scoregraph.theory.symbols import parse_symbol

_STATED = 12.0
"""What a chord gains in log odds for a tone or a bass that the score states. It always decides."""
_IMPLIED = 3.0
"""And for one that a figure, or the lack of one, only implies. The notes may speak against it."""
_FOREIGN = 2.0
"""What it loses for a tone that is neither, such as an unfigured seventh."""
_COLUMNS = 2 * FIFTHS


@dataclass(frozen=True)
class Following:
    """Has the methods of a `NumeralChain`. Its states are the `head`'s, with `gains` behind."""

    head: Head

    def keys(self, x: Tensor) -> Tensor:
        return self.head.keys(x[:, :-_COLUMNS])

    def chords(self, x: Tensor, key: Tensor) -> Tensor:
        of_tones = x[:, -_COLUMNS:-FIFTHS] @ chord_tones().to(x.device).T
        return (self.head.chords(x[:, :-_COLUMNS], key) + of_tones).log_softmax(1)

    def inversions(self, x: Tensor, chord: Tensor) -> Tensor:
        root, quality = chord // len(QUALITY_NAMES), chord % len(QUALITY_NAMES)
        slots = root[..., None] + torch.from_numpy(BASS_INTERVALS).to(x.device)[quality]
        slots = slots.clamp(0, FIFTHS - 1).expand(len(x), -1, -1)
        of_bass = x[:, -FIFTHS:].gather(1, slots.flatten(1)).view(slots.shape)
        return (self.head.inversions(x[:, :-_COLUMNS], chord) + of_bass).log_softmax(2)

    def tonicizations(self, x: Tensor, key: Tensor, chord: Tensor) -> Tensor:
        return self.head.tonicizations(x[:, :-_COLUMNS], key, chord)

    def event_logits(self, x: Tensor) -> Tensor:
        return self.head.event_logits(x[:, :-_COLUMNS])


def gains(realisation: Realisation, sample: Sample) -> Floats:
    """[onsets, 2 * FIFTHS]: what a chord gains for each slot as a tone, and then as its bass."""
    table = np.zeros((len(sample.onset_ticks), 2, FIFTHS), dtype=np.float32)

    def state(start: int, end: int, tones: dict[int, float], bass: int | None, gain: float) -> None:
        first, stop = sample.onset_ticks.searchsorted([start, end])
        if first < stop:
            shift = sample.onset_shift[first]
            table[first:stop, 0] = -_FOREIGN
            table[first:stop, 0, wrap(np.array(list(tones)) + shift, FIFTHS)] = list(tones.values())
            if bass is not None:
                table[first:stop, 1, wrap(np.array(bass + shift), FIFTHS)] = gain

    for stack in realisation.stacks:
        gain = _STATED if stack.figures else _IMPLIED
        bass = stack.bass.tpc if stack.is_chord else None
        state(stack.onset_ticks, stack.offset_ticks, _tone_gains(stack), bass, gain)
        state(
            stack.offset_ticks, stack.held_until, dict.fromkeys(_tone_gains(stack), _HELD), None, 0
        )
    for item in realisation.symbols:
        if symbol := parse_symbol(item.text):
            chord = symbol_chord(symbol, Key(symbol.root))
            tones = dict.fromkeys(chord.tones, _STATED)
            state(item.onset_ticks, item.offset_ticks, tones, chord.bass, _STATED)
    return table.reshape(-1, _COLUMNS)


_HELD = 1.0


def _tone_gains(stack: Stack) -> dict[int, float]:
    tones = dict.fromkeys(stack.chord_tones, _IMPLIED)
    return tones | dict.fromkeys(stack.stated_tones, _STATED)
