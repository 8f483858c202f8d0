"""The passages that two scores share, and the weight of their tie."""

from dataclasses import dataclass, replace

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.borrowing.counterpoint import Counterpoint, counterpoint_of
from scoregraph.borrowing.lines import Lines
from scoregraph.borrowing.material import Material
from scoregraph.borrowing.melodies import Melodies, shared_melodies

LEAST_WEIGHT = 12.0
"""Under this weight, two scores have no tie."""
STRENGTHS = {"strong": 75.0, "clear": 30.0, "faint": LEAST_WEIGHT}
"""The least weight for each word."""
MAX_PAIRS = 24

_FREE_BITS = 7
"""Of those that chance explains: most pairs of places differ in speed, degree or tonality."""
_SMALLEST = 500
"""Shorter scores count as this long, lest any two hymns be tied by a cadence."""
_CLOSEST = 3
"""Where nothing is beyond chance, so many pairs are given all the same, with the weight 0."""
_LEAST_NEW = 0.5
"""Of a pair's notes, this share must be in no stronger pair."""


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
    return next((word for word, least in STRENGTHS.items() if weight >= least), "chance")


def compare(first: Material, second: Material) -> Comparison:
    """Depends on the two scores alone. Swapping them swaps the sides of each pair."""
    if _order(first) <= _order(second):
        pairs = _passage_pairs(first, second)
    else:
        pairs = [
            replace(pair, first=pair.second, second=pair.first, semitones=-pair.semitones)
            for pair in _passage_pairs(second, first)
        ]
    return Comparison(round(sum(pair.weight for pair in pairs), 1), tuple(pairs))


def _order(material: Material) -> tuple[int, bytes, bytes]:
    """The search is not symmetric, so it always starts from the same one of two scores."""
    return material.size, material.lines.midi.tobytes(), material.lines.onset_ticks.tobytes()


def _passage_pairs(ours: Material, theirs: Material) -> list[PassagePair]:
    """The strongest first. Each takes its notes away from the weaker ones."""
    melodies, melody_bits = shared_melodies(ours, theirs)
    if not len(melodies):
        return []
    counterpoint = counterpoint_of(ours, theirs, melodies)
    # Among 2**n pairs of places, chance brings a match of n bits.
    places = max(ours.size, _SMALLEST) * max(theirs.size, _SMALLEST)
    bits = melody_bits + counterpoint.bits - (np.log2(places) - _FREE_BITS)
    taken, other_taken = (np.zeros(side.lines.note.max() + 1, bool) for side in (ours, theirs))
    pairs: list[PassagePair] = []
    tried = np.count_nonzero(bits > 0) or _CLOSEST
    for melody in np.argsort(-bits, kind="stable")[:tried]:
        rows, other_rows = _rows_of(melody, melodies, counterpoint)
        notes, other_notes = ours.lines.note[rows], theirs.lines.note[other_rows]
        new = 1 - max(taken[notes].mean(), other_taken[other_notes].mean())
        if new >= _LEAST_NEW:
            weight = round(max(0.0, float(new * bits[melody])), 1)
            taken[notes] = other_taken[other_notes] = True
            pairs.append(_pair(ours, theirs, rows, other_rows, weight))
    return sorted(pairs, key=lambda pair: -pair.weight)[:MAX_PAIRS]


def _rows_of(melody: int, melodies: Melodies, counterpoint: Counterpoint) -> tuple[Ints, Ints]:
    """The rows that answer each other: those of a melody, and then those around it."""
    own = np.arange(melodies.first[melody], melodies.last[melody] + 1)
    around = counterpoint.melody == melody
    row, other = counterpoint.row[around], counterpoint.other_row[around]
    return (
        np.concatenate([own, row, row - 1]),
        np.concatenate([own + melodies.shift[melody], other, other - 1]),
    )


def _pair(
    ours: Material, theirs: Material, rows: Ints, other_rows: Ints, weight: float
) -> PassagePair:
    answers = _answers(ours, theirs, rows, other_rows)
    notes, other_notes = zip(*sorted(answers.items()), strict=True)
    voices = min(_voices_at_once(ours.lines, rows), _voices_at_once(theirs.lines, other_rows))
    semitones = int(theirs.lines.midi[other_rows[0]] - ours.lines.midi[rows[0]])
    sides = _passage(ours.lines, rows, notes), _passage(theirs.lines, other_rows, other_notes)
    return PassagePair(*sides, voices, semitones, weight)


def _answers(ours: Material, theirs: Material, rows: Ints, other_rows: Ints) -> dict[int, int]:
    """Their note for each of ours, one to one, with the repetitions that both have."""
    answers: dict[int, int] = {}
    answered = set()
    notes, others = ours.lines.note[rows].tolist(), theirs.lines.note[other_rows].tolist()
    for note, other in zip(notes, others, strict=True):
        while note not in answers and other not in answered:
            answers[note] = other
            answered.add(other)
            # A note without a repetition stands for itself, which ends the loop.
            note, other = ours.repeated_by.get(note, note), theirs.repeated_by.get(other, other)
    return answers


def _voices_at_once(lines: Lines, rows: Ints) -> int:
    """The most voices that are under way together. One that takes over from another adds none."""
    voice, onset = lines.voice[rows], lines.onset_ticks[rows]
    spans = [(onset[voice == v].min(), onset[voice == v].max()) for v in set(voice.tolist())]
    return max(sum(bool(first <= start <= last) for first, last in spans) for start, _ in spans)


def _passage(lines: Lines, rows: Ints, notes: tuple[int, ...]) -> SharedPassage:
    onset, offset = int(lines.onset_ticks[rows].min()), int(lines.offset_ticks[rows].max())
    return SharedPassage(onset, offset - onset, notes)
