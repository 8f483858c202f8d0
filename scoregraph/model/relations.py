"""The four relations between notes, each stored once, from the earlier or lower note.

- `ONSET`: both start together.
- `DURING`: the second starts strictly while the first sounds.
- `FOLLOWS`: the second starts where the first ends.
- `SILENCE`: nothing starts where the first ends, and the second starts at the next onset.

Grace notes have only `ONSET` going out. Building takes O(n log n + edges).
"""

import numpy as np

from scoregraph.arrays import Floats, Ints, expand_runs
from scoregraph.errors import InputError
from scoregraph.limits import FREE_RELATIONS, MAX_RELATIONS, MAX_RELATIONS_PER_NOTE
from scoregraph.model.notes import Notes

RELATIONS = ("ONSET", "DURING", "FOLLOWS", "SILENCE")
TOLERANCE_SECONDS = 0.03

Edges = Ints
"""[2, edges]: source and target notes, sorted by source and then by target."""


def note_relations(notes: Notes) -> dict[str, Edges]:
    """All relations between sorted notes."""
    return {name: np.stack(expand_runs(*run)) for name, run in target_runs(notes).items()}


def target_runs(notes: Notes) -> dict[str, tuple[Ints, Ints]]:
    """For each relation and note, the range of its targets. Refuses too dense a score."""
    onset, offset = relation_times(notes)
    # Notes are sorted by onset, so the targets of a note form one contiguous run.
    after_onset = np.searchsorted(onset, onset, side="right")
    at_offset = np.searchsorted(onset, offset, side="left")
    after_offset = np.searchsorted(onset, offset, side="right")
    after_next = np.append(after_onset, len(onset))[at_offset]
    lasts = offset > onset
    runs = {
        "ONSET": (np.arange(1, len(onset) + 1), after_onset),
        "DURING": (after_onset, at_offset),
        "FOLLOWS": (at_offset, np.where(lasts, after_offset, 0)),
        "SILENCE": (at_offset, np.where(at_offset == after_offset, after_next, 0)),
    }
    count = sum(int(np.maximum(last - first, 0).sum()) for first, last in runs.values())
    limit = min(FREE_RELATIONS + MAX_RELATIONS_PER_NOTE * len(onset), MAX_RELATIONS)
    if count > limit:
        raise InputError(
            f"so many notes sound together that they would have {count:,} relations, "
            f"and the limit for a score of this length is {limit:,}."
        )
    return runs


def relation_times(notes: Notes) -> tuple[Ints, Ints]:
    """Onsets and offsets as integers that are equal where the notes count as simultaneous."""
    if notes.onset_seconds is None or notes.duration_seconds is None:
        return notes.onset_ticks, notes.offset_ticks
    return _snapped(notes.onset_seconds, notes.onset_seconds + notes.duration_seconds)


def _snapped(onset: Floats, offset: Floats) -> tuple[Ints, Ints]:
    """Group onsets within the tolerance of a group's first, and pull near offsets to them."""
    starts: list[float] = []
    for time in np.unique(onset).tolist():
        if not starts or time - starts[-1] > TOLERANCE_SECONDS:
            starts.append(time)
    # Groups get even numbers, which leaves the odd ones for offsets between two groups.
    group = np.searchsorted(starts, onset, side="right") - 1
    reached = np.searchsorted(starts, offset - TOLERANCE_SECONDS, side="left")
    near = np.append(starts, np.inf)[reached] <= offset + TOLERANCE_SECONDS
    return 2 * group, np.maximum(2 * reached - ~near, 2 * group + 1)
