"""Threading grace notes into the voices."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import Link
from scoregraph.model.notes import Notes

_OTHER_STAFF = 12
"""In semitones, how much further a note counts that the model puts on the other staff."""


def with_grace_notes(
    links: Sequence[Link], notes: Notes, lowest: Ints, staves: Sequence[int]
) -> list[Link]:
    """Each grace note joins the voice of the nearest note that starts with it, just before that.

    `links` and the result join chords by their `lowest` notes. Several grace notes run towards
    their chord, the furthest first. `staves` may be empty.
    """
    staff, grace = np.array(staves or [1] * len(notes)), notes.grace
    leading: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for note in np.flatnonzero(grace).tolist():
        first, last = notes.onset_ticks.searchsorted(notes.onset_ticks[note] + np.arange(2))
        if len(struck := first + np.flatnonzero(~grace[first:last])):
            distance = np.abs(notes.midi[struck] - notes.midi[note])
            distance += _OTHER_STAFF * (staff[struck] != staff[note])
            leading[int(lowest[struck[distance.argmin()]])].append((-int(distance.min()), note))
    runs = {
        chord: [note for _, note in sorted(found)] + [chord] for chord, found in leading.items()
    }
    entered = [Link(x.first, runs.get(x.second, [x.second])[0], x.confidence) for x in links]
    # The choice rests on a rule, so it claims no more than an even chance.
    return entered + [Link(*pair, 0.5) for run in runs.values() for pair in pairwise(run)]
