"""The staves, chords and voices that a piano score is written in."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from learners.piece import Piece
from learners.task import Case
from scoregraph.model.analysis import Analysis, ChordNotes, Link, StaffChoice
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers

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
    place = np.unique(notes.part * (notes.staff.max() + 1) + notes.staff, return_inverse=True)[1]
    sizes = np.bincount(place)
    if len(sizes) < 2 or np.sort(sizes)[-2:].sum() < _TWO_STAVES * len(notes):
        return None
    staff = 1 + (place >= np.argsort(sizes)[-2:].max())
    measure = score.locate(notes.onset_ticks).measure_index
    voices: dict[tuple[int, int], dict[tuple[int, int], list[int]]] = defaultdict(dict)
    rows = np.stack([measure, voice_numbers(notes), notes.onset_ticks, notes.offset_ticks], axis=1)
    for note, (bar, voice, start, end) in enumerate(rows.tolist()):
        if end > start:
            voices[bar, voice].setdefault((start, end), []).append(note)
    links = [
        Link(first, second)
        for chords in voices.values()
        for earlier, later in pairwise(sorted(chords))
        if earlier[1] <= later[0]
        for first in chords[earlier]
        for second in chords[later]
    ]
    groups = sorted(group for chords in voices.values() for group in chords.values() if group[1:])
    return Notated(
        tuple(StaffChoice(note, number) for note, number in enumerate(staff.tolist())),
        tuple(ChordNotes(tuple(group)) for group in groups),
        tuple(links),
    )


def notated_case(piece: Piece, task: str) -> list[Case]:
    if (notated := notated_voices(piece.score)) is None:
        return []
    reference = Analysis(task, "annotation", getattr(notated, task))
    return [Case(piece.score, reference, piece.corpus)]
