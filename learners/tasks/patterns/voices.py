"""Which note follows which, by the notation where that tells, and else by the lines model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import Link
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers

_BRIEF = 1 / 8
"""Of the notes of the longest voice."""
_SINGLE_SHARE = 0.95
"""A score is written in voices if this share of its notes sounds alone in its voice."""
_NAMES = {
    2: ("upper voice", "lower voice"),
    3: ("upper voice", "middle voice", "lower voice"),
    4: ("soprano", "alto", "tenor", "bass"),
}


@dataclass(frozen=True, eq=False)
class Voices:
    """Per note. Grace notes are in no voice."""

    before: Ints
    after: Ints
    """The neighbours in the note's voice, also across a rest; -1 for none."""
    voice: Ints
    """Counted from the highest voice down; -1 for none."""
    strands: list[Ints]
    """The notes of each voice, in their order."""
    names: tuple[str, ...]
    given: bool
    """By the notation or a person, and not guessed by a model."""


def voices_of(score: Score, lines: Sequence[Link], *, with_brief: bool = False) -> Voices:
    """Lines that a person has given or corrected go before the notation."""
    corrected = any(link.confidence is None for link in lines)
    notated = None if corrected else _notated_strands(score, 0 if with_brief else _BRIEF)
    strands = notated or _linked_strands(lines)
    strands.sort(key=lambda notes: -score.notes.midi[notes].mean())
    count = len(score.notes)
    before, after, voice = (np.full(count, -1) for _ in range(3))
    for number, notes in enumerate(strands):
        after[notes[:-1]], before[notes[1:]], voice[notes] = notes[1:], notes[:-1], number
    names = _names(score, [int(notes[0]) for notes in strands])
    return Voices(before, after, voice, strands, names, given=corrected or bool(notated))


def _linked_strands(lines: Sequence[Link]) -> list[Ints]:
    following = {link.first: link.second for link in lines}
    strands = []
    for first in sorted(following.keys() - following.values()):
        notes = [first]
        while notes[-1] in following:
            notes.append(following.pop(notes[-1]))
        strands.append(np.array(notes))
    return strands


def _notated_strands(score: Score, brief: float) -> list[Ints] | None:
    """None unless nearly all notes are in voices that go through the piece.

    Of a chord the top note counts. A voice is left out unless it has more than a share,
    `brief`, of the notes of the longest.
    """
    notes = score.notes
    heard = np.flatnonzero(~notes.grace)
    if not score.spelled or not len(heard):
        return None
    voice = voice_numbers(notes)
    order = heard[np.lexsort((-notes.midi[heard], notes.onset_ticks[heard], voice[heard]))]
    opens = np.diff(voice[order], prepend=-1) != 0
    kept = order[opens | (notes.onset_ticks[order] >= np.roll(notes.offset_ticks[order], 1))]
    strands = np.split(kept, np.flatnonzero(np.diff(voice[kept])) + 1)
    longest = max(map(len, strands))
    steady = [strand for strand in strands if len(strand) > longest * brief]
    return steady if sum(map(len, steady)) >= _SINGLE_SHARE * len(heard) else None


def _names(score: Score, first_notes: list[int]) -> tuple[str, ...]:
    """The names of the parts where those tell the voices apart."""
    parts = tuple(score.parts[part].name for part in score.notes.part[first_notes].tolist())
    if all(parts) and len(set(parts)) == len(parts):
        return parts
    return _NAMES.get(len(parts)) or tuple(f"voice {n + 1}" for n in range(len(parts)))
