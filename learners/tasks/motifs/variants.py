"""The same motifs in other voices and other bars, so that a network looks beyond the top line."""

from dataclasses import replace

import numpy as np

from learners.features.texture import texture_of
from learners.piece import Piece
from scoregraph.arrays import Ints
from scoregraph.model.analysis import Analysis, Occurrence
from scoregraph.model.score import Score

_PASSAGE = 10
"""Measures that get the same change."""
_KEPT, _MIRRORED, _EXCHANGED = range(3)
_CHANCES = (0.76, 0.12, 0.12)
_CHANCE_OF_OTHER_BARS = 0.5


def rearranged(piece: Piece, random: np.random.Generator) -> Piece:
    """Some passages are turned upside down, and in some the melody goes under the rest.

    The barlines may move too, as they do in many MIDI files.
    """
    score = piece.score
    notes = replace(score.notes, midi=_moved_pitches(score, random))
    order = notes.order()
    score = replace(score, notes=notes.take(order), marks=())
    if random.random() < _CHANCE_OF_OTHER_BARS:
        score = _with_later_barlines(score, random)
    layers = tuple(_renumbered(x, order.argsort()) for x in piece.layers if x.task == "motifs")
    return replace(piece, score=score, layers=layers, graph=None)


def _moved_pitches(score: Score, random: np.random.Generator) -> Ints:
    notes, texture = score.notes, texture_of(score.notes)
    measure = score.locate(notes.onset_ticks).measure_index
    passage = (measure + random.integers(_PASSAGE)) // _PASSAGE
    change = random.choice(len(_CHANCES), passage[-1] + 1, p=_CHANCES)[passage]
    sizes = np.maximum(np.bincount(passage), 1)
    centre = np.rint(np.bincount(passage, notes.midi) / sizes).astype(np.int64)[passage]
    is_upper = notes.midi > np.minimum(centre + 2, texture.top[texture.note_onset] - 1)
    is_upper &= notes.midi >= centre - 2
    midi = np.select(
        [change == _MIRRORED, change == _EXCHANGED],
        [2 * centre - notes.midi, notes.midi + np.where(is_upper, -24, 12)],
        notes.midi,
    )
    return midi.clip(0, 127)


def _with_later_barlines(score: Score, random: np.random.Generator) -> Score:
    eighth = score.ticks_per_quarter // 2
    delay = eighth * int(random.integers(1, 5))
    if delay >= score.measures[-1].duration_ticks:
        return score
    starts = [0, *(measure.onset_ticks + delay for measure in score.measures[1:])]
    ends = [*starts[1:], score.duration_ticks]
    measures = (
        replace(measure, onset_ticks=start, duration_ticks=end - start)
        for measure, start, end in zip(score.measures, starts, ends, strict=True)
    )
    return replace(score, measures=tuple(measures))


def _renumbered(layer: Analysis, position: Ints) -> Analysis:
    def moved(occurrence: Occurrence) -> Occurrence:
        return replace(occurrence, notes=tuple(position[list(occurrence.notes)].tolist()))

    rejected = tuple(moved(x) for x in layer.rejected if isinstance(x, Occurrence))
    return replace(layer, items=tuple(map(moved, layer.of(Occurrence))), rejected=rejected)
