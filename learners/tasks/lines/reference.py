"""The lines that a score's own notation gives, where each staff holds one voice."""

from dataclasses import replace

import numpy as np

from scoregraph.model.analysis import Link
from scoregraph.model.score import Score

_KEPT_SHARE = 0.85
"""A score that would lose more notes than this allows is not written in lines."""


def notated_lines(score: Score) -> tuple[Score, tuple[Link, ...]] | None:
    """The score without the lower notes of chords, and the links of its staves.

    Grace notes, and notes that start under a held one of their staff, are left out too, and so
    are the marks, which name their notes by position.
    """
    notes = score.notes
    line = notes.part * (notes.staff.max(initial=0) + 1) + notes.staff
    if not score.spelled or len(np.unique(line)) < 2:
        return None
    onset, offset = notes.onset_ticks.tolist(), notes.offset_ticks.tolist()
    kept: list[int] = []
    for note in np.lexsort((-notes.midi, notes.onset_ticks, line)).tolist():
        free = not kept or line[kept[-1]] != line[note] or offset[kept[-1]] <= onset[note]
        if free and offset[note] > onset[note]:
            kept.append(note)
    if len(kept) < _KEPT_SHARE * np.count_nonzero(notes.duration_ticks):
        return None
    chosen, order = notes.take(np.array(kept)), np.argsort(kept)
    position = np.argsort(order).tolist()
    continued = np.flatnonzero(np.diff(line[kept]) == 0).tolist()
    links = sorted((position[i], position[i + 1]) for i in continued)
    reduced = replace(score, notes=chosen.take(order), marks=())
    return reduced, tuple(Link(*link) for link in links)
