"""The cadences of a piece of modal polyphony.

A suspension that leads into a clausula makes a cadence wherever it stands. Without one the same
steps are mostly just part-writing, and count only where a phrase is likely to end. The last
cadence of a piece closes on its final.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from learners.tasks.modal.clausulae import Clausula, clausulae
from learners.tasks.modal.closure import closure, signs_of
from learners.tasks.modal.endings import second_time
from learners.tasks.patterns.music import Music
from scoregraph.model.analysis import Item, ModalCadence
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.model.modes import final_note
from scoregraph.model.score import Score

THRESHOLD, PLAGAL_THRESHOLD = 0.1, 0.3
"""Of `closure`. A plagal cadence has only the bass's leap to show, and so needs more."""


@dataclass(frozen=True)
class Candidate:
    """A clausula at its place in the score, with the signs that a phrase ends there."""

    clausula: Clausula
    signs: dict[str, float]


def find_cadences(score: Score, lines: Sequence[Item] = ()) -> list[ModalCadence]:
    """In the order of time, and at most one at a time.

    `lines` are the items of that task. They give the voices where the notation does not.
    """
    if not score.notes.duration_ticks.any():
        return []
    end = _last_bass(Music(score, {}))
    judged = [(x.clausula, closure(x.signs)) for x in candidates(score, lines)]
    best = {}
    for clausula, likely in sorted(judged, key=lambda pair: (pair[0].suspended, pair[1])):
        if _counts(clausula, likely, *end):
            best[clausula.ticks] = _cadence(clausula, likely)
    return [best[ticks] for ticks in sorted(best)]


def candidates(score: Score, lines: Sequence[Item] = ()) -> list[Candidate]:
    """All clausulae. Those of a second ending are found as the voices come to it."""
    music = Music(replace(score, idiom=ScoreIdiom("modal polyphony", "")), {"lines": lines})
    found = [Candidate(x, signs_of(music, x)) for x in clausulae(music)]
    if (again := second_time(music)) is None:
        return found
    late = [
        Candidate(again.as_written(x), signs_of(again.music, x)) for x in clausulae(again.music)
    ]
    return [
        *(x for x in found if not again.is_in_last_ending(x.clausula.ticks)),
        *(x for x in late if again.is_in_last_ending(x.clausula.ticks)),
    ]


def _last_bass(music: Music) -> tuple[int, int]:
    """When the bass reaches the final to stay there, and that pitch class."""
    final = int(music.notes.tpc[final_note(music.score)])
    on_final = music.notes.tpc[music.lowest] == final
    staying = int(np.logical_and.accumulate(on_final[::-1]).sum())
    return int(music.times[-max(staying, 1)]), final


def _counts(clausula: Clausula, likely: float, end_ticks: int, final: int) -> bool:
    if clausula.ticks >= end_ticks and clausula.goal != final:
        # Voices that step to the final's fifth only fill the last chord.
        return False
    threshold = PLAGAL_THRESHOLD if clausula.kind == "plagal" else THRESHOLD
    return clausula.ticks == end_ticks or clausula.suspended or likely >= threshold


def _cadence(clausula: Clausula, likely: float) -> ModalCadence:
    notes, roles = tuple(clausula.roles.values()), tuple(clausula.roles)
    return ModalCadence(
        clausula.ticks,
        clausula.kind,
        None,
        notes,
        round(likely, 4),
        goal=clausula.goal,
        roles=roles,
    )
