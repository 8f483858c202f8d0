"""A head that also reads the figures and chord symbols, and prefers the chords that fit them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from learners.data.hymns import is_hymn
from learners.data.realisation import Realisation
from learners.data.sample import Sample
from learners.data.slots import FIFTHS, wrap
from learners.tasks.harmony.chain import chord_tones
from learners.tasks.harmony.classes import BASS_INTERVALS, QUALITY_NAMES
from learners.tasks.harmony.committee import Head
from scoregraph.arrays import Floats
from scoregraph.model.ranges import TimeRange
from scoregraph.theory.figured_bass import MAJOR_THIRD, MINOR_THIRD
from scoregraph.theory.pitch import Key
from scoregraph.theory.symbol_chords import symbol_chord
from scoregraph.theory.symbols import parse_symbol

_STATED = 12.0
"""What a chord gains in log odds for a tone or a bass that the score states. It decides."""
_IMPLIED = 2.0
"""And for one that a figure, or the lack of one, only implies. The notes may speak against it."""
_FOREIGN = 2.0
"""What it loses for a tone that is neither, and that no voice has."""
_COLUMNS = 2 * FIFTHS + 1


@dataclass(frozen=True)
class Following:
    """Has the methods of a `NumeralChain`. Its states are the `head`'s, with `gains` behind."""

    head: Head

    def keys(self, x: Tensor) -> Tensor:
        return self.head.keys(x[:, :-_COLUMNS])

    def chords(self, x: Tensor, key: Tensor) -> Tensor:
        own, of_tones, _, _ = _parts(x)
        scores = self.head.chords(own, key) + of_tones @ chord_tones().to(x.device).T
        return scores.log_softmax(1)

    def inversions(self, x: Tensor, chord: Tensor) -> Tensor:
        own, _, of_bass, _ = _parts(x)
        root, quality = chord // len(QUALITY_NAMES), chord % len(QUALITY_NAMES)
        slots = root[..., None] + torch.from_numpy(BASS_INTERVALS).to(x.device)[quality]
        slots = slots.clamp(0, FIFTHS - 1).expand(len(x), -1, -1)
        gained = of_bass.gather(1, slots.flatten(1)).view(slots.shape)
        return (self.head.inversions(own, chord) + gained).log_softmax(2)

    def tonicizations(self, x: Tensor, key: Tensor, chord: Tensor) -> Tensor:
        return self.head.tonicizations(x[:, :-_COLUMNS], key, chord)

    def event_logits(self, x: Tensor) -> Tensor:
        own, _, _, of_change = _parts(x)
        logits = self.head.event_logits(own)
        return torch.cat([logits[:, :1] + of_change, logits[:, 1:]], dim=1)


def _parts(x: Tensor) -> Sequence[Tensor]:
    return x.tensor_split([-_COLUMNS, -FIFTHS - 1, -1], dim=1)


def gains(realisation: Realisation, sample: Sample) -> Floats:
    """Per onset, what a chord gains for each slot as a tone, then as its bass, and by starting."""
    of_slots = np.zeros((len(sample.onset_ticks), 2, FIFTHS), dtype=np.float32)
    of_change = np.zeros((len(of_slots), 1), dtype=np.float32)
    wishes = list(_wishes(realisation))
    if is_hymn(sample):
        wishes += _picardy_third(realisation)
    for wish in wishes:
        first, stop = sample.onset_ticks.searchsorted(wish.span)
        if first == stop:
            continue
        of_slots[first:stop, 0] = -_FOREIGN
        for row, own in enumerate((wish.tones, wish.bass)):
            slots = wrap(np.array(list(own), dtype=np.int64) + sample.onset_shift[first], FIFTHS)
            of_slots[first:stop, row, slots] = list(own.values())
        of_change[first] = _STATED if wish.is_stated else 0
    onset, note = sample.texture.sounding_onset, sample.texture.sounding_note
    heard = (onset, 0, wrap(sample.note_slot[note], FIFTHS))
    of_slots[heard] = of_slots[heard].clip(min=0)
    return np.concatenate([of_slots.reshape(len(of_slots), -1), of_change], axis=1)


@dataclass(frozen=True)
class _Wish:
    """The gains of some pitch classes, for some time."""

    span: TimeRange
    tones: Mapping[int, float]
    bass: Mapping[int, float]
    is_stated: bool = False


def _wishes(realisation: Realisation) -> Iterator[_Wish]:
    """A later one goes before an earlier one. Figures decide the chord where they stand."""
    for stack in realisation.stacks:
        start, bass = stack.onset_ticks, [stack.bass.tpc] if stack.is_chord else []
        tones = dict.fromkeys(stack.possible_tones, 0.0) | dict.fromkeys(
            stack.chord_tones, _IMPLIED
        )
        yield _Wish((start, stack.offset_ticks), tones, dict.fromkeys(bass, _IMPLIED))
        if stack.figures:
            stated = tones | dict.fromkeys(stack.stated_tones, _STATED)
            yield _Wish((start, start + 1), stated, dict.fromkeys(bass, _STATED), is_stated=True)
    for item in realisation.symbols:
        if symbol := parse_symbol(item.text):
            chord = symbol_chord(symbol, Key(symbol.root))
            span = (item.onset_ticks, item.offset_ticks)
            yield _Wish(
                span, dict.fromkeys(chord.tones, _STATED), {chord.bass: _STATED}, is_stated=True
            )


def _picardy_third(realisation: Realisation) -> Iterator[_Wish]:
    """A chorale ends in major without a figure, unless a voice has the minor third."""
    notes = realisation.written.notes
    for stack in realisation.stacks[-1:]:
        bass = stack.bass.tpc
        is_last_triad = stack.held_until > notes.onset_ticks.max() and 5 in stack.tones
        is_minor = bass + MINOR_THIRD in notes.tpc[notes.offset_ticks > stack.onset_ticks]
        if is_last_triad and not stack.figures and not is_minor:
            tones = dict.fromkeys(stack.chord_tones, _IMPLIED) | {bass + MAJOR_THIRD: _STATED}
            yield _Wish((stack.onset_ticks, stack.offset_ticks), tones, {bass: _IMPLIED})
