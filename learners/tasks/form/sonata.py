"""Exposition, development, recapitulation and coda.

A sonata form is known by two returns. The end of its first part comes again in another key, and
before that, after some way through other music, so does its opening in the same one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from learners.features.texture import texture_of
from scoregraph.arrays import Floats, containing
from scoregraph.model.analysis import Segment
from scoregraph.model.score import Score

_PARTS = 4
"""Of a measure, each with its own profile of letters."""
_ALIKE = 0.62
"""Measures that are more alike than this lengthen a return, and others weaken it."""
_SKIP = 0.3
"""What it costs a return to add or leave out a measure."""
_LEAST_RETURN = 2.0
_OPENING, _SAME_THEME = 6, 0.7
"""How many measures stand for the opening, and from which likeness it has come again."""
_LEAST_BARS = {"exposition": 20, "development": 6, "coda": 4}
_SHORTEST_INTRODUCTION = 4
_MOST_MEASURES = 1200


@dataclass(frozen=True)
class Return:
    """A passage that comes again. The places are positions of measures."""

    start: int
    end: int
    later_start: int
    later_end: int
    strength: float


def sonata_parts(score: Score) -> dict[str, int]:
    """Where each part starts, in ticks; nothing if the piece is no sonata form."""
    count = len(score.measures)
    if not 2 * _LEAST_BARS["exposition"] < count <= _MOST_MEASURES:
        return {}
    profiles = _profiles(score)
    same = _likeness(profiles, 0)
    first, repeat_end = _first_part(score, same)
    second_group = _transposed_return(profiles, first, repeat_end)
    if second_group.strength < _LEAST_RETURN:
        return {}
    development = repeat_end or second_group.end
    opening = _opening_again(same, first)
    places = np.arange(development + _LEAST_BARS["development"], second_group.later_start + 1)
    # A rondo goes straight back to its theme, and a minuet has more than two repeats.
    rondo = not repeat_end and opening[development - 2 : development + 16].max() > _SAME_THEME
    repeats = sum(measure.repeat_end for measure in score.measures)
    if not len(places) or rondo or repeats > 2 or development - first < _LEAST_BARS["exposition"]:
        return {}
    expected = first + second_group.later_start - second_group.start
    recapitulation = int(places[(opening[places] - np.abs(places - expected) / 300).argmax()])
    while score.measures[development].ending and development < recapitulation:
        development += 1
    starts = {"exposition": first, "development": development, "recapitulation": recapitulation}
    if count - (coda := _coda(score, second_group, repeat_end)) >= _LEAST_BARS["coda"]:
        starts["coda"] = coda
    return {name: score.measures[place].onset_ticks for name, place in starts.items()}


def with_functions(segments: Sequence[Segment], parts: Mapping[str, int]) -> list[Segment]:
    """Each section gets the name of the part that its middle lies in."""
    named = []
    for segment in segments:
        middle = segment.onset_ticks + segment.duration_ticks // 2
        begun = [name for name, start in parts.items() if start <= middle]
        inside = bool(begun) and segment.level == "section"
        named.append(replace(segment, function=begun[-1]) if inside else segment)
    return named


def _profiles(score: Score) -> Floats:
    """[measures, features, 7 letters], each measure of length 1. Letters ignore the mode."""
    notes, texture = score.notes, texture_of(score.notes)
    note, onset = texture.sounding_note, texture.sounding_onset
    ticks = notes.onset_ticks[texture.first_note[onset]]
    starts = np.array([measure.onset_ticks for measure in score.measures])
    measure = containing(starts, ticks)
    lengths = np.diff(starts, append=score.duration_ticks)
    part = (ticks - starts[measure]) * _PARTS // lengths[measure]
    struck, letter = notes.onset_ticks[note] == ticks, notes.tpc[note] * 4 % 7
    profiles = np.zeros((len(starts), 3, _PARTS, 7))
    outer = (notes.midi[note] == pitches[onset] for pitches in (texture.top, texture.bass))
    for role, counted in enumerate([struck, *outer]):
        np.add.at(profiles[:, role], (measure, part, letter), counted)
    damped = np.sqrt(profiles).reshape(len(starts), -1, 7)
    unit: Floats = damped / np.linalg.norm(damped, axis=(1, 2), keepdims=True).clip(min=1e-9)
    return unit


def _likeness(profiles: Floats, steps: int) -> Floats:
    """[measures, measures]: how like the first the second is, if that lies so many steps higher."""
    moved = np.roll(profiles, steps, axis=2).reshape(len(profiles), -1)
    likeness: Floats = moved @ profiles.reshape(len(profiles), -1).T
    return likeness


def _first_part(score: Score, same: Floats) -> tuple[int, int]:
    """Its start, and where the music goes on after its repeat; 0 if it has none."""
    measures, count = score.measures, len(score.measures)
    ends = [place + 1 for place, measure in enumerate(measures) if measure.repeat_end]
    if ends and count / 8 < ends[0] < count * 0.6:
        starts = [place for place in range(ends[0]) if measures[place].repeat_start]
        return (starts[0] if starts and starts[0] > _SHORTEST_INTRODUCTION else 0), ends[0]
    for length in range(_LEAST_BARS["exposition"], count // 3):
        if np.diagonal(same, length)[:length].mean() > 0.92:
            return 0, 2 * length
    meters = [place for place in range(1, count // 6) if measures[place].meter != measures[0].meter]
    return (meters[0] if meters else 0), 0


def _transposed_return(profiles: Floats, first: int, repeat_end: int) -> Return:
    """The strongest one from the first part into the second half of the piece."""
    count = len(profiles)
    last, later = repeat_end or count // 2, max(repeat_end, count * 2 // 5)
    likeness = np.stack([_likeness(profiles, steps)[first:last, later:] for steps in range(1, 7)])
    gains = likeness - _ALIKE
    best = Return(0, 0, 0, 0, 0.0)
    totals: Floats = np.zeros_like(gains[:, 0])
    origins: Floats = np.zeros((2, *totals.shape))
    columns = np.broadcast_to(np.arange(count - later), totals.shape)
    for row in range(last - first):
        # A return starts here, goes on in step, leaves a measure out, or adds one.
        ways = [0 * totals, _shifted(totals, 1), totals - _SKIP, _shifted(totals, 2) - _SKIP]
        here = np.stack([np.full_like(columns, row), columns])
        sources = np.stack([here, _shifted(origins, 1), origins, _shifted(origins, 2)])
        origins = np.choose(np.argmax(ways, axis=0), sources)
        totals = np.max(ways, axis=0) + gains[:, row]
        steps, column = divmod(int(totals.argmax()), count - later)
        if (strength := float(totals[steps, column])) > best.strength:
            start, again = origins[:, steps, column].astype(int).tolist()
            places = first + start, first + row + 1, later + again, later + column + 1
            best = Return(*places, strength)
    return best


def _shifted(values: Floats, places: int) -> Floats:
    moved = np.zeros_like(values)
    moved[..., places:] = values[..., :-places]
    return moved


def _opening_again(same: Floats, first: int) -> Floats:
    """Per measure, how like the opening the music is from there on."""
    rows = np.pad(same[first : first + _OPENING], ((0, 0), (0, _OPENING)))
    likeness: Floats = np.mean([row[k : k + len(same)] for k, row in enumerate(rows)], axis=0)
    return likeness


def _coda(score: Score, second_group: Return, repeat_end: int) -> int:
    """After the second part's repeat, or else where the exposition's end has come again."""
    ends = [place + 1 for place, measure in enumerate(score.measures) if measure.repeat_end]
    if ends and ends[-1] > second_group.later_start:
        return ends[-1]
    rest = repeat_end - second_group.end
    return second_group.later_end + (rest if 0 < rest <= _LEAST_BARS["coda"] else 0)
