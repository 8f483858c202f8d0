"""The modal cadence that a person sets or confirms. What she leaves out is read from the notes."""

from collections.abc import Mapping, Sequence

from learners.tasks.modal.clausulae import clausulae
from learners.tasks.patterns.music import Music
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_ROLES, Item, ModalCadence
from scoregraph.model.notes import note_id
from scoregraph.model.score import Score

Roles = Mapping[str, int]
"""By role, the note on which that voice arrives."""

_SEMITONES = {"cantizans": (1, 2), "tenorizans": (-1, -2), "bassizans": (5, -7, -5, 7)}
"""By which each voice reaches the goal. The bass does so in an authentic or in a plagal way."""


def chosen_modal_cadence(
    score: Score,
    lines: Sequence[Item],
    old: ModalCadence | None,
    *,
    ticks: int,
    kind: str,
    goal: int | None,
    roles: Roles | None,
) -> ModalCadence:
    """`old` is the one that arrives there. It keeps its goal, and with that its voices' roles."""
    if goal is None and old:
        goal = old.goal
    if roles is not None:
        _check_roles(score, ticks, roles)
    elif old and old.goal == goal:
        return ModalCadence(ticks, kind, None, old.notes, goal=old.goal, roles=old.roles)
    if goal is None and roles:
        goal = int(score.notes.tpc[next(roles[role] for role in CADENCE_ROLES if role in roles)])
    if goal is None or roles is None:
        goal, found = _from_notes(Music(score, {"lines": lines}), ticks, kind, goal)
        roles = found if roles is None else roles
    if named := tuple(role for role in CADENCE_ROLES if role in roles):
        notes = tuple(roles[role] for role in named)
        return ModalCadence(ticks, kind, None, notes, goal=goal, roles=named)
    notes = score.notes_at(ticks)
    return ModalCadence(ticks, kind, None, notes, goal=goal, roles=("",) * len(notes))


def _check_roles(score: Score, ticks: int, roles: Roles) -> None:
    """A voice may arrive late or drop out, so its note need only be near."""
    if len(set(roles.values())) < len(roles):
        raise InputError("A note has one role only. Give each of the `roles` its own note.")
    reach = score.measure_at(ticks).duration_ticks
    for role, note in roles.items():
        start, end = score.notes.onset_ticks[note], score.notes.offset_ticks[note]
        if start > ticks + reach or end < ticks - reach:
            raise InputError(
                f"The {role} {note_id(note)} is in m. {score.measure_at(int(start)).number}. Give "
                f"the note on which that voice arrives, in m. {score.measure_at(ticks).number}."
            )


def _from_notes(music: Music, ticks: int, kind: str, goal: int | None) -> tuple[int, Roles]:
    """As the rules see the place, even if they would call it otherwise, or else by single steps."""
    if not (arrivals := music.score.notes_at(ticks)):
        if goal is None:
            raise InputError("No note sounds there, so give the cadence's `goal`, such as G or Bb.")
        return goal, {}
    there = [x for x in clausulae(music) if x.ticks == ticks and goal in (None, x.goal)]
    if best := max(there, key=lambda x: (x.kind == kind, len(x.roles)), default=None):
        return best.goal, best.roles
    midi, tpc = music.notes.midi, music.notes.tpc
    moves = {
        note: int(midi[note] - midi[before])
        for note in arrivals
        if (before := music.previous_note(note)) is not None
    }
    if goal is None:
        # Under a Phrygian cadence the bass need not have the goal, but the falling semitone does.
        falling = (note for note, step in moves.items() if step == -1 and kind == "phrygian")
        goal = int(tpc[next(falling, music.lowest[music.slice_before(ticks + 1)])])
    roles: dict[str, int] = {}
    for role, steps in _SEMITONES.items():
        for note in (x for x, step in moves.items() if step in steps and tpc[x] == goal):
            roles.setdefault(role, note)
    return goal, roles
