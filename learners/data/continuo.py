"""The chords of a figured bass, as a continuo player reads them.

A figure is completed by what it implies, and keeps what the figure before it on the same note has
not moved. A note without a figure bears a triad, unless it passes between two chords.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from learners.data.sounding import Sounding
from learners.data.stacks import Stack, stack_of, with_voice_leading
from scoregraph.model.analysis import Figures
from scoregraph.model.notes import Note
from scoregraph.model.ranges import TimeRange, in_ranges, merged
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import (
    split_figure,
    step_above,
)

_REACH_MEASURES = 2
"""Further than this from any figure, the bass is not taken to be figured."""
_FIGURED_SHARE = 0.1
"""Where fewer of the bass notes have figures, the lack of one says nothing."""


def stacks_of(score: Score, figures: Sequence[Figures], sounding: Sounding) -> list[Stack]:
    """In their order. Figures over a rest have no bass to count from, and are left out."""
    by_onset = {item.onset_ticks: item for item in figures if item.notes}
    if not by_onset:
        return []
    line = _bass_line(score, list(by_onset.values()))
    is_figured_bass = len(by_onset) >= _FIGURED_SHARE * len(line)
    near = _near(score, figures) if is_figured_bass else ()
    bears_chord = in_ranges(np.array([note.onset_ticks for note in line]), near)
    changes = np.array(sorted(by_onset))
    stacks: list[Stack] = []
    figured_until = 0
    for index, bass in enumerate(line):
        start, end = bass.onset_ticks, bass.onset_ticks + bass.duration_ticks
        inner = changes[slice(*changes.searchsorted([start + 1, end]))].tolist()
        for span in pairwise([start, *inner, end]):
            before = stacks[-1] if stacks and stacks[-1].held_until == span[0] else None
            if item := by_onset.get(span[0]):
                figured_until = item.offset_ticks
                kept = _kept(before.figures, item.figures) if before and span[0] > start else []
                stacks.append(stack_of(score, sounding, span, bass, (*item.figures, *kept)))
            elif before and (start < figured_until or _passes(score, line, index, before)):
                stacks[-1] = replace(before, held_until=span[1])
            elif bears_chord[index]:
                stacks.append(stack_of(score, sounding, span, bass, ()))
    return with_voice_leading(score, stacks)


def _bass_line(score: Score, figures: Sequence[Figures]) -> list[Note]:
    """The notes of the staves that have the figures, but for those that lie over another one."""
    rows = score.notes.rows()
    figured = {rows[item.notes[0]] for item in figures}
    staves = {(note.part, note.staff) for note in figured}
    line: list[Note] = []
    for note in rows:
        if not note.duration_ticks or (note.part, note.staff) not in staves:
            continue
        if line and line[-1].onset_ticks + line[-1].duration_ticks > note.onset_ticks:
            last = line[-1]
            takes_over = note in figured and note.onset_ticks > last.onset_ticks
            if note.midi >= last.midi and not takes_over:
                continue
            line[-1] = last._replace(duration_ticks=note.onset_ticks - last.onset_ticks)
        line.append(note)
    return line


def _near(score: Score, figures: Sequence[Figures]) -> tuple[TimeRange, ...]:
    """The measures with figures, and those around them."""
    bars = score.measures
    figured = score.locate(np.array([item.onset_ticks for item in figures])).measure_index
    firsts, lasts = (figured - _REACH_MEASURES).clip(min=0), figured + _REACH_MEASURES
    pairs = set(zip(firsts.tolist(), lasts.clip(max=len(bars) - 1).tolist(), strict=True))
    return merged((bars[first].onset_ticks, bars[last].offset_ticks) for first, last in pairs)


def _kept(before: Sequence[str], figures: Sequence[str]) -> list[str]:
    """Those of the earlier figures on a note that no new one takes over: the 7 of 7/4 and 3."""
    new = [split_figure(figure)[1] for figure in figures]
    intervals = [split_figure(figure)[1] for figure in before]
    # A new figure takes over the same interval, else the one above it, else the one below.
    moved = {next((x for x in (n, n + 1, n - 1) if x in intervals), None) for n in new}
    return [x for x, interval in zip(before, intervals, strict=True) if interval not in moved]


def _passes(score: Score, line: Sequence[Note], index: int, before: Stack) -> bool:
    """Whether a bass note without a figure leaves the chord before it standing."""
    note = line[index]
    place = score.locate(np.array([note.onset_ticks]))
    beat, unit = float(place.beat[0]), int(score.beats.unit_ticks[place.beat_index[0]])
    is_strong = beat == 1 or (beat.is_integer() and unit >= score.ticks_per_quarter)
    if is_strong:
        return False
    if note.tpc in (before.bass.tpc, *before.tones.values()) or 2 * note.duration_ticks < unit:
        return True
    neighbours = [line[index - 1], *line[index + 1 : index + 2]]
    return all(step_above(note.tpc, other.tpc) in (1, 2, 7) for other in neighbours)
