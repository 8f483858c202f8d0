"""The voices, chords, staves and note names that a score's file states, as layers."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from scoregraph.code_hash import CODE, code_hash
from scoregraph.model.analysis import Analysis, ChordNotes, Item, Link, Spelling, StaffChoice
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers

NOTATED_TASKS = ("spelling", "staves", "chords", "voices")


def notated_layers(score: Score) -> list[Analysis]:
    """One for each of `NOTATED_TASKS`. There are none for MIDI, which states none of this."""
    if not score.spelled:
        return []
    notes, (chords, links) = score.notes, chords_and_links(score)
    links += tuple(_grace_links(score))
    bars = score.locate(notes.onset_ticks).measure_index.tolist()
    items: dict[str, tuple[Item, ...]] = {
        "spelling": tuple(
            Spelling(note, tpc, score.measures[bars[note]].fifths)
            for note, tpc in enumerate(notes.tpc.tolist())
        ),
        "staves": tuple(
            StaffChoice(note, staff) for note, staff in enumerate(notes.staff.tolist())
        ),
        "chords": chords,
        "voices": tuple(sorted(links, key=lambda link: (link.first, link.second))),
    }
    return [Analysis(task, "notation", items[task], made_from=notated_stamp()) for task in items]


def notated_stamp() -> tuple[tuple[str, str], ...]:
    """The `made_from` of these layers."""
    return ((CODE, code_hash(("scoregraph/model/notated.py", "scoregraph/model/voices.py"))),)


def chords_and_links(score: Score) -> tuple[tuple[ChordNotes, ...], tuple[Link, ...]]:
    """The links lead from each note of a chord to each of its voice's next one in that measure.

    Grace notes are left out.
    """
    notes = score.notes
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
    return tuple(ChordNotes(tuple(group)) for group in groups), tuple(links)


def _grace_links(score: Score) -> list[Link]:
    """From each grace note to the next, and from the last to the chord that they lead to."""
    notes = score.notes
    places = np.where(notes.grace, notes.grace_order, notes.grace_order.max(initial=0) + 1)
    groups: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(dict)
    rows = np.stack([voice_numbers(notes), notes.onset_ticks, places], axis=1)
    for note, (voice, onset, place) in enumerate(rows.tolist()):
        if place >= 0:
            groups[voice, onset].setdefault(place, []).append(note)
    return [
        Link(first, second)
        for chords in groups.values()
        for earlier, later in pairwise(sorted(chords))
        for first in chords[earlier]
        for second in chords[later]
    ]
