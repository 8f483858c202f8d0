"""The chords of a figured bass, as a continuo player reads them.

A figure is completed by what it implies, and keeps what the figure before it on the same note has
not moved. A note without a figure bears a triad, unless it passes between two chords.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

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
_SEVENTH_CHORDS = ({1, 3, 5, 7}, {1, 3, 5, 6}, {1, 3, 4, 6}, {1, 2, 4, 6})
"""In each inversion, as intervals over the bass. Each holds a triad."""


@dataclass(frozen=True)
class Stack:
    """What is played over one bass note, until the figures change."""

    onset_ticks: int
    offset_ticks: int
    bass: Note
    tones: Mapping[int, int]
    """The pitch class at each interval above the bass, implied ones too."""
    figures: tuple[str, ...]
    """Those that the score has here, or that still hold. None for a bare bass note."""
    held_until: int
    """The end of the notes that pass under it."""
    suspensions: tuple[int, ...] = ()
    """The intervals that stand in for the one below them."""
    resolutions: tuple[int, ...] = ()
    """The pitch classes to which they fall, where the next stack on the same bass has them."""

    @property
    def chord_tones(self) -> list[int]:
        """Of the chord that it stands for, as far as it has them: without the suspensions."""
        own = [tone for interval, tone in self.tones.items() if interval not in self.suspensions]
        return [self.bass.tpc, *own, *self.resolutions]

    @property
    def stated_tones(self) -> list[int]:
        """Those of the chord's tones that the figures name, with the bass that bears them."""
        named = (split_figure(figure)[1] for figure in self.figures)
        own = [
            self.tones[interval]
            for interval in named
            if interval in self.tones and interval not in self.suspensions
        ]
        return [self.bass.tpc, *own, *self.resolutions] if self.figures and self.is_chord else own

    @cached_property
    def is_chord(self) -> bool:
        """Whether its bass is a tone of the chord, and not held or passing under it as in 5/2."""
        own = (x - 1 if x in self.suspensions else x for x in self.tones)
        steps = {1, *map(simple_interval, own)}
        return any(steps <= chord for chord in _SEVENTH_CHORDS)


def stacks_of(score: Score, figures: Sequence[Figures], sounding: Sounding) -> list[Stack]:
    """In their order. Figures over a rest have no bass to count from, and are left out."""
    by_onset = {item.onset_ticks: item for item in figures if item.notes}
    if not by_onset:
        return []
    line = _bass_line(score, list(by_onset.values()))
    onsets = np.array([note.onset_ticks for note in line])
    is_figured_bass = len(by_onset) >= _FIGURED_SHARE * len(line)
    bears_triad = in_ranges(onsets, _near(score, figures) if is_figured_bass else ())
    changes = np.array(sorted(by_onset))
    stacks: list[Stack] = []
    line_end = 0
    for index, bass in enumerate(line):
        start, end = bass.onset_ticks, bass.onset_ticks + bass.duration_ticks
        inner = changes[slice(*changes.searchsorted([start + 1, end]))].tolist()
        for onset, offset in zip([start, *inner], [*inner, end], strict=True):
            before = stacks[-1] if stacks and stacks[-1].held_until == onset else None
            if item := by_onset.get(onset):
                line_end = item.offset_ticks
                same_bass = before is not None and before.bass.tpc == bass.tpc
                kept = (
                    _kept(before.figures, item.figures)
                    if before and same_bass and onset > start
                    else ()
                )
                stacks.append(_stack(score, sounding, onset, offset, bass, (*item.figures, *kept)))
            elif onset < line_end or (before and _passes(score, line, index, before)):
                if before:
                    stacks[-1] = replace(before, held_until=offset)
            elif bears_triad[index] and _allows_triad(bass, sounding.at(onset)):
                stacks.append(_stack(score, sounding, onset, offset, bass, ()))
    following = [*stacks[1:], None]
    return [_with_suspensions(*pair) for pair in zip(stacks, following, strict=False)]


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


def _allows_triad(bass: Note, written: Sequence[Note]) -> bool:
    """Figures are often left out where the voices show the chord."""
    steps = {step_above(bass.tpc, note.tpc) for note in written}
    return 6 not in steps and not steps >= {2, 4}


def _stack(
    score: Score, sounding: Sounding, onset: int, offset: int, bass: Note, figures: Sequence[str]
) -> Stack:
    """A written note knows better than the key signature, and than a figure's loose sign."""
    written = sounding.during(onset, offset)
    spellings = {step_above(bass.tpc, note.tpc): note.tpc for note in reversed(written)}
    fifths = score.measure_at(onset).fifths
    tones = {}
    for figure in completed(figures):
        interval = split_figure(figure)[1]
        signed = figure_tone(figure, bass.tpc, fifths)
        tones[interval] = spellings.get(simple_interval(interval), signed)
    return Stack(onset, offset, bass, tones, tuple(figures), offset)


def _with_suspensions(stack: Stack, following: Stack | None) -> Stack:
    """A ninth, a fourth beside the fifth, and a seventh that falls to the sixth."""
    intervals = set(stack.tones)
    stays = following is not None and following.onset_ticks == stack.offset_ticks
    later = following.tones if following and stays and following.bass.tpc == stack.bass.tpc else {}
    is_suspended = {
        9: True,
        4: 5 in intervals and not intervals & {2, 3},
        7: 6 in later and 7 not in later and not intervals & {2, 4, 6},
    }
    suspensions = tuple(x for x in stack.tones if is_suspended.get(x))
    resolutions = tuple(later[x - 1] for x in suspensions if x - 1 in later)
    tones = dict(stack.tones)
    if 7 in suspensions and 5 not in later:
        tones.pop(5, None)
    return replace(stack, tones=tones, suspensions=suspensions, resolutions=resolutions)
