"""Suspensions as strict counterpoint has them, which the voices' intervals alone decide.

A voice stays on its note while another moves against it on an accent, and then it falls by step.
"""

from dataclasses import dataclass

import numpy as np

from learners.tasks.patterns.music import Music
from learners.tasks.patterns.outside_notes import figures_over_bass
from scoregraph.arrays import Floats
from scoregraph.model.analysis import Pattern

_SEVENTH, _FOURTH, _NINTH = 6, 3, 1
"""Steps from the other voice's letter up to the held one. A second below counts as a seventh."""


@dataclass(frozen=True)
class Syncope:
    """A suspension. `ticks` is when it becomes dissonant."""

    ticks: int
    held: int
    resolution: int


def syncopes(music: Music) -> list[Syncope]:
    """In the order of time."""
    weights = music.weight_at(music.times)
    found = []
    for strand in music.voices.strands:
        for note in strand.tolist():
            resolution = _resolution(music, note)
            if resolution is not None and (one := _syncope(music, weights, note, resolution)):
                found.append(one)
    return sorted(found, key=lambda syncope: (syncope.ticks, syncope.held))


def suspension_patterns(music: Music) -> list[Pattern]:
    """With their figures over the bass. A rule that either holds or fails is sure of them."""
    patterns = []
    for syncope in syncopes(music):
        notes, start = (syncope.held, syncope.resolution), syncope.ticks
        length = int(music.ends[syncope.held]) - start
        figures = figures_over_bass(music, *notes, start)
        roles = ("dissonance", "resolution")
        patterns.append(Pattern("suspension", start, length, notes, roles, figures, 1.0))
    return patterns


def _resolution(music: Music, note: int) -> int | None:
    """The step below, which follows at once or after a short leap to the third below."""
    following = music.next_note(note)
    if following is None:
        return None
    heights, lengths = music.heights, music.notes.duration_ticks
    if heights[following] == heights[note] - 2 and lengths[following] < lengths[note]:
        following = music.next_note(following)
    return following if following is not None and heights[following] == heights[note] - 1 else None


def _syncope(music: Music, weights: Floats, note: int, resolution: int) -> Syncope | None:
    """The dissonance stands on the strongest accent between the preparation and the fall."""
    onset_slice = music.texture.note_onset
    before = music.previous_note(note)
    struck_again = before is not None and music.notes.midi[before] == music.notes.midi[note]
    first = onset_slice[before if struck_again else note] + 1
    falls = onset_slice[resolution]
    if first >= falls:
        return None
    accent = max(weights[first:falls].max(), weights[falls])
    accented = first + np.flatnonzero(weights[first:falls] == accent)
    for index in accented.tolist():
        held = note if index >= onset_slice[note] else before
        if held is not None and _is_dissonant(music, held, index, int(falls)):
            return Syncope(int(music.times[index]), held, resolution)
    return None


def _is_dissonant(music: Music, held: int, index: int, falls: int) -> bool:
    """Whether a note that sounds in a slice makes the held one fall.

    A fourth and a ninth count only over the bass. A passing note excuses its own dissonance.
    """
    sounding = music.sounding_in(index)
    if held not in sounding:
        return False
    for other in sounding:
        steps = int(music.heights[held] - music.heights[other])
        over_bass = other == music.lowest[index] and steps % 7 in (_FOURTH, _NINTH)
        if (steps % 7 == _SEVENTH or over_bass) and not _passes(music, other, falls):
            return True
    return False


def _passes(music: Music, note: int, falls: int) -> bool:
    """Whether a voice runs through a note by step, well before the held one falls."""
    before, after = music.previous_note(note), music.next_note(note)
    if before is None or after is None:
        return False
    arriving, leaving = np.diff(music.heights[[before, note, after]]).tolist()
    start, end = music.notes.onset_ticks[[note, after]].tolist()
    brief = 2 * (end - start) < music.times[falls] - start
    return bool(brief and arriving == leaving and abs(leaving) == 1)
