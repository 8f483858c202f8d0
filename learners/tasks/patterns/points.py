"""Points of imitation: one voice after another takes up a soggetto, anywhere in the piece.

A voice enters after a rest or a cadence. Its entry belongs to a point if it opens as the point's
first voice does, and comes while the voice before it is still singing its phrase.
"""

from dataclasses import dataclass

import numpy as np

from learners.tasks.patterns.imitation import entry_pattern
from learners.tasks.patterns.music import Music
from scoregraph.arrays import Bools, Ints
from scoregraph.model.analysis import Pattern

_SHORTEST, _LONGEST = 4, 24
"""In steps from note to note."""
_MOVES, _MOVES_IN_OTHER_RHYTHM = 2, 4
"""How many steps must change the pitch. Fewer are alike by chance."""


@dataclass(frozen=True, eq=False)
class Opening:
    """The first notes of a voice's phrase."""

    notes: Ints
    voice: int
    start: int
    end: int
    steps: Ints
    gaps: Ints
    """In ticks between the onsets."""


def points_of_imitation(music: Music) -> list[Pattern]:
    """Each is a `subject` and its entries, in the order of time."""
    openings, taken, found = _openings(music), set[int](), []
    for first, leader in enumerate(openings):
        if first in taken or not (answers := _answers(openings, first, taken)):
            continue
        taken.update(answers)
        subject = leader.notes[: max(answers.values()) + 1]
        found.append(entry_pattern(music, subject, subject))
        for index, length in answers.items():
            own = openings[index].notes[: length + 1]
            found.append(entry_pattern(music, subject[: length + 1], own))
    return sorted(found, key=lambda pattern: pattern.onset_ticks)


def _openings(music: Music) -> list[Opening]:
    """In the order of time."""
    arrivals = {note for cadence in music.cadences for note in cadence.notes}
    found = []
    for voice, strand in enumerate(music.voices.strands):
        for position, note in enumerate(strand.tolist()):
            before = music.previous_note(note)
            if before is not None and before not in arrivals:
                continue
            notes = strand[position : position + _LONGEST + 1]
            rests = music.ends[notes[:-1]] < music.notes.onset_ticks[notes[1:]]
            notes = notes[: _leading_count(~rests) + 1]
            onsets = music.notes.onset_ticks[notes]
            span = (int(onsets[0]), int(music.ends[notes[-1]]))
            found.append(
                Opening(notes, voice, *span, np.diff(music.heights[notes]), np.diff(onsets))
            )
    return sorted(found, key=lambda opening: opening.start)


def _answers(openings: list[Opening], first: int, taken: set[int]) -> dict[int, int]:
    """For each opening that imitates the first, how many steps they share."""
    leader = latest = openings[first]
    answers = {}
    for index in range(first + 1, len(openings)):
        other = openings[index]
        if other.start > latest.end:
            break
        # A voice that repeats itself, or that starts with another, does not imitate.
        follows = other.voice != latest.voice and other.start > leader.start
        if follows and index not in taken and (length := _shared_steps(leader, other)):
            answers[index], latest = length, other
    return answers


def _shared_steps(leader: Opening, other: Opening) -> int:
    """0 if they are too few. In the same rhythm, the first leap may be a step wider or narrower."""
    count = min(len(leader.steps), len(other.steps))
    if count < _SHORTEST:
        return 0
    steps, answer = leader.steps[:count], other.steps[:count]
    same = steps == answer
    exact = _leading_count(same)
    if np.count_nonzero(steps[:exact]) >= _MOVES_IN_OTHER_RHYTHM:
        return exact

    head = int(np.argmax(steps != 0))
    same[head] |= steps[head] * answer[head] > 0 and abs(steps[head] - answer[head]) == 1
    # The first note of an entry may have any length.
    same[1:] &= leader.gaps[1:count] == other.gaps[1:count]
    length = _leading_count(same)
    is_telling = length >= _SHORTEST and np.count_nonzero(steps[:length]) >= _MOVES
    return length if is_telling else 0


def _leading_count(holds: Bools) -> int:
    """How many hold before the first that does not."""
    return int(np.logical_and.accumulate(holds).sum())
