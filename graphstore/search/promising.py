"""A quick guess at where a figure may be, for a library that is too large to compare whole.

It is a rough copy of the matcher that needs no more than two bytes for each move of a voice. The
figure slides along the top notes of every voice: upright and inverted, at three speeds, and upright
also over ornaments. The passages in which it gains the most are left to the matcher itself.
"""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from graphstore.search.corpus import Corpus
from graphstore.search.played import Played
from graphstore.search.strands import strands
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.motifs.alignment import LATE_START, OTHER_RHYTHM, RHYTHM_GRID
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.intervals import LIKENESS, WIDEST

_FORMS = list(product((1, -1), (1, 2, 0.5)))
"""The direction of the intervals and the length of the notes. The first is the figure as it is."""
_REACH = 3
"""A move may lead so many notes on in its voice, and passes over those between."""
_OTHER_FORM, _ORNAMENT = 2, 1.5
"""In bits. The matcher has a cost for each form and each detour, of which these are typical."""
_UNITS = 4
"""Gains are whole numbers of this part of a bit."""
_NO_MOVE = 255
"""The code for an interval that would start in another voice."""
_LONGEST = 16
"""So many of a figure's moves are looked at."""
_BLOCK = 2**16
"""So many notes are compared at a time, which stay in the processor's cache."""
_CHORD = 4
"""A passage takes so many more notes at each end, which may sound with its first or last."""

Gains = NDArray[np.int16]


@dataclass(frozen=True, eq=False)
class _Moves:
    """To each of the `strands`' notes from one that lies some places before it, a byte each."""

    intervals: bytes
    rhythms: bytes


