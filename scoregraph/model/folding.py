"""Finding the repeats that a file has written out, so that their music can be counted once.

A measure restates an earlier one if it has that one's number and its notes. So a passage that the
composer wrote out again, under new numbers, is no repeat, and neither is a trio or a variation
whose numbers start again.

Where a repeat sign split a measure, a file may have joined the end of one pass and the upbeat of
the next into one measure. Its two parts restate different places, so the result is in ticks.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from scoregraph.arrays import Ints, containing, expand_runs
from scoregraph.model.score import Score

_PASS_LETTER = re.compile(r"(?<=\d)[a-z]$")
_LONG_ENOUGH = 4
"""So many measures in a row do not agree in numbers and notes by chance."""

_Sound = frozenset[tuple[int, int, int]]
"""The start, the end and the pitch of each note in a time, from the start of that time."""


@dataclass(frozen=True, eq=False)
class Folding:
    """The time from each `onset` to the next restates that from its `first` on.

    The two are equal where the music is new. A `first` always lies in new music.
    """

    onset: Ints
    first: Ints

    def first_time(self, ticks: Ints) -> Ints:
        """Where the music of each time is stated first."""
        stretch = containing(self.onset, ticks).clip(0)
        times: Ints = ticks + (self.first - self.onset)[stretch]
        return times


@dataclass(frozen=True)
class _Bar:
    """A measure, or a part of one. Its notes are cut at its ends, so ties make no difference."""

    number: str
    onset: int
    length: int
    sound: _Sound

    @property
    def key(self) -> tuple[str, _Sound]:
        return self.number, self.sound

    def part(self, start: int, stop: int, number: str) -> "_Bar":
        """Between two times of its own."""
        sound = frozenset(
            (max(onset, start) - start, min(offset, stop) - start, midi)
            for onset, offset, midi in self.sound
            if onset < stop and offset > start
        )
        return _Bar(number, self.onset + start, stop - start, sound)

    def tail(self, length: int) -> _Sound:
        return self.part(self.length - length, self.length, "").sound


def folding_of(score: Score) -> Folding:
    """Which times of a score restate earlier ones."""
    numbers = [_PASS_LETTER.sub("", measure.number) for measure in score.measures]
    onset, first = [0], [0]
    if _goes_back(score, numbers):
        is_full = [
            x.duration_ticks >= x.meter.ticks(score.ticks_per_quarter) for x in score.measures
        ]
        bars = _with_upbeats_apart(_bars(score, numbers), is_full)
        for bar, source in zip(bars, _sources(bars), strict=True):
            if bars[source].onset - bar.onset != first[-1] - onset[-1]:
                onset.append(bar.onset)
                first.append(bars[source].onset)
    return Folding(np.array(onset, np.int64), np.array(first, np.int64))


def first_measures(score: Score) -> list[int]:
    """For each measure, the position of the one in which its start is stated first."""
    onsets = np.array([measure.onset_ticks for measure in score.measures], np.int64)
    positions: list[int] = containing(onsets, folding_of(score).first_time(onsets)).tolist()
    return positions


def _goes_back(score: Score, numbers: Sequence[str]) -> bool:
    """Whether a number comes again, other than in an ending or in the rest of a split measure."""
    own = [
        (number, measure.lead_ticks)
        for number, measure in zip(numbers, score.measures, strict=True)
        if not measure.ending
    ]
    return len(set(numbers)) > 1 and len(set(own)) < len(own)


def _bars(score: Score, numbers: Sequence[str]) -> list[_Bar]:
    """An ending gets a number of its own, since endings share theirs and may begin alike."""
    notes, measures = score.notes.take(np.flatnonzero(~score.notes.grace)), score.measures
    onsets = np.array([measure.onset_ticks for measure in measures], np.int64)
    lengths = np.array([measure.duration_ticks for measure in measures], np.int64)
    note, place = expand_runs(
        containing(onsets, notes.onset_ticks), onsets.searchsorted(notes.offset_ticks)
    )
    starts = (notes.onset_ticks[note] - onsets[place]).clip(0)
    ends = np.minimum(notes.offset_ticks[note] - onsets[place], lengths[place])
    sounds = defaultdict(list)
    for position, *sound in np.stack([place, starts, ends, notes.midi[note]], axis=1).tolist():
        sounds[position].append(tuple(sound))
    return [
        _Bar(f"{number}/{x.ending}", x.onset_ticks, x.duration_ticks, frozenset(sounds[position]))
        for position, (number, x) in enumerate(zip(numbers, measures, strict=True))
    ]


def _first_alike(bars: Sequence[_Bar]) -> list[int]:
    seen: dict[Hashable, int] = {}
    return [seen.setdefault(bar.key, position) for position, bar in enumerate(bars)]


def _with_upbeats_apart(bars: Sequence[_Bar], is_full: Sequence[bool]) -> list[_Bar]:
    """A full measure that leads back with an upbeat is split, as are all with its number."""
    splits: dict[str, int] = {}
    """By number, where in such a measure the upbeat starts."""
    leads_to: dict[int, _Bar] = {}
    """By position, the earlier measure whose upbeat it has."""
    versions = Counter(number for number, _ in {bar.key for bar in bars})
    for position, target in _jumps_back(bars):
        bar, before = bars[position], bars[target - 1]
        known = [x.length - splits[x.number] for x in (before, bar) if x.number in splits]
        lengths = [*known, bars[0].length]
        if versions[bar.number] > 1:
            # It goes on otherwise on another pass, so it may have an upbeat of any length.
            lengths += sorted({bar.length - onset for onset, _, _ in bar.sound}, reverse=True)
        if is_full[position] and (length := _upbeat_length(bar, before, lengths)):
            splits |= {x.number: x.length - length for x in (bar, before) if x.length > length}
            leads_to[position] = before
    parts = []
    for position, bar in enumerate(bars):
        split = splits.get(bar.number, 0)
        if 0 < split < bar.length:
            parts.append(bar.part(0, split, bar.number))
            parts.append(bar.part(split, bar.length, leads_to.get(position, bar).number))
        else:
            parts.append(bar)
    return parts


def _jumps_back(bars: Sequence[_Bar]) -> Iterator[tuple[int, int]]:
    """The positions of a measure and of the earlier one that it leads to, but for the first."""
    alike = _first_alike(bars)
    for position, target in enumerate(alike[1:]):
        if 0 < target <= position and bars[target - 1].number != bars[position].number:
            yield position, target


def _upbeat_length(bar: _Bar, before: _Bar, lengths: Sequence[int]) -> int:
    """The first of some for which two measures end alike, or 0."""
    for length in lengths:
        fits = 0 < length < bar.length and length <= before.length
        if fits and bar.tail(length) and bar.tail(length) == before.tail(length):
            return length
    return 0


def _sources(bars: Sequence[_Bar]) -> list[int]:
    """For each, the position of the one that it restates, or its own."""
    alike = _first_alike(bars)
    sources: list[int] = []
    for is_known, group in groupby(range(len(bars)), lambda place: alike[place] < place):
        run = list(group)
        # A short repeat comes at once, or at least after a short first ending.
        is_near = run[0] - alike[run[0]] <= 2 * len(run)
        ends_piece = len(run) > 1 and run[-1] == len(bars) - 1
        is_repeat = is_known and (len(run) >= _LONG_ENOUGH or is_near or ends_piece)
        sources += [alike[place] for place in run] if is_repeat else run
    return sources
