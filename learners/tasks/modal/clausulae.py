"""The places where voices move as they do in a cadence, whether or not a phrase ends there.

Notes are compared by their letters, so a leading note counts whether its sharp is written or not.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from learners.tasks.patterns.music import Music
from learners.tasks.patterns.syncopes import syncopes

_SECOND, _FIFTH, _SIXTH = 1, 4, 5
"""In steps of the staff."""
_B_NATURAL = 5
"""The sharpest pitch class without a signature."""
_LONGEST_ORNAMENT = 6
"""In notes, between a suspension and the goal."""


@dataclass(frozen=True)
class Clausula:
    """One of `MODAL_CADENCE_TYPES`, with the note on which each role's voice arrives.

    A voice that drops out has its last note instead.
    """

    ticks: int
    kind: str
    goal: int
    """The pitch class."""
    roles: dict[str, int]
    suspended: bool = False


@dataclass(frozen=True)
class Approach:
    """A cantizans on its way to the goal."""

    ticks: int
    """Of the arrival."""
    leading: int
    goal: int
    """A note of the goal's pitch: the arrival, or the suspension if the voice drops out."""
    arrives: bool
    suspended: bool


@dataclass(frozen=True)
class Move:
    """What another voice does meanwhile. Degrees are steps above the goal, from 0 to 6."""

    note: int
    """Its note at the arrival, or its last one if it drops out."""
    degrees_before: frozenset[int]
    """Against the leading note, and just before the arrival."""
    degree: int | None
    """None for a rest."""
    was_bass: bool
    semitones: int
    """From its note against the leading note."""


def clausulae(music: Music) -> list[Clausula]:
    """Several may share a time."""
    led = (_led_by(music, approach) for approach in _approaches(music))
    found = [*(clausula for clausula in led if clausula), *_plagal(music)]
    # A note that is raised above the signature is a leading note or a third, and no goal.
    return [x for x in found if x.goal - music.score.measure_at(x.ticks).fifths <= _B_NATURAL]


def _approaches(music: Music) -> Iterator[Approach]:
    suspension_of = {x.resolution: x.held for x in syncopes(music)}
    for strand in music.voices.strands:
        for note in strand.tolist():
            height = int(music.heights[note])
            leading = _leading_note(music, note)
            if leading is not None:
                held = _suspension_before(music, leading, suspension_of)
                ticks = int(music.notes.onset_ticks[note])
                yield Approach(ticks, leading, note, arrives=True, suspended=held is not None)
            if music.next_note(note) is None:
                held = _suspension_before(music, note, suspension_of)
                if held is not None and music.heights[held] == height + 1:
                    yield Approach(int(music.ends[note]), note, held, arrives=False, suspended=True)


def _leading_note(music: Music, goal: int) -> int | None:
    """The step below a note, before it or before an anticipation or an under-third."""
    heights, before = music.heights, music.previous_note(goal)
    if before is not None and heights[goal] - heights[before] in (0, 2):
        before = music.previous_note(before) if _is_ornament(music, before) else None
    if before is None or heights[before] != heights[goal] - 1:
        return None
    return None if _is_ornament(music, goal) else before


def _is_ornament(music: Music, note: int) -> bool:
    """Whether it is less accented than the notes on both sides, and no longer than either."""
    before, after = music.previous_note(note), music.next_note(note)
    if before is None or after is None:
        return False
    weights = music.weight_at(music.notes.onset_ticks[[note, before, after]])
    lengths = music.notes.duration_ticks[[note, before, after]]
    return bool(weights[0] < weights[1:].min() and lengths[0] <= lengths[1:].min())


def _suspension_before(music: Music, leading: int, suspension_of: dict[int, int]) -> int | None:
    """The suspension that falls to a leading note, perhaps by a turn around it."""
    heights = music.heights
    note: int | None = leading
    for _ in range(_LONGEST_ORNAMENT):
        if note is None:
            break
        if heights[note] == heights[leading] and note in suspension_of:
            return suspension_of[note]
        is_quick = 2 * music.notes.duration_ticks[note] <= music.notes.duration_ticks[leading]
        steps = heights[note] - heights[leading]
        if steps not in (0, -1) and not (steps == 1 and is_quick):
            break
        note = music.previous_note(note)
    return None


