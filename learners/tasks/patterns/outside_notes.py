"""Notes outside the chord, named by how their voice comes to them and leaves them."""

from dataclasses import dataclass

import numpy as np

from learners.tasks.patterns.music import Music, letter_of
from scoregraph.arrays import Bools, Ints, containing, expand_runs
from scoregraph.model.analysis import Pattern

FAMILY = "outside the chord"
KINDS = {
    "passing": "A passing note is reached by step, and goes on by step the same way.",
    "neighbour": "A neighbour note is reached by step, and steps back.",
    "suspension": "A suspension is held or repeated from the chord before, and falls by step.",
    "retardation": "A retardation is held or repeated from the chord before, and rises by step.",
    "anticipation": "An anticipation sounds a note of the next chord early.",
    "appoggiatura": "An appoggiatura enters unprepared on an accent, and resolves by step.",
    "escape": "An escape note is reached by step, and leaps away in the other direction.",
    "pedal": "A pedal is a bass note that stays under a chord to which it does not belong.",
}

_NONE = 99
"""In place of the steps from or to a note that is not there."""


@dataclass(frozen=True, eq=False)
class OutsideNotes:
    """One row for each note and harmony in which that note is foreign."""

    note: Ints
    harmony: Ints
    ticks: Ints
    """From when it is foreign: its own onset, or that of the harmony."""
    end: Ints
    arriving: Ints
    leaving: Ints
    """In steps of the staff, from the note before and to the note after."""
    resolution: Ints
    """The next note of another pitch; -1 for none."""


def outside_notes(music: Music) -> list[Pattern]:
    """Those that fit no kind are left out, and so are suspensions, which the ranker judges."""
    if not music.harmonies:
        return []
    rows = _foreign(music)
    kinds = _kinds(music, rows)
    names = np.select(list(kinds.values()), list(kinds), "")
    named = np.flatnonzero((names != "") & (names != "suspension")).tolist()
    return [_pattern(music, rows, row, str(names[row])) for row in named]


def _foreign(music: Music) -> OutsideNotes:
    notes, heard = music.notes, np.flatnonzero(~music.notes.grace)
    starts = np.array([harmony.onset_ticks for harmony in music.harmonies])
    first = containing(starts, notes.onset_ticks[heard]).clip(min=0)
    row, span = expand_runs(first, starts.searchsorted(notes.offset_ticks[heard]))
    note = heard[row]
    ticks = np.maximum(notes.onset_ticks[note], starts[span])
    foreign = ~music.in_chord(note, ticks)
    note, ticks, span = note[foreign], ticks[foreign], span[foreign]
    end = np.minimum(
        notes.offset_ticks[note], np.append(starts, notes.offset_ticks.max())[span + 1]
    )
    before, after = _touching(music, note, -1), _touching(music, note, 1)
    # A suspension may be struck once more before it resolves.
    again = (after >= 0) & (notes.midi[after] == notes.midi[note])
    resolution = np.where(again, _touching(music, after, 1), after)
    arriving = np.where(before >= 0, _steps(music, before, note), _NONE)
    arriving[ticks > notes.onset_ticks[note]] = 0
    leaving = np.where(after >= 0, _steps(music, note, after), _NONE)
    return OutsideNotes(note, span, ticks, end, arriving, leaving, resolution)


def _steps(music: Music, first: Ints, second: Ints) -> Ints:
    """A chromatic step counts as a step."""
    steps = music.heights[second] - music.heights[first]
    return np.where(steps, steps, np.sign(music.notes.midi[second] - music.notes.midi[first]))


def _touching(music: Music, note: Ints, way: int) -> Ints:
    """The note after or before in the voice, unless a rest of more than a beat lies between."""
    other = (music.voices.after if way > 0 else music.voices.before)[note]
    earlier, later = (note, other) if way > 0 else (other, note)
    rest = music.notes.onset_ticks[later] - music.notes.offset_ticks[earlier]
    return np.where(rest <= music.beat_ticks_at(music.notes.onset_ticks[note]), other, -1)


