"""Which measure, time and note of one edition is which of another.

Measures are aligned like two strings, by how many notes they share. Within a pair, the notes that
stayed, moved or changed their pitch are found in that order.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from scoregraph.arrays import Floats, containing
from scoregraph.errors import InputError
from scoregraph.model.ranges import TimeRange, merged
from scoregraph.model.score import Score

_ALIKE = 0.5
_MOST_PAIRS = 30_000_000
_SMALL_CHANGE = 2
"""Between aligned measures, one in which at most so many notes changed is still the same one."""


class _Note(NamedTuple):
    """Times are quarters from the start of the note's measure."""

    row: int
    position: Fraction
    duration: Fraction
    midi: int
    place: tuple[int, int, int]


class _Stretch(NamedTuple):
    """A measure, or a whole score."""

    start: int
    end: int
    notes: list[_Note]


_MATCHES: tuple[Callable[[_Note], Hashable], ...] = (
    lambda note: (note.position, note.midi, note.duration, note.place),
    lambda note: (note.position, note.midi, note.place),
    lambda note: (note.position, note.midi),
    lambda note: (note.midi, note.place),
    lambda note: (note.position, note.place),
)
"""What two notes share if they are one, from the surest down."""


@dataclass
class Alignment:
    """From the `old` edition to the `new` one. Build it with `align`."""

    old: Score
    new: Score
    notes: dict[int, int] = field(default_factory=dict)
    """The new row of each old note that is still there, if perhaps at another pitch."""
    _pairs: list[tuple[_Stretch, _Stretch]] = field(default_factory=list)
    _moved: dict[int, int] = field(default_factory=dict)

    @property
    def share(self) -> float:
        """Of the longer edition's notes, those that the other one has at the same pitch."""
        old, new = (np.array(list(side), dtype=int) for side in (self.notes, self.notes.values()))
        same = int((self.old.notes.midi[old] == self.new.notes.midi[new]).sum())
        return same / max(len(self.old.notes), len(self.new.notes), 1)

    def time(self, ticks: int) -> int | None:
        """The new time of an old one, or None if its measure is gone or has become too short."""
        index = int(containing(np.array([old.start for old, _ in self._pairs]), np.array(ticks)))
        if index < 0 or ticks >= self._pairs[index][0].end:
            return None
        found = self._within(index, ticks)
        return found if found < self._pairs[index][1].end else None

    def spans(self, start: int, end: int) -> tuple[TimeRange, ...]:
        """What is left of an old span. Measures that were inserted into it cut it in parts."""
        return merged(
            (self._within(index, max(start, old.start)), self._within(index, min(end, old.end)))
            for index, (old, _) in enumerate(self._pairs)
            if old.start < end and old.end > start
        )

    def _within(self, index: int, ticks: int) -> int:
        old, new = self._pairs[index]
        if ticks == old.end:
            return new.end
        if ticks in self._moved:
            return self._moved[ticks]
        quarters = Fraction(ticks - old.start, self.old.ticks_per_quarter)
        return min(new.start + round(quarters * self.new.ticks_per_quarter), new.end)


def align(old: Score, new: Score) -> Alignment:
    """By measures, or by time alone if that keeps more notes, as when only barlines have moved."""
    before, after = (
        _stretches(score, [m.onset_ticks for m in score.measures]) for score in (old, new)
    )
    by_measures = _aligned(old, new, [(before[i], after[j]) for i, j in _pairs(before, after)])
    whole = [(_stretches(old, [0])[0], _stretches(new, [0])[0])]
    by_time = _aligned(old, new, whole, matches=_MATCHES[:3])
    return by_time if by_time.share > max(by_measures.share, _ALIKE) else by_measures


def _stretches(score: Score, starts: list[int]) -> list[_Stretch]:
    stretches = [_Stretch(*ends, []) for ends in pairwise([*starts, score.duration_ticks])]
    owners = containing(np.array(starts), score.notes.onset_ticks).tolist()
    for row, (note, owner) in enumerate(zip(score.notes.rows(), owners, strict=True)):
        position, duration = (
            Fraction(ticks, score.ticks_per_quarter)
            for ticks in (note.onset_ticks - starts[owner], note.duration_ticks)
        )
        place = (note.part, note.staff, note.voice)
        stretches[owner].notes.append(_Note(row, position, duration, note.midi, place))
    return stretches


