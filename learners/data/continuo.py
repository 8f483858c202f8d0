"""The chords of a figured bass, as a continuo player reads them.

A figure is completed by what it implies, and keeps what the figure before it on the same note has
not moved. A note without a figure bears a triad, unless it passes between two chords.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from learners.data.sounding import Sounding
from scoregraph.model.analysis import Figures
from scoregraph.model.notes import Note
from scoregraph.model.ranges import TimeRange, in_ranges, merged
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import (
    completed,
    figure_tone,
    simple_interval,
    split_figure,
    step_above,
)

_REACH_MEASURES = 2
"""Further than this from any figure, the bass is not taken to be figured."""
_FIGURED_SHARE = 0.1
"""Where fewer of the bass notes have figures, the lack of one says nothing."""
_MINOR_THIRD, _MAJOR_THIRD, _FIFTH, _AUGMENTED_FIFTH = -3, 4, 1, 8
"""On the line of fifths."""
_SEVENTH_CHORDS = ({1, 3, 5, 7}, {1, 3, 5, 6}, {1, 3, 4, 6}, {1, 2, 4, 6})
"""In each inversion, as intervals over the bass. Each holds a triad."""


@dataclass(frozen=True)
class Stack:
    """What is played over one bass note, until the figures change."""

    onset_ticks: int
    offset_ticks: int
    bass: Note
    figures: tuple[str, ...]
    """Those that the score has here, or that still hold. A bare bass note has none."""
    tones: Mapping[int, int]
    """The pitch class at each interval above the bass, implied ones too."""
    held_until: int
    """The end of the bass notes that pass under it."""
    suspensions: tuple[int, ...] = ()
    """The intervals that stand in for the one below them."""
    resolutions: tuple[int, ...] = ()
    """The pitch classes to which they fall, where the next stack on the same bass has them."""
    ornaments: tuple[int, ...] = ()
    """The intervals that may belong to the chord, or only decorate it."""

    @property
    def chord_tones(self) -> list[int]:
        """Those that the chord has, if the implied ones are right."""
        return [self.bass.tpc, *self._firm(self.tones), *self.resolutions]

    @property
    def stated_tones(self) -> list[int]:
        """Those of the chord's tones that the figures name, with the bass that bears them."""
        named = self._firm(split_figure(figure)[1] for figure in self.figures)
        return (
            [self.bass.tpc, *named, *self.resolutions] if self.figures and self.is_chord else named
        )

    @property
    def possible_tones(self) -> list[int]:
        """Either third, since its sign is often left out, and the fifth beside an ornament."""
        has_third = 3 in self.tones or 4 in self.suspensions
        above = [_MINOR_THIRD, _MAJOR_THIRD] if has_third else []
        return [self.bass.tpc + x for x in ([*above, _FIFTH] if self.ornaments else above)]

    @cached_property
    def is_chord(self) -> bool:
        """Whether its bass is a tone of the chord, and not held or passing under it as in 5/2."""
        resolved = (x - 1 if x in self.suspensions else x for x in self.tones)
        steps = {1, *(simple_interval(x) for x in resolved if x not in self.ornaments)}
        return any(steps <= chord for chord in _SEVENTH_CHORDS)

    def _firm(self, intervals: Iterable[int]) -> list[int]:
        loose = (*self.suspensions, *self.ornaments)
        return [self.tones[x] for x in intervals if x in self.tones and x not in loose]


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
                stacks.append(_stack(score, sounding, span, bass, (*item.figures, *kept)))
            elif before and (start < figured_until or _passes(score, line, index, before)):
                stacks[-1] = replace(before, held_until=span[1])
            elif bears_chord[index]:
                stacks.append(_stack(score, sounding, span, bass, ()))
    return _with_voice_leading(score, stacks)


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
            if note.midi >= last.midi and (
                note not in figured or last.onset_ticks == note.onset_ticks
            ):
                continue
            line[-1] = last._replace(duration_ticks=note.onset_ticks - last.onset_ticks)
        line.append(note)
    return line