def _led_by(music: Music, approach: Approach) -> Clausula | None:
    """None unless another voice stands ready as tenorizans or bassizans."""
    moves = _moves(music, approach)
    tenors = [move for move in moves if _SECOND in move.degrees_before]
    basses = [move for move in moves if move.was_bass and _FIFTH in move.degrees_before]
    tenor = next((move for move in tenors if move.degree == 0), None)
    bass = next((move for move in basses if move.degree == 0), None)
    if tenor and not bass:
        bass = next((move for move in basses if move.semitones == 12), None)

    if not approach.arrives:
        kind = "evaded" if tenor or bass else None
    elif tenor and tenor.semitones == -1:
        kind, bass = "phrygian", None
    elif bass:
        kind = "authentic"
    elif tenor and not any(move.degree not in (None, _FIFTH) for move in basses):
        kind = "clausula vera"
    else:
        kind = "evaded" if tenor or (approach.suspended and (tenors or basses)) else None
    if kind is None:
        return None
    if kind == "evaded":
        tenor, bass = tenor or next(iter(tenors), None), bass or next(iter(basses), None)

    roles = {"cantizans": approach.goal if approach.arrives else approach.leading}
    if tenor:
        roles["tenorizans"] = tenor.note
    if bass and bass is not tenor:
        roles["bassizans"] = bass.note
    goal = int(music.notes.tpc[approach.goal])
    return Clausula(approach.ticks, kind, goal, roles, approach.suspended)


def _moves(music: Music, approach: Approach) -> list[Move]:
    """Of the voices that sound against the leading note, from the lowest up."""
    heights, midi, voice = music.heights, music.notes.midi, music.voices.voice
    against = int(music.texture.note_onset[approach.leading])
    last = music.slice_before(approach.ticks)
    moves = []
    for note in sorted(music.sounding_in(against), key=lambda note: midi[note]):
        if note == approach.leading or voice[note] < 0:
            continue
        before = _last_before(music, note, approach.ticks)
        arrival = _note_at(music, before, approach.ticks)
        degrees = (heights[[note, before]] - heights[approach.goal]) % 7
        was_bass = bool(midi[note] == music.texture.bass[against] or before == music.lowest[last])
        if arrival is None:
            moves.append(Move(before, frozenset(degrees.tolist()), None, was_bass, 0))
            continue
        degree = int(heights[arrival] - heights[approach.goal]) % 7
        source = before if abs(heights[before] - heights[arrival]) == 1 else note
        semitones = int(midi[arrival] - midi[source])
        moves.append(Move(arrival, frozenset(degrees.tolist()), degree, was_bass, semitones))
    return moves


def _last_before(music: Music, note: int, ticks: int) -> int:
    """Follows a voice up to a time, or to a rest."""
    while music.ends[note] < ticks and (following := music.next_note(note)) is not None:
        note = following
    return note


def _note_at(music: Music, before: int, ticks: int) -> int | None:
    """What a voice sings at a time, given its last note before it."""
    return before if music.ends[before] > ticks else music.next_note(before)


def _plagal(music: Music) -> Iterator[Clausula]:
    """The bass falls a fourth or rises a fifth under other voices, but not from a sixth chord."""
    tpc, texture = music.notes.tpc, music.texture
    for index, bass in enumerate(music.lowest.tolist()):
        before = music.previous_note(bass)
        if before is None or texture.note_onset[bass] != index or tpc[bass] - tpc[before] != 1:
            continue
        was_bass = music.notes.midi[before] == texture.bass[index - 1]
        above = np.roll(music.letters[index - 1], -music.heights[before])
        is_sixth_chord = above[_SIXTH] and not above[_FIFTH]
        if was_bass and texture.count[index - 1] > 1 and not is_sixth_chord:
            yield Clausula(int(music.times[index]), "plagal", int(tpc[bass]), {"bassizans": bass})
