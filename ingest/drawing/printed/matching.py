"""Which of our notes each printed head is, by staff, time and pitch."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ingest.drawing.printed.measures import steps_of
from ingest.drawing.printed.timing import PrintedHead, PrintedMeasure
from scoregraph.elements import Element
from scoregraph.model.score import Score


class _Item(NamedTuple):
    """A head or a note, in the terms in which the two are compared."""

    onset: int
    duration: int
    step: int
    place: tuple[int, int]
    """Our part and staff."""
    order: tuple[int, int]
    """The voice, and the place among grace notes."""
    measure: int


_ROUNDS: tuple[tuple[bool, Callable[[_Item], Hashable]], ...] = (
    # Octave signs and clefs make the octave unsure, so it only decides among equal letters.
    (False, lambda x: (x.onset, x.place, x.step % 7, x.duration > 0)),
    # A note that one reader puts on the other staff, or a tie that only Verovio sees.
    (True, lambda x: (x.onset, x.place[0], x.step % 7, x.duration > 0)),
    # Grace notes that end a note, and voices in which a reader has miscounted.
    (False, lambda x: (x.measure, x.place[0], x.step % 7, x.duration > 0)),
    (False, lambda x: (x.measure, x.step)),
)
"""From strict to loose: whether tied heads take part, and what a head and a note must share."""


def match_heads(
    printed: Sequence[PrintedMeasure], score: Score, ties: Mapping[Element, Element]
) -> dict[int, list[tuple[PrintedMeasure, PrintedHead]]]:
    """For the position of each note that is found, its first head and those tied to it.

    `ties` leads from the element at the end of a tie to that at its start.
    """
    pairs = [(measure, head) for measure in printed for head in measure.heads]
    notes = _notes(score, printed[-1].offset_ticks)
    heads = _heads(pairs, score, notes)
    owners: dict[int, int] = {}
    for number, (with_tied, key) in enumerate(_ROUNDS):
        free = [i for i in range(len(heads)) if i not in owners]
        free = [i for i in free if with_tied or pairs[i][1].element not in ties]
        taken = set(owners.values())
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for index in free:
            groups[key(heads[index])][0].append(index)
        for index in (i for i in range(len(notes)) if i not in taken):
            groups[key(notes[index])][1].append(index)
        for own_heads, own_notes in groups.values():
            owners |= _paired(own_heads, own_notes, heads, notes, score.ticks_per_quarter)
        if number and len(owners) == len(notes):
            break
    found = {note: [pairs[head]] for head, note in owners.items()}
    by_element = {pairs[head][1].element: note for head, note in owners.items()}
    onsets = score.notes.onset_ticks
    for index in sorted(set(range(len(heads))) - owners.keys(), key=lambda i: heads[i].onset):
        element = pairs[index][1].element
        note = by_element.get(ties.get(element, element))
        if note is None:
            note = _held_note(heads[index], notes, int(onsets.searchsorted(heads[index].onset)))
        if note in found:
            found[note].append(pairs[index])
            by_element[element] = note
    return found


def under_repeat_signs(
    printed: Sequence[PrintedMeasure],
    score: Score,
    found: Mapping[int, Sequence[tuple[PrintedMeasure, PrintedHead]]],
) -> set[int]:
    """The positions of the notes that have no head because a repeat sign stands for them."""
    abbreviated, notes = [measure for measure in printed if measure.abbreviated], score.notes
    if not abbreviated:
        return set()
    places = list(zip(notes.part.tolist(), notes.staff.tolist(), strict=True))
    ours: dict[str, set[tuple[int, int]]] = defaultdict(set)
    for note, ((_, head), *_) in found.items():
        ours[head.staff].add(places[note])
    return {
        note
        for measure in abbreviated
        for note in range(
            *notes.onset_ticks.searchsorted([measure.onset_ticks, measure.offset_ticks])
        )
        if note not in found and any(places[note] in ours[x] for x in measure.abbreviated)
    }


def _notes(score: Score, until: int) -> list[_Item]:
    count = int(score.notes.onset_ticks.searchsorted(until, side="right"))
    opening = score.notes.take(np.arange(count))
    bars = score.locate(opening.onset_ticks).measure_index.tolist()
    rows = zip(opening.rows(), steps_of(score)[:count].tolist(), bars, strict=True)
    return [
        _Item(n[0], n[1], step, (n.part, n.staff), (n.voice, abs(n.grace_order)), bar)
        for n, step, bar in rows
    ]


def _heads(
    pairs: Sequence[tuple[PrintedMeasure, PrintedHead]], score: Score, notes: Sequence[_Item]
) -> list[_Item]:
    grid = score.ticks_per_quarter
    onsets = [measure.onset_ticks + round(head.onset * grid) for measure, head in pairs]
    # A grace note at the very end of a measure is still in it.
    inside = [min(t, m.offset_ticks - 1) for t, (m, _) in zip(onsets, pairs, strict=True)]
    bars = score.locate(np.array(inside, dtype=np.int64)).measure_index.tolist()
    heads = [head for _, head in pairs]
    places = _places(heads, onsets, notes)
    return [
        _Item(onset, round(h.duration * grid), h.step, places[h.staff], (h.voice, order), bar)
        for order, (h, onset, bar) in enumerate(zip(heads, onsets, bars, strict=True))
    ]


def _places(
    heads: Sequence[PrintedHead], onsets: Sequence[int], notes: Sequence[_Item]
) -> dict[str, tuple[int, int]]:
    """Our part and staff for each printed staff: that with which it has most notes in common."""
    theirs = sorted({head.staff for head in heads}, key=lambda name: (len(name), name))
    ours = sorted({note.place for note in notes})
    printed: dict[str, set[tuple[int, int]]] = defaultdict(set)
    stored: dict[tuple[int, int], set[tuple[int, int]]] = defaultdict(set)
    for head, onset in zip(heads, onsets, strict=True):
        printed[head.staff].add((onset, head.step % 7))
    for note in notes:
        stored[note.place].add((note.onset, note.step % 7))
    shared = np.zeros((len(theirs), len(ours)))
    for row, column in np.ndindex(shared.shape):
        # Parts that double each other keep their order.
        common = printed[theirs[row]] & stored[ours[column]]
        shared[row, column] = len(common) - 1e-4 * (row - column) ** 2
    rows, columns = linear_sum_assignment(shared, maximize=True)
    found = {theirs[row]: ours[column] for row, column in zip(rows, columns, strict=True)}
    return {name: found.get(name, (-1, 0)) for name in theirs}


def _paired(
    own_heads: list[int],
    own_notes: list[int],
    heads: Sequence[_Item],
    notes: Sequence[_Item],
    grid: int,
) -> dict[int, int]:
    """Distances are squared, so a chord or a run that is shifted as a whole keeps its order."""
    if len(own_heads) * len(own_notes) <= 1:
        return dict(zip(own_heads, own_notes, strict=False))
    own_heads = sorted(own_heads, key=lambda index: heads[index].order)
    own_notes = sorted(own_notes, key=lambda index: notes[index].order)
    a = np.array([(*heads[i][:3], rank) for rank, i in enumerate(own_heads)], dtype=float)
    b = np.array([(*notes[i][:3], rank) for rank, i in enumerate(own_notes)], dtype=float)
    onset, duration, step, rank = np.moveaxis(a[:, None] - b[None], 2, 0)
    # A head may be shorter than its note, which goes on in a tie, but not longer.
    cost = step**2 + (onset / grid) ** 2 + 0.5 * (duration > 0) + 0.1 * (duration < 0)
    rows, columns = linear_sum_assignment(cost + 1e-3 * rank**2)
    return {own_heads[row]: own_notes[column] for row, column in zip(rows, columns, strict=True)}


def _held_note(head: _Item, notes: Sequence[_Item], before: int) -> int | None:
    """The note that sounds through a head, where we read a tie and Verovio does not."""
    earlier = range(min(before, len(notes)) - 1, max(before - 400, -1), -1)
    held = [
        index
        for index in earlier
        if notes[index].onset + notes[index].duration > head.onset
        if notes[index].place[0] == head.place[0] and (notes[index].step - head.step) % 7 == 0
    ]
    return min(held, key=lambda index: abs(notes[index].step - head.step), default=None)
