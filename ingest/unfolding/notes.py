"""The notes of a score, once for each time that they are played."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ingest.unfolding.path import Overlaps, Path, Stretch
from scoregraph.arrays import Ints
from scoregraph.errors import InputError
from scoregraph.limits import MAX_NOTES
from scoregraph.model.notes import Notes


@dataclass(frozen=True)
class PlayedNotes:
    """The notes of an unfolded score, and how they belong to the written ones."""

    notes: Notes
    written: Ints
    """For each of them, the written note that it starts as."""
    by_sweep: list[dict[int, int]]
    """For each of the path's sweeps, what the written notes that sound in it have become."""


@dataclass
class _Pieces:
    """The notes of one stretch, cut to it, in unfolded ticks."""

    sweep: int
    stretch: Stretch
    written: Ints
    onset: Ints
    offset: Ints
    owner: Ints
    """For each, its number among all pieces, or that of the one from which it is tied."""


def played_notes(path: Path) -> PlayedNotes:
    """A note that reaches over a jump is cut there, and one that is jumped into is struck there."""
    notes, sounding = path.score.notes, _sounding(path.score.notes)
    all_pieces = _cut(path, sounding)
    for before, after in pairwise(all_pieces):
        for first, second in _ties(notes, sounding, before.stretch.end, after.stretch.start):
            owner = before.owner[before.written.searchsorted(first)]
            after.owner[after.written.searchsorted(second)] = owner
    written, onset, offset, owner = (
        np.concatenate([getattr(pieces, column) for pieces in all_pieces])
        for column in ("written", "onset", "offset", "owner")
    )
    np.maximum.at(offset, owner, offset.copy())
    timed = replace(notes.take(written), onset_ticks=onset, duration_ticks=offset - onset)
    struck = np.flatnonzero(owner == np.arange(len(owner)))
    struck = struck[timed.take(struck).order()]
    place = np.zeros_like(owner)
    place[struck] = np.arange(len(struck))
    by_sweep: list[dict[int, int]] = [{} for _ in path.sweeps]
    for pieces in all_pieces:
        pairs = zip(pieces.written.tolist(), place[pieces.owner].tolist(), strict=True)
        by_sweep[pieces.sweep].update(pairs)
    return PlayedNotes(timed.take(struck), written[struck], by_sweep)


def _cut(path: Path, sounding: Overlaps) -> list[_Pieces]:
    score = path.score
    onsets, offsets = score.notes.onset_ticks, score.notes.offset_ticks
    stretches = [(n, stretch) for n, sweep in enumerate(path.sweeps) for stretch in sweep.stretches]
    found, count = [], 0
    for sweep, stretch in stretches:
        start, end, shift = stretch
        # A grace note may stand at the very end.
        written = sounding.between(start, end + (end == score.duration_ticks))
        if count + len(written) > MAX_NOTES:
            raise InputError(
                f"unfolded, the score has more than {MAX_NOTES:,} notes. "
                "Export it as it is written."
            )
        onset, offset = (times[written].clip(start, end) + shift for times in (onsets, offsets))
        found.append(_Pieces(sweep, stretch, written, onset, offset, count + np.arange(len(onset))))
        count += len(written)
    return found


def ties_across_jumps(path: Path) -> set[tuple[int, int]]:
    """The written notes that are held as one where a jump leads from the first to the second."""
    stretches = (stretch for sweep in path.sweeps for stretch in sweep.stretches)
    jumps = {(before.end, after.start) for before, after in pairwise(stretches)}
    notes, sounding = path.score.notes, _sounding(path.score.notes)
    return {tie for end, start in jumps for tie in _ties(notes, sounding, end, start)}


def _ties(notes: Notes, sounding: Overlaps, end: int, start: int) -> list[tuple[int, int]]:
    """Those of a jump from the written time `end` to `start`.

    A stored note is tied only to its written neighbour. So one that is tied into the first ending
    is taken to be tied into the second too, if that starts with its pitch on its staff. The same
    goes for a repeat that starts with the end of a tie.
    """
    waiting: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for first in sounding.between(end - 1, end).tolist():
        waiting[_staff_and_pitch(notes, first)].append(first)
    ties = []
    for second in sounding.between(start, start + 1).tolist():
        if not notes.duration_ticks[second]:
            continue
        is_tied_to = notes.onset_ticks[second] < start
        others = waiting[_staff_and_pitch(notes, second)]
        for first in others:
            is_tied_on = notes.onset_ticks[first] + notes.duration_ticks[first] > end
            if is_tied_to or is_tied_on:
                others.remove(first)
                ties.append((first, second))
                break
    return ties


def _sounding(notes: Notes) -> Overlaps:
    return Overlaps(np.stack([notes.onset_ticks, notes.offset_ticks], axis=1))


def _staff_and_pitch(notes: Notes, note: int) -> tuple[int, ...]:
    """What two notes must share to be tied."""
    return int(notes.part[note]), int(notes.staff[note]), int(notes.midi[note])
