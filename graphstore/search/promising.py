"""A quick guess at which scores have a figure, for a library that is too large to compare whole.

The figure slides along the top notes of every voice, upright and inverted, at any pitch and speed.
A score's promise is the best stretch of agreeing intervals and rhythms that it has anywhere.
"""

from dataclasses import dataclass

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.strands import strands
from scoregraph.arrays import Floats, Ints
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.intervals import likeness

_WIDEST = 13
"""Wider leaps count as this many semitones."""
_RATIOS = np.log2([1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4])
"""Of the time to the next note and the time from the one before. Others count as the nearest."""
_BREAK = 255
"""The move from a voice's last note. 27 intervals times 9 ratios leave room for it in a byte."""
_OTHER_RHYTHM = 2.0
_PARTS_OF_A_BIT = 8
_LONGEST = 24
"""So many of a figure's moves are looked at."""
_BLOCK = 2**16
"""So many notes are compared at a time, which stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class _Moves:
    """From each note to the next of its voice, voice after voice and score after score."""

    codes: bytes
    starts: Ints
    """Where each score's begin, and one more for the end."""


def promise(corpus: Corpus, figure: Figure, *, only_inverted: bool = False) -> Ints:
    """For each score, a number that is the higher the more like the figure some place in it is."""
    moves = corpus.kept("moves", lambda: _moves(corpus), tables=["note"])
    best = np.zeros(len(moves.codes) + 1, np.int16)
    for sign in (-1,) if only_inverted else (1, -1):
        gains = _gains(figure, sign)
        for start in range(0, len(moves.codes), _BLOCK):
            found = _best_stretches(moves.codes[start : start + _BLOCK + len(gains)], gains)
            block = best[start : start + len(found)]
            np.maximum(block, found, out=block)
    has_notes = np.diff(moves.starts) > 0
    return np.where(has_notes, np.maximum.reduceat(best, moves.starts[:-1]), 0)


def _best_stretches(codes: bytes, gains: list[bytes]) -> np.ndarray:
    """For each move, the most that a stretch of the figure gains which ends with it."""
    running, best = np.zeros(len(codes) + len(gains), np.int16), np.zeros(len(codes), np.int16)
    for place, table in enumerate(gains):
        # The window steps back, so that each stretch goes on with the next move.
        stretches = running[len(gains) - place :][: len(codes)]
        stretches += np.frombuffer(codes.translate(table), np.int8)
        np.maximum(stretches, 0, out=stretches)
        np.maximum(best, stretches, out=best)
    return best


def _ratio_codes(gaps: Floats) -> Ints:
    ratios = np.diff(np.log2(gaps.clip(1e-6)), prepend=0)
    return ((_RATIOS[1:] + _RATIOS[:-1]) / 2).searchsorted(ratios)


def _moves(corpus: Corpus) -> _Moves:
    voices = strands(corpus, "voices", "preferred")
    gaps = np.diff(corpus.column("note", "onset")[voices.note], append=0).astype(np.float32)
    codes = (voices.rise.clip(-_WIDEST, _WIDEST) + _WIDEST) * len(_RATIOS) + _ratio_codes(gaps)
    codes[~voices.linked] = _BREAK
    starts = corpus.owner("note")[voices.note].searchsorted(np.arange(len(corpus.scores) + 1))
    return _Moves(codes.astype(np.uint8).tobytes(), starts)


def _gains(figure: Figure, sign: int) -> list[bytes]:
    """For each of the figure's moves, what each code gains in its place, as signed bytes."""
    tables, ratios = [], _ratio_codes(np.array(figure.gaps))
    for place, (pitch_bits, time_bits) in enumerate(figure.surprises()[:_LONGEST]):
        interval = min(max(sign * figure.intervals[place], -_WIDEST), _WIDEST)
        pitch = [pitch_bits * likeness(interval, x) for x in range(-_WIDEST, _WIDEST + 1)]
        time = np.where(np.arange(len(_RATIOS)) == ratios[place], time_bits, -_OTHER_RHYTHM)
        # The first move has none before it to be compared with.
        bits = np.add.outer(pitch, time if place else np.zeros(len(_RATIOS))).ravel()
        table = np.full(256, -128, np.int8)
        table[: len(bits)] = np.rint(_PARTS_OF_A_BIT * bits)
        tables.append(table.tobytes())
    return tables
