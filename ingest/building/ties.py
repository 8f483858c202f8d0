"""Joining tied note heads into notes."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from scoregraph.model.meter import Measure
from scoregraph.model.notes import Note


class Tie(NamedTuple):
    """What a file says of one head."""

    starts: bool
    ends: bool = False
    needs_end: bool = False
    """The tie that starts here may lead elsewhere than to the next note, so that must claim it."""
    may_be_half: bool = False


UNTIED = Tie(starts=False)


def join_ties(
    heads: Sequence[Note], ties: Sequence[Tie], measures: Sequence[Measure], reach: int
) -> tuple[list[Note], list[int]]:
    """The notes, and for each head the index of its note.

    A tie leads to a head of the same pitch and part that starts where it ends, by preference in
    the same voice. One that is marked at both ends may also jump a gap of less than `reach` ticks,
    as from the notes of an arpeggio to their chord. Grace notes are never joined.
    """
    ties = _at_repeats(heads, ties, measures)
    notes: list[Note] = []
    needing_end: set[int] = set()
    owners = [0] * len(heads)
    waiting: dict[tuple[int, int], list[int]] = defaultdict(list)
    # Heads that claim a tie get it before those that only happen to stand in its way.
    order = sorted(range(len(heads)), key=lambda i: (heads[i][0], not ties[i].ends))
    for index in order:
        head, tie = heads[index], ties[index]
        open_ties = waiting[head.part, head.midi]
        owner = _tied_note(head, tie.ends, notes, open_ties, reach) if open_ties else None
        if owner in needing_end and not tie.ends:
            owner = None
        is_half_tie = tie.may_be_half and owner is None
        if owner is None:
            owner = len(notes)
            notes.append(head)
        else:
            open_ties.remove(owner)
            length = head.onset_ticks + head.duration_ticks - notes[owner].onset_ticks
            notes[owner] = notes[owner]._replace(duration_ticks=length)
        owners[index] = owner
        needing_end.discard(owner)
        if tie.starts and head.duration_ticks and not is_half_tie:
            open_ties.append(owner)
            if tie.needs_end:
                needing_end.add(owner)
    return notes, owners


def _at_repeats(
    heads: Sequence[Note], ties: Sequence[Tie], measures: Sequence[Measure]
) -> Sequence[Tie]:
    """The ties as they hold in written order, in which the music does not always go on.

    A tie out of a first ending leads back, and one into a second ending comes from before the
    first. Neither joins the notes that stand side by side there.
    """
    jumps: dict[int, int] = {}
    """From the start of each later ending to the start of the first."""
    repeats, first = set(), 0
    for before, after in pairwise(measures):
        if after.ending and not before.ending:
            first = after.onset_ticks
        elif before.ending not in ("", after.ending) and (after.ending or before.repeat_end):
            jumps[after.onset_ticks] = first
        if before.repeat_end:
            repeats.add(after.onset_ticks)
    if not jumps and not repeats:
        return ties
    claimed_later = {
        (jumps[head.onset_ticks], head.part, head.midi)
        for head, tie in zip(heads, ties, strict=True)
        if tie.ends and head.onset_ticks in jumps
    }
    mended = list(ties)
    for index, (head, tie) in enumerate(zip(heads, ties, strict=True)):
        if tie.starts or tie.ends:
            end = head.onset_ticks + head.duration_ticks
            may_jump = end in repeats or (end, head.part, head.midi) in claimed_later
            mended[index] = tie._replace(
                starts=tie.starts and end not in jumps,
                ends=tie.ends and head.onset_ticks not in jumps,
                needs_end=tie.needs_end or may_jump,
            )
    return mended


def _tied_note(
    head: Note, ends: bool, notes: list[Note], open_ties: list[int], reach: int
) -> int | None:
    if not head.duration_ticks:
        return None
    choices = []
    for index in open_ties[-32:]:
        note = notes[index]
        gap = head.onset_ticks - note.onset_ticks - note.duration_ticks
        elsewhere = (note.staff != head.staff, note.voice != head.voice)
        if (ends and 0 <= gap < reach) or (gap == 0 and not any(elsewhere)):
            choices.append((gap, elsewhere, index))
    if choices:
        return min(choices)[2]
    # The pitch is struck anew, so a tie that has ended before leads nowhere.
    open_ties[:] = [i for i in open_ties[-32:] if sum(notes[i][:2]) >= head.onset_ticks]
    return None
