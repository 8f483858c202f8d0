"""How well found motifs match an analyst's.

The first two measures are those of `mir_eval.pattern` (Collins's, for MIREX), on the notes of one
score in place of points in time and pitch. Without motifs on either side, all are zero.
"""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csr_array

from learners.metrics import Agreement
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Occurrence


def establishment(reference: Sequence[Occurrence], estimated: Sequence[Occurrence]) -> Agreement:
    """Whether each motif is found at all: two motifs are as alike as their closest occurrences."""
    if not (reference and estimated):
        return Agreement(0, 0)
    true, found = _by_motif(reference), _by_motif(estimated)
    likeness = _shared_notes(true, found) / np.maximum.outer(_sizes(true), _sizes(found))
    blocks = _blocks(likeness, true, found)
    return _best_matches(np.array([[block.max() for block in row] for row in blocks]))


def three_layer(reference: Sequence[Occurrence], estimated: Sequence[Occurrence]) -> Agreement:
    """F1 of notes between occurrences, of occurrences between motifs, and then of the motifs."""
    if not (reference and estimated):
        return Agreement(0, 0)
    true, found = _by_motif(reference), _by_motif(estimated)
    likeness = 2 * _shared_notes(true, found) / np.add.outer(_sizes(true), _sizes(found))
    blocks = _blocks(likeness, true, found)
    return _best_matches(np.array([[_best_matches(block).f1 for block in row] for row in blocks]))


def motif_notes(reference: Sequence[Occurrence], estimated: Sequence[Occurrence]) -> Agreement:
    """Of the notes that are in any occurrence."""
    true, found = notes_of(reference), notes_of(estimated)
    both = len(true & found)
    return Agreement(both / max(len(found), 1), both / max(len(true), 1))


def notes_of(occurrences: Sequence[Occurrence]) -> set[int]:
    """The notes that are in any of them."""
    return {note for occurrence in occurrences for note in occurrence.notes}


def _by_motif(occurrences: Sequence[Occurrence]) -> list[Occurrence]:
    return sorted(occurrences, key=lambda x: x.motif)


def _sizes(occurrences: Sequence[Occurrence]) -> Ints:
    return np.array([len(x.notes) for x in occurrences])


def _shared_notes(true: Sequence[Occurrence], found: Sequence[Occurrence]) -> Floats:
    """[true, found]: how many notes two occurrences have in common."""
    count = 1 + max(notes_of([*true, *found]))

    def members(occurrences: Sequence[Occurrence]) -> csr_array:
        notes = list(chain.from_iterable(x.notes for x in occurrences))
        starts = np.append(0, _sizes(occurrences).cumsum())
        return csr_array((np.ones(len(notes)), notes, starts), shape=(len(occurrences), count))

    shared: Floats = (members(true) @ members(found).T).toarray()
    return shared


def _blocks(
    likeness: Floats, true: Sequence[Occurrence], found: Sequence[Occurrence]
) -> list[list[Floats]]:
    """The table of occurrences, cut into one for each pair of motifs."""
    rows, columns = (
        [i for i, (a, b) in enumerate(pairwise(own), 1) if a.motif != b.motif]
        for own in (true, found)
    )
    return [np.hsplit(strip, columns) for strip in np.vsplit(likeness, rows)]


def _best_matches(likeness: Floats) -> Agreement:
    """From [true, found], where each counts with its best match on the other side."""
    return Agreement(float(likeness.max(axis=0).mean()), float(likeness.max(axis=1).mean()))
