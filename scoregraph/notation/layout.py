"""Notes sorted into staves, measures and layers, in which nothing overlaps."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from scoregraph.arrays import containing
from scoregraph.notes import Note
from scoregraph.score import Score

_MAX_LAYERS = 16


@dataclass
class Event:
    """A note or chord, or the part of one that lies in a measure. Times are ticks."""

    start: int
    end: int
    notes: list[int]


Layer = list[Event]


@dataclass
class Staff:
    part: int
    measures: dict[int, list[Layer]] = field(default_factory=dict)
    """The layers of each measure that has notes, the highest first."""
    clefs: list[str] = field(default_factory=list)
    """G, F or C for each measure."""


def lay_out(score: Score, notes: list[Note]) -> list[Staff]:
    """`notes` are the score's, perhaps with their times rounded."""
    starts = np.array([measure.onset_ticks for measure in score.measures])
    first_measure = containing(starts, np.array([note.onset_ticks for note in notes])).tolist()
    places = _staff_keys(score, notes)
    events: dict[tuple[int, int], dict[tuple[int, ...], Event]] = defaultdict(dict)
    for index, note in enumerate(notes):
        start, end = note.onset_ticks, note.onset_ticks + note.duration_ticks
        for position in range(first_measure[index], len(starts)):
            stop = min(end, score.measures[position].offset_ticks)
            key: tuple[int, ...] = (position, note.voice, start, stop, note.grace_order)
            events[places[index]].setdefault(key, Event(start, stop, [])).notes.append(index)
            if (start := stop) >= end:
                break
    staves = []
    for place, found in sorted(events.items()):
        voices: dict[int, dict[int, list[Layer]]] = defaultdict(lambda: defaultdict(list))
        for key, event in sorted(found.items()):
            _place(event, voices[key[0]][key[1]])
        staff = Staff(place[0])
        for position, by_voice in voices.items():
            layers = [layer for layers in by_voice.values() for layer in layers]
            staff.measures[position] = sorted(layers, key=lambda x: -fmean(_pitches([x], notes)))
        staff.clefs = _clefs(staff, score, notes)
        staves.append(staff)
    return staves


def _staff_keys(score: Score, notes: list[Note]) -> list[tuple[int, int]]:
    """MIDI has no staves, so a part with a keyboard's range is split at middle C."""
    wide = set()
    if not score.spelled:
        for part in range(len(score.parts)):
            pitches = score.notes.midi[score.notes.part == part]
            if len(pitches) and min(np.mean(pitches < 55), np.mean(pitches > 67)) > 0.08:
                wide.add(part)
    return [(n.part, 1 + (n.midi < 60) if n.part in wide else n.staff) for n in notes]


def _place(event: Event, layers: list[Layer]) -> None:
    for layer in layers:
        if layer[-1].end <= event.start:
            layer.append(event)
            return
    if len(layers) < _MAX_LAYERS:
        layers.append([event])
    elif (last := min(layers, key=lambda layer: layer[-1].end))[-1].start == event.start:
        last[-1].notes += event.notes
    else:
        last[-1].end = event.start
        last.append(event)


def _pitches(layers: list[Layer], notes: list[Note]) -> list[int]:
    return [notes[index].midi for layer in layers for event in layer for index in event.notes]


_RANGES = {"G": (59, 200), "F": (0, 62), "C": (48, 74)}
"""The pitches that need at most one ledger line, or have no better clef."""
_CLEF_CHANGE = 9
"""What a change of clef costs, in semitones beyond the staff."""


def _clefs(staff: Staff, score: Score, notes: list[Note]) -> list[str]:
    """The sequence of clefs with the fewest ledger lines and changes."""
    name = score.parts[staff.part].name.lower()
    choices = ("C", "G") if name.startswith(("viola", "bratsche")) else ("G", "F")
    mean = fmean(p for layers in staff.measures.values() for p in _pitches(layers, notes))
    usual = choices[0] if mean >= 59 or choices[0] == "C" else "F"
    totals = dict.fromkeys(choices, 0.0)
    origins: list[dict[str, str]] = []
    for position in range(len(score.measures)):
        pitches = _pitches(staff.measures.get(position, []), notes)
        cheapest = min(totals, key=totals.__getitem__)
        switched = totals[cheapest] + _CLEF_CHANGE
        origins.append({c: c if totals[c] <= switched else cheapest for c in choices})
        for clef in choices:
            low, high = _RANGES[clef]
            beyond = max((max(low - pitch, pitch - high, 0) for pitch in pitches), default=0)
            totals[clef] = min(totals[clef], switched) + beyond + (clef != usual) * 1.5
    clef, clefs = min(totals, key=totals.__getitem__), []
    for origin in reversed(origins):
        clefs.append(clef)
        clef = origin[clef]
    return clefs[::-1]
