"""The staves, chords and voices that a piano score is written in."""

from dataclasses import dataclass

import numpy as np

from learners.piece import Piece
from learners.task import Case
from scoregraph.arrays import pair_ranks
from scoregraph.model.analysis import Analysis, ChordNotes, Link, StaffChoice
from scoregraph.model.notated import chords_and_links
from scoregraph.model.score import Score

_TWO_STAVES = 0.8
"""A score counts as piano music if two staves hold this share of its notes."""


@dataclass(frozen=True)
class Notated:
    staves: tuple[StaffChoice, ...]
    chords: tuple[ChordNotes, ...]
    voices: tuple[Link, ...]
    """Within measures, from each note of a chord to each of the next, and without grace notes."""


def notated_voices(score: Score) -> Notated | None:
    notes = score.notes
    if not score.spelled or not notes.duration_ticks.any():
        return None
    place = pair_ranks(notes.part, notes.staff)
    sizes = np.bincount(place)
    if len(sizes) < 2 or np.sort(sizes)[-2:].sum() < _TWO_STAVES * len(notes):
        return None
    staff = 1 + (place >= np.argsort(sizes)[-2:].max())
    staves = tuple(StaffChoice(note, number) for note, number in enumerate(staff.tolist()))
    return Notated(staves, *chords_and_links(score))


def notated_case(piece: Piece, task: str) -> list[Case]:
    if (notated := notated_voices(piece.score)) is None:
        return []
    reference = Analysis(task, "annotation", getattr(notated, task))
    return [Case(piece.score, reference, piece.corpus)]
