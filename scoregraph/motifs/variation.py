"""How one occurrence of a motif differs from another."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from math import inf
from statistics import median_low

from scoregraph.model.analysis import VARIATIONS, Occurrence
from scoregraph.model.score import Score
from scoregraph.motifs.figure import MOST_NOTES, Figure, top_line
from scoregraph.motifs.intervals import is_same_size, likeness

_PERFECT_STEP = 2.4
"""What a reading gains for an interval and a rhythm that agree. No closer one is looked for."""
_Pairs = list[tuple[int, int]]
"""Places in the first figure, each with the place in the other that stands for it."""


@dataclass(frozen=True, slots=True)
class Difference:
    """The fields of an `Occurrence` that compare it with its motif's first."""

    variation: tuple[str, ...]
    transposition: int


def occurrence_of(
    score: Score, motif: str, notes: Iterable[int], rank: int = 1, confidence: float | None = None
) -> Occurrence:
    """An occurrence that lasts as long as its notes. `with_variations` says how it differs."""
    ordered = sorted({int(note) for note in notes})
    onsets = score.notes.onset_ticks[ordered]
    start, end = int(onsets.min()), int((onsets + score.notes.duration_ticks[ordered]).max())
    return Occurrence(motif, start, end - start, tuple(ordered), rank, confidence=confidence)


def with_variations(score: Score, occurrences: Iterable[Occurrence]) -> list[Occurrence]:
    """The same occurrences, each compared with the earliest of its motif."""
    given = list(occurrences)
    firsts: dict[str, Figure] = {}
    for item in sorted(given, key=lambda item: (item.onset_ticks, item.notes)):
        if item.notes and item.motif not in firsts:
            firsts[item.motif] = top_line(score, item.notes)
    result = []
    for item in given:
        found = Difference((), 0)
        if item.notes:
            found = difference_of(firsts[item.motif], top_line(score, item.notes))
        result.append(replace(item, variation=found.variation, transposition=found.transposition))
    return result


@lru_cache(maxsize=1024)
def difference_of(first: Figure, other: Figure) -> Difference:
    """How a figure differs from another.

    A sequence within the key and a tonal answer are merely transposed. An inversion is transposed
    by the interval between the first notes.
    """
    if first == other:
        return Difference((), 0)
    pairs, sign = _best_reading(first, other)
    shifts = [other.midi[b] - first.midi[a] for a, b in pairs]
    intervals = _intervals(first, other, pairs, sign)
    is_parallel = sign > 0 and _keeps_intervals(intervals, median_low(shifts))
    transposition = Counter(shifts).most_common(1)[0][0] if is_parallel else shifts[0]
    tempo, off_time = _tempo(first, other, pairs)
    is_exact = all(one == two for one, two in intervals)
    stays_in_place = sign > 0 and transposition == 0
    spanned = pairs[-1][1] - pairs[0][1] + 1
    holds = {
        "transposed": transposition != 0,
        "inverted": sign < 0,
        "augmented": tempo > 1,
        "diminished": tempo < 1,
        "shortened": len(pairs) < len(first),
        "extended": spanned < len(other),
        "ornamented": spanned > len(pairs),
        "other intervals": not (
            is_exact if stays_in_place else _keeps_intervals(intervals, transposition)
        ),
        "other rhythm": off_time > 0,
    }
    return Difference(tuple(name for name in VARIATIONS if holds[name]), transposition)


def _pairings(first: Figure, other: Figure) -> Iterator[_Pairs]:
    """The ways in which the notes may answer each other, the plainest first."""
    shorter, spare = min(len(first), len(other)), abs(len(first) - len(other))
    for skipped in range(min(spare, MOST_NOTES) + 1):
        a, b = (skipped, 0) if len(first) > len(other) else (0, skipped)
        yield [(a + place, b + place) for place in range(shorter)]
    if shorter < 3:
        return
    for a, b in ((1, 0), (0, 1)):
        yield list(zip(range(a, len(first)), range(b, len(other)), strict=False))
    # Ornaments leave the main notes where they were in time.
    places = {round(onset, 3): place for place, onset in enumerate(other.onset_quarters)}
    for tempo in (1, 2, 0.5):
        times = (round(onset * tempo, 3) for onset in first.onset_quarters)
        yield [(a, places[time]) for a, time in enumerate(times) if time in places]
    if spare:
        yield _by_pitch(first, other)


def _by_pitch(first: Figure, other: Figure) -> _Pairs:
    """Each note with the next that is as far from the start in pitch, wherever it is in time."""
    pairs = [(0, 0)]
    for a in range(1, len(first)):
        wanted, after = first.midi[a] - first.midi[0] + other.midi[0], pairs[-1][1] + 1
        if wanted in other.midi[after : after + 4]:
            pairs.append((a, other.midi.index(wanted, after)))
    return pairs


def _intervals(first: Figure, other: Figure, pairs: _Pairs, sign: int) -> list[tuple[int, int]]:
    return [
        (sign * (first.midi[c] - first.midi[a]), other.midi[d] - other.midi[b])
        for (a, b), (c, d) in pairwise(pairs)
    ]


def _tempo(first: Figure, other: Figure, pairs: _Pairs) -> tuple[float, int]:
    """How many times as long most of the other's notes are, and how many of them are not."""
    one, two = first.onset_quarters, other.onset_quarters
    ratios = [round((two[d] - two[b]) / (one[c] - one[a]), 2) for (a, b), (c, d) in pairwise(pairs)]
    if not ratios:
        return 1, 0
    usual = median_low(ratios)
    tempo = usual if 3 * ratios.count(usual) >= 2 * len(ratios) else 1
    return tempo, len(ratios) - ratios.count(tempo)


def _best_reading(first: Figure, other: Figure) -> tuple[_Pairs, int]:
    """The pairing that explains the other figure best, with 1 if it is upright and -1 if not.

    Each device that a reading needs counts against it.
    """
    best: tuple[float, _Pairs, int] = (-inf, [], 1)
    for pairs in _pairings(first, other):
        steps = len(pairs) - 1
        if _PERFECT_STEP * steps <= best[0]:
            continue
        tempo, off_time = _tempo(first, other, pairs)
        upright = mirrored = 1.5 * steps - 0.6 * off_time - 0.5 * (tempo != 1)
        intervals = _intervals(first, other, pairs, 1)
        upright += sum(likeness(one, two) for one, two in intervals)
        mirrored += sum(likeness(-one, two) for one, two in intervals)
        is_mirror = steps > 1 and all(one * two < 0 or one == two == 0 for one, two in intervals)
        mirrored -= 0.5 if is_mirror else 2.5 + steps / 4
        if max(upright, mirrored) > best[0]:
            best = (upright, pairs, 1) if upright >= mirrored else (mirrored, pairs, -1)
    return best[1:]


def _keeps_intervals(intervals: Sequence[tuple[int, int]], transposition: int) -> bool:
    """Whether all keep their size, but for the few that a tonal answer moves by a step."""
    changed = [abs(one - two) for one, two in intervals if not is_same_size(one, two)]
    if not changed:
        return True
    is_answer = transposition % 12 in (5, 7) and max(changed) <= 2
    return is_answer and len(changed) <= min(len(intervals) // 3, 3)
