"""Joining tied note heads into notes."""

from collections import defaultdict
from collections.abc import Sequence

from scoregraph.model.notes import Note


def join_ties(
    heads: Sequence[Note], ties: Sequence[tuple[bool, bool]], reach: int
) -> tuple[list[Note], list[int]]:
    """The notes, and for each head the index of its note.

    `ties` says of each head whether a tie starts there and whether one ends there. A tie leads to
    a head of the same pitch and part that starts where it ends, by preference in the same voice.
    One that is marked at both ends may also jump a gap of less than `reach` ticks, as from the
    notes of an arpeggio to their chord. Grace notes are never joined.
    """
    notes: list[Note] = []
    owners = [0] * len(heads)
    waiting: dict[tuple[int, int], list[int]] = defaultdict(list)
    # Heads that claim a tie get it before those that only happen to stand in its way.
    order = sorted(range(len(heads)), key=lambda i: (heads[i][0], not ties[i][1]))
    for index in order:
        head, (starts, ends) = heads[index], ties[index]
        open_ties = waiting[head.part, head.midi]
        owner = _tied_note(head, ends, notes, open_ties, reach) if open_ties else None
        if owner is None:
            owner = len(notes)
            notes.append(head)
        else:
            open_ties.remove(owner)
            length = head.onset_ticks + head.duration_ticks - notes[owner].onset_ticks
            notes[owner] = notes[owner]._replace(duration_ticks=length)
        owners[index] = owner
        if starts and head.duration_ticks:
            open_ties.append(owner)
    return notes, owners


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