def promising_passages(
    corpus: Played, figure: Figure, scores: Bools, room: int, *, only_inverted: bool = False
) -> tuple[Ints, Ints]:
    """Runs of the notes' rows in some `scores`, about `room` notes in all: firsts and stops."""
    voices = strands(corpus, "voices", "preferred")
    gains = _best_gains(corpus, figure, only_inverted=only_inverted)
    gains[~corpus.by_row("note", scores)[voices.note]] = 0
    if corpus.has_jumps:
        gains[corpus.kept("heard again", lambda: _heard_again(corpus), tables=["note"])] = 0
    enough = np.bincount(gains)[::-1].cumsum().searchsorted(room // len(figure))
    ends = np.flatnonzero(gains >= max(gains.max(initial=0) - enough, 1))
    ends = ends[np.argsort(-gains[ends], kind="stable")][: room // len(figure)]
    firsts, stops = _around(corpus, ends, len(figure))

    def notes_in(count: int) -> int:
        first, stop = _joined(firsts[:count], stops[:count])
        return int((stop - first).sum())

    count = bisect_left(range(len(ends)), room, key=notes_in)
    return _joined(firsts[:count], stops[:count])


def _heard_again(played: Played) -> Bools:
    """Which of the strands' notes end nothing but what an earlier pass has, and no jump."""
    rows = strands(played, "voices", "preferred").note
    is_again = np.ones(len(rows), bool)
    is_again[np.unique(played.written_rows("note", rows), return_index=True)[1]] = False
    stretch = played.stretch_of("note", rows)
    same_stretch: Bools = stretch == np.roll(stretch, _LONGEST)
    return is_again & np.roll(is_again, _LONGEST) & same_stretch


def _around(corpus: Corpus, ends: Ints, length: int) -> tuple[Ints, Ints]:
    """For places in the strands at which a good stretch ends, the notes that it may be part of."""
    voices = strands(corpus, "voices", "preferred")
    lasts = corpus.kept("voice ends", lambda: np.flatnonzero(~voices.linked), tables=["note"])
    voice = lasts.searchsorted(ends)
    first = np.maximum(ends - min(length, _LONGEST) * 3 // 2, np.append(-1, lasts)[voice] + 1)
    last = np.minimum(ends + max(length // 2, length - _LONGEST), lasts[voice])
    score, starts = corpus.owner("note")[voices.note[ends]], corpus.starts("note")
    return (
        np.maximum(voices.note[first] - _CHORD, starts[score]),
        np.minimum(voices.note[last] + 1 + _CHORD, starts[score + 1]),
    )


def _joined(firsts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Runs that overlap become one."""
    order = np.argsort(firsts)
    firsts, stops = firsts[order], np.maximum.accumulate(stops[order])
    opens = firsts >= np.append(0, stops)[:-1]
    return firsts[opens], stops[np.roll(opens, -1)]


def _best_gains(corpus: Corpus, figure: Figure, *, only_inverted: bool) -> Gains:
    """For each of the strands' notes, the best gain of a stretch of the figure that ends there."""
    moves = corpus.kept("moves", lambda: _moves(corpus), tables=["note"])
    best = np.zeros(len(moves[0].intervals), np.int16)
    forms = [form for form in _FORMS if form[0] < 0 or not only_inverted]
    for start in range(0, len(best), _BLOCK):
        block = slice(max(start - _REACH * _LONGEST, 0), start + _BLOCK)
        own = [_Moves(x.intervals[block], x.rhythms[block]) for x in moves]
        np.maximum(best[block], _slide(figure, forms, own), out=best[block])
    return best


def _slide(figure: Figure, forms: list[tuple[int, float]], moves: list[_Moves]) -> Gains:
    """`_best_gains` in one block."""

    @cache
    def looked_up(codes: bytes, table: bytes) -> Gains:
        return np.frombuffer(codes.translate(table), np.int8).astype(np.int16)

    steps = list(zip(figure.intervals, figure.gaps, figure.surprises(), strict=True))[:_LONGEST]
    best = np.zeros(len(moves[0].intervals), np.int16)
    for sign, tempo in forms:
        is_plain = (sign, tempo) == _FORMS[0]
        opening = 0 if is_plain else -_UNITS * _OTHER_FORM
        gained = np.full_like(best, opening)
        for interval, gap, (pitch_bits, time_bits) in steps:
            pitch, time = (
                _pitch_table(sign * interval, pitch_bits),
                _time_table(tempo * gap, time_bits),
            )
            before, gained = gained, np.full_like(best, opening - round(_UNITS * LATE_START))
            for back, own in enumerate(moves if is_plain else moves[:1], start=1):
                reach = looked_up(own.intervals, pitch)[back:] + looked_up(own.rhythms, time)[back:]
                reach += before[:-back]
                if back > 1:
                    reach -= round(_UNITS * _ORNAMENT)
                np.maximum(gained[back:], reach, out=gained[back:])
            np.maximum(best, gained, out=best)
    return best


def _moves(corpus: Corpus) -> list[_Moves]:
    """From the note before, from the one before that, and so on."""
    voices = strands(corpus, "voices", "preferred")
    onsets = corpus.column("note", "onset")[voices.note]
    grids = corpus.by_row("note", corpus.grids.astype(np.float32))[voices.note]
    moves, in_one_voice = [], np.ones(len(onsets), bool)
    for back in range(1, _REACH + 1):
        in_one_voice &= np.roll(voices.linked, back)
        rise = (voices.midi - np.roll(voices.midi, back)).clip(-WIDEST, WIDEST) + WIDEST
        intervals = np.where(in_one_voice, rise, _NO_MOVE).astype(np.uint8)
        gaps = (onsets - np.roll(onsets, back)).astype(np.float32) / grids
        moves.append(_Moves(intervals.tobytes(), _rhythm_codes(gaps).tobytes()))
    return moves


def _rhythm_codes(gap_quarters: Floats) -> NDArray[np.uint8]:
    codes: Floats = np.rint(RHYTHM_GRID * np.log2(gap_quarters.clip(1e-4, 1e4))) + 128
    return codes.astype(np.uint8)


def _pitch_table(interval: int, bits: float) -> bytes:
    """What each code of an interval gains where this one is wanted."""
    gains = np.full(256, -np.inf)
    gains[: len(LIKENESS)] = bits * LIKENESS[min(max(interval, -WIDEST), WIDEST) + WIDEST]
    return _table(gains)


def _time_table(gap_quarters: float, bits: float) -> bytes:
    """The same for a rhythm."""
    doublings = np.abs(np.arange(256) - _rhythm_codes(np.array(gap_quarters))) / RHYTHM_GRID
    return _table(np.where(doublings == 0, bits, -OTHER_RHYTHM * (1 + doublings) / 2))


def _table(bits: Floats) -> bytes:
    """For `bytes.translate`, which looks codes up faster than NumPy does."""
    return np.rint(_UNITS * bits).clip(-128, 127).astype(np.int8).tobytes()
