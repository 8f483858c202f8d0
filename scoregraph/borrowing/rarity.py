"""How rare a melodic figure is, by a table of what comes next in the lines of other music.

Rarity is in bits: what happens once in 2**n times has n bits. The table holds two Markov models
of variable order, one of intervals, and one of intervals and rhythms in turn.
`benchmarks/figure_table.py` makes it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.borrowing.lines import BREAK, INTERVALS, NO_RHYTHM, WIDEST, Lines, earlier

TABLE = Path(__file__).with_name("figures.npz")
MEMORY = 5
"""A note is expected from at most so many intervals before it."""

_SYMBOLS = INTERVALS + NO_RHYTHM + 1
_DOUBT = 12
"""A context that was seen so often counts as much as the next shorter one."""
_LEAST_SEEN = 50
"""A rarer context is not in the table."""
_MOST_BITS, _MOST_BITS_WITH_RHYTHM = 6, 9
"""For one interval. One odd leap, such as from a melody to its accompaniment, proves little."""
_PERIODS = range(2, 9)
"""Of a figure that repeats itself, as an Alberti bass or a sequence does, in notes."""
_REPEATING_BITS = 0.25
_FIGURATION = 6
"""So many notes in a row tell broken chords from a melody."""
_BROKEN_CHORD_SHARE = 0.25
"""Of their rarity, which they keep: they follow from the harmony, which the table does not know."""


@dataclass(frozen=True, eq=False)
class _Model:
    contexts: Ints
    """Sorted codes."""
    counts: Ints
    """[contexts, INTERVALS]: how often each interval, or each rhythm, came next."""

    @cached_property
    def totals(self) -> Ints:
        return np.asarray(self.counts.sum(axis=1))

    def bits(self, symbols: Ints, memory: int) -> Floats:
        """[memory + 1, symbols]: of each symbol, if none, one, two... before it are known."""
        chance = np.full(len(symbols), 1 / INTERVALS)
        chances = []
        for context in _contexts(symbols, memory):
            row = self.contexts.searchsorted(context).clip(max=len(self.contexts) - 1)
            seen = self.contexts[row] == context
            count, total = seen * self.counts[row, symbols % INTERVALS], seen * self.totals[row]
            chance = (count + _DOUBT * chance) / (total + _DOUBT)
            chances.append(chance)
        return np.asarray(-np.log2(chances))


def rarity_of(lines: Lines, ticks_per_quarter: int) -> tuple[Floats, Floats]:
    """The bits of each row's interval, and those of its interval and rhythm together.

    Both are [MEMORY + 1, rows], by how many intervals before the row are known.
    """
    of_intervals, of_both = _shipped()
    pitch = of_intervals.bits(_intervals(lines), MEMORY)
    in_turn = of_both.bits(_rhythms_and_intervals(lines), 2 * MEMORY)
    # The first interval of a figure has no rhythm yet.
    both = np.concatenate([pitch[:1], in_turn[1::2, 0::2] + in_turn[2::2, 1::2]])
    for period in _PERIODS:
        known = slice(min(period + 1, MEMORY), None)
        repeating = _repeats(lines.interval, period)
        pitch[known, repeating] = np.minimum(pitch[known, repeating], _REPEATING_BITS)
        repeating &= lines.rhythm == earlier(lines.rhythm, period)
        both[known, repeating] = np.minimum(both[known, repeating], _REPEATING_BITS)
    share = np.where(_broken_chords(lines, ticks_per_quarter), _BROKEN_CHORD_SHARE, 1)
    return share * pitch.clip(max=_MOST_BITS), share * both.clip(max=_MOST_BITS_WITH_RHYTHM)


def save_table(corpus: Sequence[Lines], path: Path = TABLE) -> None:
    """Count what follows what in the lines of many scores."""
    intervals = _counted(np.concatenate([_intervals(lines) for lines in corpus]), MEMORY)
    both = _counted(np.concatenate([_rhythms_and_intervals(x) for x in corpus]), 2 * MEMORY)
    np.savez_compressed(
        path,
        interval_contexts=intervals.contexts,
        interval_counts=intervals.counts.astype(np.int32),
        both_contexts=both.contexts,
        both_counts=both.counts.astype(np.int32),
    )


@cache
def _shipped() -> tuple[_Model, _Model]:
    with np.load(TABLE) as table:
        return (
            _Model(table["interval_contexts"], table["interval_counts"]),
            _Model(table["both_contexts"], table["both_counts"]),
        )


def _intervals(lines: Lines) -> Ints:
    return lines.interval + WIDEST


def _rhythms_and_intervals(lines: Lines) -> Ints:
    return np.stack([INTERVALS + lines.rhythm, _intervals(lines)], axis=1).ravel()


def _contexts(symbols: Ints, memory: int) -> Iterator[Ints]:
    """Codes of the last none, one, two... symbols before each, and of whether it is a rhythm."""
    code = np.where(symbols < INTERVALS, 1, 2)
    yield code
    for back in range(1, memory + 1):
        code = code * _SYMBOLS + earlier(symbols, back)
        yield code


def _counted(symbols: Ints, memory: int) -> _Model:
    real = (symbols != BREAK + WIDEST) & (symbols != INTERVALS + NO_RHYTHM)
    contexts, counts = [], []
    for context in _contexts(symbols, memory):
        codes, row, totals = np.unique(context[real], return_inverse=True, return_counts=True)
        table = np.zeros((len(codes), INTERVALS), np.int32)
        np.add.at(table, (row, symbols[real] % INTERVALS), 1)
        contexts.append(codes[totals >= _LEAST_SEEN])
        counts.append(table[totals >= _LEAST_SEEN])
    # A longer context has a higher code, so they are sorted.
    return _Model(np.concatenate(contexts), np.concatenate(counts))


def _repeats(interval: Ints, period: int) -> Bools:
    """Where an interval and the two before it are those of one period earlier."""
    same = (interval == earlier(interval, period)) & (interval != BREAK)
    return np.asarray(same & earlier(same, 1) & earlier(same, 2))


def _broken_chords(lines: Lines, ticks_per_quarter: int) -> Bools:
    """The rows in stretches of quick, even notes that leap, and keep returning to their letters."""

    def count(rows: Bools) -> Ints:
        return np.asarray(sum(earlier(rows, back).astype(int) for back in range(_FIGURATION)))

    even = (lines.rhythm == NO_RHYTHM // 2) & (lines.gap_ticks < ticks_per_quarter)
    leaps = abs(lines.interval) > 1
    letter = lines.step % 7
    returns = np.any([letter == earlier(letter, back) for back in (2, 3, 4)], axis=0)
    ends = count(even) >= _FIGURATION - 1
    ends &= (count(leaps) >= _FIGURATION - 1) & (count(returns) >= _FIGURATION // 2)
    return np.asarray(count(ends[::-1])[::-1] > 0)
