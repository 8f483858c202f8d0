"""The keys under which an index finds the scores that are worth comparing."""

import numpy as np

from scoregraph.arrays import Floats, Ints, expand_runs
from scoregraph.borrowing.lines import BREAK, WIDEST, firsts
from scoregraph.borrowing.material import HEAD, Material

MAX_KEYS = 1000
CANDIDATES = 40
"""A new score is compared with so many others."""
KEPT_TIES = 20
"""A tie is kept while either of its scores has it among so many of its strongest."""

_PITCH_BITS, _RHYTHM_BITS = 19, 16
"""A key is the shortest figure from a note that is this rare, without and with its rhythm."""
_LONGEST = 14
_SUBJECT_BITS = range(2, 18)
"""A subject has a key for each of these that it exceeds, so that a strong one counts for more."""
_IN_OUTLINE = 0.5
"""A figure is worth how often it is written, or this if it is only in an outline."""
_PRIME, _MULTIPLIER = 2**31 - 1, 48271


def index_keys(material: Material) -> list[int]:
    """At most `MAX_KEYS` different numbers below 2**31, the most telling first."""
    timed, timed_worth = _figures(material, _RHYTHM_BITS, with_rhythm=True)
    plain, plain_worth = _figures(material, _PITCH_BITS, with_rhythm=False)
    figures = np.append(timed, plain)
    # Among equals the hash decides, so that two long scores leave out the same figures.
    order = np.lexsort((figures, -np.append(timed_worth, plain_worth)))
    keys = np.append(_subjects(material), figures[order])
    return [int(key) for key in keys[firsts(keys)][:MAX_KEYS]]


def _hashed(code: Ints, symbol: Ints) -> Ints:
    return np.asarray((code + symbol + 1) * _MULTIPLIER % _PRIME)


def _subjects(material: Material) -> Ints:
    exceeded = np.searchsorted(_SUBJECT_BITS, material.subject_bits)
    row, grade = expand_runs(np.zeros_like(exceeded), exceeded)
    return _hashed(material.lines.figures(HEAD)[row + HEAD] * len(_SUBJECT_BITS), grade)


def _figures(material: Material, least_bits: int, *, with_rhythm: bool) -> tuple[Ints, Floats]:
    """The hash of each different figure that is just rare enough, and its worth as a key."""
    lines = material.lines
    goes_on = np.append(lines.interval[1:] != BREAK, False)
    row = np.arange(len(lines))
    code, bits = np.full(len(row), int(with_rhythm)), np.zeros(len(row))
    growing, is_rare = row.copy(), np.zeros(len(row), bool)
    for known in range(_LONGEST):
        growing = growing[goes_on[row[growing]] & ~is_rare[growing]]
        row[growing] += 1
        last = row[growing]
        code[growing] = _hashed(code[growing], lines.interval[last] + WIDEST)
        if with_rhythm and known:
            code[growing] = _hashed(code[growing], lines.rhythm[last])
        bits[growing] += material.bits(last, known, with_rhythm=with_rhythm)
        is_rare = bits >= least_bits
    codes, figure = np.unique(code[is_rare], return_inverse=True)
    times_written = np.bincount(figure, lines.level[is_rare] == 0, len(codes))
    return codes, np.maximum(times_written, _IN_OUTLINE)
