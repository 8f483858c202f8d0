"""The cadences of a piece of modal polyphony."""

from collections.abc import Sequence

from learners.tasks.modal.clausulae import Clausula, clausulae
from learners.tasks.patterns.music import Music
from scoregraph.model.analysis import Item, ModalCadence
from scoregraph.model.score import Score


def find_cadences(score: Score, lines: Sequence[Item] = ()) -> list[ModalCadence]:
    """In the order of time, and at most one at a time.

    `lines` are the items of that task. They give the voices where the notation does not.
    """
    if not score.notes.duration_ticks.any():
        return []
    found = {x.ticks: x for x in clausulae(Music(score, {"lines": lines})) if x.suspended}
    return [_cadence(found[ticks]) for ticks in sorted(found)]


def _cadence(clausula: Clausula) -> ModalCadence:
    notes, roles = tuple(clausula.roles.values()), tuple(clausula.roles)
    confidence = len(roles) / 3
    return ModalCadence(
        clausula.ticks, clausula.kind, None, notes, confidence, goal=clausula.goal, roles=roles
    )