def _kinds(music: Music, rows: OutsideNotes) -> dict[str, Bools]:
    """Of those that fit a note, the first counts."""
    onsets, goal = music.notes.onset_ticks, rows.resolution
    resolves = np.where(goal >= 0, _steps(music, rows.note, goal), _NONE)
    starts = np.array([harmony.onset_ticks for harmony in music.harmonies])
    on_change = np.isin(rows.ticks, starts)
    accented = on_change | (music.weight_at(rows.ticks) > music.weight_at(onsets[goal]))
    prepared = (rows.arriving == 0) & accented
    by_step, goes_by_step = np.abs(rows.arriving) == 1, np.abs(rows.leaving) == 1
    next_chord = music.in_chord(rows.note, music.notes.offset_ticks[rows.note])
    in_bass = music.notes.midi[rows.note] == music.texture.bass[music.slice_at(rows.ticks)]
    stays = (rows.leaving == 0) | (rows.end < music.notes.offset_ticks[rows.note])
    return {
        "pedal": in_bass & (rows.arriving == 0) & stays & ~_within_chord(music, rows),
        "suspension": prepared & (resolves == -1),
        "retardation": prepared & (resolves == 1),
        "anticipation": (rows.leaving == 0) & (rows.arriving != 0) & next_chord & ~accented,
        "passing": by_step & (rows.leaving == rows.arriving),
        "neighbour": by_step & (rows.leaving == -rows.arriving),
        "appoggiatura": goes_by_step & accented,
        "escape": by_step & (rows.leaving != _NONE) & (rows.leaving * rows.arriving < -1),
    }


def _within_chord(music: Music, rows: OutsideNotes) -> Bools:
    """Whether the voice moves on while the harmony still holds."""
    then = music.harmony_at(music.notes.onset_ticks[rows.resolution])
    found: Bools = (rows.resolution >= 0) & (then == music.harmony_at(rows.ticks))
    return found


def _pattern(music: Music, rows: OutsideNotes, row: int, kind: str) -> Pattern:
    note, start = int(rows.note[row]), int(rows.ticks[row])
    length = int(rows.end[row]) - start
    sure = music.harmonies[rows.harmony[row]].confidence or 1.0
    if kind != "retardation":
        return Pattern(kind, start, length, (note,), ("dissonance",), confidence=sure)
    notes, roles = (note, int(rows.resolution[row])), ("dissonance", "resolution")
    return Pattern(kind, start, length, notes, roles, figures_over_bass(music, *notes, start), sure)


def figures_over_bass(music: Music, note: int, resolution: int, ticks: int) -> str:
    """Over the bass, as in `4-3`. A suspension in the bass is `2-3`."""
    step = music.heights[resolution] - music.heights[note]
    bass = _bass_under(music, note, resolution, ticks)
    if bass is None:
        return "2-3" if step < 0 else "in the bass"
    figure = (music.heights[note] - bass) % 7 + 1
    if figure + min(step, 0) < 2:
        figure += 7
    return f"{figure}-{figure + step}"


def _bass_under(music: Music, note: int, resolution: int, ticks: int) -> int | None:
    """Its height on the staff, or None if the dissonant voice is the bass itself.

    An accompaniment may come after the beat. Under a melody alone, the chord's bass is implied.
    """
    times = np.array([ticks, music.notes.onset_ticks[resolution]])
    slices, midi = music.slice_at(times), music.notes.midi
    for own, lowest, time in zip((note, resolution), music.lowest[slices], times, strict=True):
        if midi[lowest] < midi[own] and music.notes.offset_ticks[lowest] > time:
            return int(music.heights[lowest])
    if midi[music.highest[slices[0]]] > midi[note] or not music.harmonies:
        return None
    chord = music.harmonies[music.harmony_at(times)[0]].chord
    return int(letter_of(np.array(chord.bass))) if chord.tones else None
