"""A suspension is held or repeated from the chord before, and falls by step."""

import numpy as np

from learners.tasks.patterns.kind import Candidates, Kind
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.outside_notes import FAMILY, figures_over_bass
from learners.tasks.patterns.prepared import Prepared, prepared_notes
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.model.analysis import Pattern

_NAME = "suspension"


def _propose(music: Music) -> Candidates:
    found = prepared_notes(music)
    start, end = music.times[found.at], music.notes.onset_ticks[found.resolution]
    features = _of_harmony(music, found) | _of_rhythm(music, found) | _of_sound(music, found)

    def pattern(row: int) -> Pattern:
        notes, ticks = (int(found.note[row]), int(found.resolution[row])), int(start[row])
        length = int(min(end[row], music.notes.offset_ticks[notes[0]])) - ticks
        figures = figures_over_bass(music, *notes, ticks)
        return Pattern(_NAME, ticks, length, notes, ("dissonance", "resolution"), figures)

    return Candidates(start, end, {k: 1.0 * v for k, v in features.items()}, pattern, found.note)


def _of_harmony(music: Music, found: Prepared) -> dict[str, Floats]:
    start, end = music.times[found.at], music.notes.onset_ticks[found.resolution]
    chord, later = music.harmony_at(start), music.harmony_at(end)
    facts = [
        (h.onset_ticks, h.chord.root * 4 % 7, h.six_four, h.confidence or 1)
        for h in music.harmonies
    ]
    onset, root, six_four, sure = np.array([*facts, (-1, 0, 0, 0)]).T
    letter = music.heights[found.note] % 7
    foreign, resolves = ~music.in_chord(found.note, start), music.in_chord(found.resolution, start)
    return {
        "foreign": foreign,
        "surely foreign": foreign * sure[chord],
        "surely in the chord": ~foreign * sure[chord],
        "falls into the chord": resolves,
        "foreign, and falls into the chord": foreign & resolves,
        "falls into the next chord": music.in_chord(found.resolution, end),
        "in the chord before": music.in_chord(found.note, start - 1),
        "with a new chord": onset[chord] == start,
        "foreign to a new chord": foreign & (onset[chord] == start),
        "falls with a new chord": chord != later,
        "falls over the same root": root[chord] == root[later],
        "cadential six-four": six_four[chord],
        "foreign from here on": foreign & music.in_chord(found.note, start - 1),
        "the next chord comes before it falls": later - chord > 1,
        "its first chance": _first_of_each(found.resolution, foreign),
        **_each("above the root", letter - root[chord]),
        **_each("above the next root", letter - root[later]),
    }


def _of_rhythm(music: Music, found: Prepared) -> dict[str, Floats]:
    notes, note = music.notes, found.note
    start, end = music.times[found.at], notes.onset_ticks[found.resolution]
    beat, weight, goal = music.beat_ticks_at(start), music.weight_at(start), music.weight_at(end)
    beats = np.log2((end - start) / beat).clip(-3, 2)
    return {
        "tied": notes.onset_ticks[note] < start,
        "on a downbeat": weight == 0,
        "on a beat": weight >= -2,
        "weight": weight / 2,
        "stronger than its resolution": weight > goal,
        "weaker than its resolution": weight < goal,
        "long": beats.clip(min=0),
        "short": (-beats).clip(min=0),
        "very short": beats < -1.1,
        "lasts until its resolution": notes.offset_ticks[note] == end,
        "resolves in its voice": music.voices.after[note] == found.resolution,
        "prepared in its voice": notes.midi[music.voices.before[note]] == notes.midi[note],
        "resolution's length": np.log2(notes.duration_ticks[found.resolution] / beat).clip(-3, 2)
        / 2,
        "stays over several sounds": music.slice_at(end) - found.at > 1,
        "falls after more than a bar": end - start > music.bar_ticks_at(start),
        "silent before it falls": (end - notes.offset_ticks[note]) > beat,
        "falls into the chord at once": (notes.offset_ticks[note] == end)
        & (weight > goal)
        & (weight >= -2),
        "falls on": music.heights[music.voices.after[found.resolution]] == music.heights[note] - 2,
        "comes back": notes.midi[music.voices.after[found.resolution]] == notes.midi[note],
    }


def _of_sound(music: Music, found: Prepared) -> dict[str, Floats]:
    note, at = found.note, found.at
    then, letter = (
        music.slice_at(music.notes.onset_ticks[found.resolution]),
        music.heights[note] % 7,
    )
    bass, struck = music.heights[music.lowest], np.diff(music.texture.first_note)
    features = {
        "on top": music.highest[at] == note,
        "in the bass": music.lowest[at] == note,
        "the bass is struck": music.notes.onset_ticks[music.lowest[at]] == music.times[at],
        "the bass moves": (bass[at] - bass[at - 1]) % 7 != 0,
        "the bass stays for the resolution": (bass[at] - bass[then]) % 7 == 0,
        "notes struck with it": np.log2(struck[at]),
        "notes struck with its resolution": np.log2(struck[then]),
        **_each("above the bass", letter - bass[at]),
    }
    for steps in range(7):
        for name, time in (("before", at - 1), ("with it", at), ("with its resolution", then)):
            features[f"a {steps + 1} above sounds {name}"] = music.letters[
                time, (letter + steps) % 7
            ]
    return features


def _first_of_each(resolution: Ints, foreign: Bools) -> Bools:
    """Whether no earlier row has a foreign note with the same resolution."""
    rows = np.flatnonzero(foreign)
    first = np.zeros(len(resolution), dtype=bool)
    first[rows[np.unique(resolution[rows], return_index=True)[1]]] = True
    return first


def _each(name: str, steps: Ints | Floats) -> dict[str, Floats]:
    return {f"a {step + 1} {name}": steps % 7 == step for step in range(7)}


KIND = Kind(_NAME, _propose, FAMILY)