def _near(score: Score, figures: Sequence[Figures]) -> tuple[TimeRange, ...]:
    """The measures with figures, and those around them."""
    bars, last = score.measures, len(score.measures) - 1
    figured = score.locate(np.array([item.onset_ticks for item in figures])).measure_index
    return merged(
        (
            bars[max(i - _REACH_MEASURES, 0)].onset_ticks,
            bars[min(i + _REACH_MEASURES, last)].offset_ticks,
        )
        for i in set(figured.tolist())
    )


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


def _stack(
    score: Score, sounding: Sounding, span: TimeRange, bass: Note, figures: Sequence[str]
) -> Stack:
    """A written note knows better than the key signature, and than a figure's loose sign."""
    spellings = {step_above(bass.tpc, x.tpc): x.tpc for x in reversed(sounding.during(*span))}
    sung = {step_above(bass.tpc, note.tpc) for note in sounding.at(span[0])}
    named = {split_figure(figure)[1] for figure in figures}
    fifths = score.measure_at(span[0]).fifths
    # A sixth is often left unfigured where a voice has it, and over a leading note.
    has_no_fifth = figure_tone("5", bass.tpc, fifths) != bass.tpc + _FIFTH and 5 not in spellings
    is_sixth_heard = 6 in sung and 5 not in sung
    has_unfigured_sixth = (is_sixth_heard or (has_no_fifth and not figures)) and not named & {
        5,
        6,
        7,
        9,
    }
    tones = {}
    for figure in completed([*figures, "6"] if has_unfigured_sixth else figures):
        interval = split_figure(figure)[1]
        signed = figure_tone(figure, bass.tpc, fifths)
        tones[interval] = spellings.get(simple_interval(interval), signed)
    return Stack(*span, bass, tuple(figures), tones, held_until=span[1])


def _with_voice_leading(score: Score, stacks: Sequence[Stack]) -> list[Stack]:
    """Each with what its neighbours on the same bass tell of it."""
    found = []
    for index, stack in enumerate(stacks):
        earlier, later = (
            stacks[other].tones
            if 0 <= other < len(stacks) and _share_bass(stack, stacks[other])
            else {}
            for other in (index - 1, index + 1)
        )
        beat = score.measure_at(stack.onset_ticks).meter.beat_quarters
        is_brief = score.quarters(stack.offset_ticks - stack.onset_ticks) < beat
        is_beside_fifth = any(5 in other and 6 not in other for other in (earlier, later))
        is_sixth_chord = 6 in stack.tones and not stack.tones.keys() & {2, 4, 5}
        is_augmented = is_sixth_chord and stack.tones.get(3, 0) - stack.tones[6] == _AUGMENTED_FIFTH
        if is_sixth_chord and is_beside_fifth and (is_brief or is_augmented):
            stack = replace(stack, ornaments=(6,))
        found.append(_with_suspensions(stack, later))
    return found


def _share_bass(one: Stack, other: Stack) -> bool:
    meet = one.offset_ticks == other.onset_ticks or other.offset_ticks == one.onset_ticks
    return meet and one.bass.tpc == other.bass.tpc


def _with_suspensions(stack: Stack, later: Mapping[int, int]) -> Stack:
    """A ninth, a fourth beside the fifth, and a seventh that falls to the sixth.

    `later` are the tones of the next stack on the same bass.
    """
    tones = dict(stack.tones)
    falls_to_sixth = 6 in later and 7 not in later and not tones.keys() & {2, 4, 6}
    # Over a major third, a minor sixth is no goal: the seventh is a dominant's.
    is_dominant = falls_to_sixth and tones.get(3, 0) - later[6] == _AUGMENTED_FIFTH
    is_suspended = {
        9: True,
        7: falls_to_sixth and not is_dominant,
        4: 5 in tones and not tones.keys() & {2, 3},
    }
    suspensions = tuple(interval for interval in tones if is_suspended.get(interval))
    if 7 in suspensions and 5 not in later:
        tones.pop(5, None)
    resolutions = tuple(later[x - 1] for x in suspensions if x - 1 in later)
    return replace(stack, tones=tones, suspensions=suspensions, resolutions=resolutions)
