"""The harmony that a score states itself: figures and chord symbols, tied to their notes."""

from collections.abc import Sequence

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import ChordSymbol
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score
from scoregraph.theory.symbols import NO_CHORD, NO_QUALITY, parse_symbol

STATED_TASKS = ("figures", "symbols")


def chord_symbol(score: Score, text: str, onset_ticks: int, duration_ticks: int) -> ChordSymbol:
    """The item for a text such as `Dm7/F` or `N.C.`. Any other text is an `InputError`."""
    notes = score.notes_at(onset_ticks)
    if (symbol := parse_symbol(text)) is None:
        return ChordSymbol(onset_ticks, duration_ticks, NO_CHORD, None, NO_QUALITY, None, notes)
    said = (text.strip(), symbol.root, symbol.quality, symbol.bass)
    return ChordSymbol(onset_ticks, duration_ticks, *said, notes)


class BassLine:
    """The lowest sounding note at each time, of a whole score or of one of its parts."""

    def __init__(self, score: Score, part: int | None = None, staff: int = 1) -> None:
        """Of a `part`, the `staff` and those below it count."""
        self._notes = notes = score.notes
        counts = notes.duration_ticks > 0
        if part is not None:
            counts &= (notes.part == part) & (notes.staff >= staff)
        self._times, self._lowest = _lowest_notes(notes, np.flatnonzero(counts))

    def at(self, ticks: int) -> int | None:
        """The note at a time. `None` in a rest."""
        return next(iter(self.between(ticks, ticks + 1)), None)

    def between(self, start: int, end: int) -> tuple[int, ...]:
        """The notes of a stretch of time, in their order."""
        first = max(int(self._times.searchsorted(start, side="right")) - 1, 0)
        found = self._lowest[first : self._times.searchsorted(end)]
        return tuple(dict.fromkeys(found[found >= 0].tolist()))

    def next_change(self, ticks: int) -> int | None:
        """When the note or the rest of that time gives way. `None` after the last note."""
        index = self._times.searchsorted(ticks, side="right")
        return int(self._times[index]) if index < len(self._times) else None

    def is_lowest(self, whole: "BassLine", times: Sequence[int]) -> bool:
        """Whether at most of those times it has the bass of the `whole` score, in any octave."""
        tpc, pairs = self._notes.tpc, ((self.at(ticks), whole.at(ticks)) for ticks in times)
        same = sum(own is not None and tpc[own] == tpc[low] for own, low in pairs)
        return 2 * same >= len(times)


def _lowest_notes(notes: Notes, among: Ints) -> tuple[Ints, Ints]:
    """The times at which the lowest note changes, and that note from each on, or -1."""
    onsets, offsets = notes.onset_ticks[among], notes.offset_ticks[among]
    times = np.union1d(onsets, offsets)
    firsts, lasts = times.searchsorted(onsets), times.searchsorted(offsets)
    lowest = np.full(len(times), -1)
    # Lower notes are written over higher ones, and of a unison the later part's wins.
    for index in np.lexsort((notes.part[among], -notes.midi[among])).tolist():
        lowest[firsts[index] : lasts[index]] = among[index]
    changes = np.flatnonzero(np.diff(lowest, prepend=-2))
    return times[changes], lowest[changes]