def _tokens(measure: _Stretch) -> set[Hashable]:
    """Each note's pitch counts, and again with its time, so a wrong rhythm costs only half."""
    counts = Counter[Hashable](note.midi for note in measure.notes)
    counts.update((note.position, note.midi % 12) for note in measure.notes)
    return {(token, n) for token, count in counts.items() for n in range(count)} or {"rest"}


def _pairs(before: Sequence[_Stretch], after: Sequence[_Stretch]) -> list[tuple[int, int]]:
    """The positions of the measures that are the same, in order."""
    old, new = list(map(_tokens, before)), list(map(_tokens, after))
    shorter = min(len(old), len(new))
    head = next((i for i in range(shorter) if old[i] != new[i]), shorter)
    tail = next((i for i in range(shorter - head) if old[-1 - i] != new[-1 - i]), shorter - head)
    likeness = _likeness(old[head : len(old) - tail], new[head : len(new) - tail])
    anchors = [(i, i) for i in range(head)]
    anchors += [(head + i, head + j) for i, j in _best_chain(likeness)]
    anchors += [(len(old) - n, len(new) - n) for n in range(tail, 0, -1)]
    between = [
        (i + step, j + step)
        for (i, j), (k, m) in pairwise([(-1, -1), *anchors, (len(old), len(new))])
        if anchors and k - i == m - j
        for step in range(1, k - i)
        if len(old[i + step] ^ new[j + step]) <= 4 * _SMALL_CHANGE
    ]
    return sorted(anchors + between)


def _likeness(old: Sequence[set[Hashable]], new: Sequence[set[Hashable]]) -> Floats:
    """[old, new]: the Dice coefficient of two measures' tokens, or zero where it is too low."""
    if len(old) * len(new) > _MOST_PAIRS:
        raise InputError("the editions are too long and too different to align their measures.")
    if not old or not new:
        return np.zeros((0, 0))
    columns: dict[Hashable, int] = {}
    cells = [
        (row, columns.setdefault(token, len(columns)))
        for row, tokens in enumerate([*old, *new])
        for token in tokens
    ]
    table = sparse.csr_array((np.ones(len(cells), np.float32), tuple(np.array(cells).T)))
    shared, sizes = (table[: len(old)] @ table[len(old) :].T).toarray(), table.sum(axis=1)
    dice: Floats = 2 * shared / (sizes[: len(old), None] + sizes[len(old) :])
    dice[dice < _ALIKE] = 0
    return dice


def _best_chain(likeness: Floats) -> list[tuple[int, int]]:
    """The pairs in rising order whose likeness adds up to most."""
    best = np.zeros(np.add(likeness.shape, 1))
    for i, row in enumerate(likeness):
        best[i + 1, 1:] = np.maximum.accumulate(np.maximum(best[i, 1:], best[i, :-1] + row))
    chain, (i, j) = [], likeness.shape
    while i and j:
        if likeness[i - 1, j - 1] and best[i, j] == best[i - 1, j - 1] + likeness[i - 1, j - 1]:
            i, j = i - 1, j - 1
            chain.append((i, j))
        elif best[i, j] == best[i - 1, j]:
            i -= 1
        else:
            j -= 1
    return chain[::-1]


def _aligned(
    old: Score,
    new: Score,
    pairs: list[tuple[_Stretch, _Stretch]],
    matches: Sequence[Callable[[_Note], Hashable]] = _MATCHES,
) -> Alignment:
    rows: dict[int, int] = {}
    stayed, moved = set[int](), dict[int, int]()
    for before, after in pairs:
        for first, second in _matched(before.notes, after.notes, matches):
            rows[first.row] = second.row
            ticks = int(old.notes.onset_ticks[first.row])
            if first.position == second.position:
                stayed.add(ticks)
            elif first.position:
                moved.setdefault(ticks, int(new.notes.onset_ticks[second.row]))
    # A label follows its notes only if all of them have moved.
    return Alignment(old, new, rows, pairs, {t: moved[t] for t in moved.keys() - stayed})


def _matched(
    old: list[_Note], new: list[_Note], matches: Sequence[Callable[[_Note], Hashable]]
) -> list[tuple[_Note, _Note]]:
    found = []
    for key in matches:
        free: dict[Hashable, list[_Note]] = defaultdict(list)
        for note in reversed(new):
            free[key(note)].append(note)
        left = []
        for note in old:
            if free[key(note)]:
                found.append((note, free[key(note)].pop()))
            else:
                left.append(note)
        old, new = left, sorted(note for notes in free.values() for note in notes)
    return found
