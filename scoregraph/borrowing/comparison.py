"""The passages that two scores share, and the weight of their tie."""

from dataclasses import dataclass

import numpy as np

from scoregraph.borrowing.lines import Lines
from scoregraph.borrowing.material import FIGURE, Material

LEAST_WEIGHT = 10.0
"""Under this weight, two scores have no tie."""
MAX_PAIRS = 24


@dataclass(frozen=True, slots=True)
class SharedPassage:
    """One side of a pair, in the ticks and note indices of its own score."""

    onset_ticks: int
    duration_ticks: int
    notes: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class PassagePair:
    """Two passages with the same material. `first.notes[i]` answers `second.notes[i]`."""

    first: SharedPassage
    second: SharedPassage
    voices: int
    """How many voices are in the same counterpoint; 1 for a melody."""
    semitones: int
    """By how much the second is higher."""
    weight: float


@dataclass(frozen=True, slots=True)
class Comparison:
    """The weight of a tie in bits, and the pairs behind it, the strongest first."""

    weight: float = 0.0
    pairs: tuple[PassagePair, ...] = ()


def strength(weight: float) -> str:
    """The weight of a tie or of a pair in a word: chance, faint, clear or strong."""
    if weight < LEAST_WEIGHT:
        return "chance"
    if weight < 2 * LEAST_WEIGHT:
        return "faint"
    return "clear" if weight < 5 * LEAST_WEIGHT else "strong"


def compare(first: Material, second: Material) -> Comparison:
    """Depends on the two scores alone. Swapping them swaps the sides of each pair."""
    (codes, rows, bits), (other_codes, other_rows, _) = first.figures(), second.figures()
    _, ours, theirs = np.intersect1d(codes, other_codes, return_indices=True)
    chance = np.log2(1 + len(codes) * len(other_codes)) - FIGURE
    pairs = []
    for index in np.argsort(-bits[ours], kind="stable")[:MAX_PAIRS]:
        row, other_row = rows[ours[index]], other_rows[theirs[index]]
        weight = float(bits[ours[index]] - chance)
        if weight > 0:
            semitones = int(second.lines.midi[other_row] - first.lines.midi[row])
            sides = _passage(first.lines, row), _passage(second.lines, other_row)
            pairs.append(PassagePair(*sides, 1, semitones, weight))
    return Comparison(sum(pair.weight for pair in pairs), tuple(pairs))


def _passage(lines: Lines, row: int) -> SharedPassage:
    onset, offset = int(lines.onset_ticks[row]), int(lines.offset_ticks[row + FIGURE])
    return SharedPassage(onset, offset - onset, tuple(lines.note[row : row + FIGURE + 1].tolist()))
