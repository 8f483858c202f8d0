"""Where a figure comes in a score.

The figure is aligned with every line through the `Surface` at once, as in Smith and Waterman's
local alignment, upright and inverted and at three speeds. An interval or a rhythm that agrees
gains as many bits as it is surprising, and each liberty costs some. A match must gain enough to
be more than chance, so a short figure has to come back nearly as it is, and a long one need not.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scoregraph.arrays import Floats, Ints
from scoregraph.model.score import Score
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.intervals import LIKENESS, WIDEST
from scoregraph.motifs.surface import LINKS, NO_LINK, Surface
from scoregraph.motifs.variation import difference_of, occurrence_of

LEAST_SIMILARITY = 0.4
BEYOND_CHANCE = 15.0
"""The bits that a match of a long figure needs."""

_LONGER = 8
_SIGNS = np.array([1, 1, 1, -1, -1, -1])
_TEMPOS = np.array([1, 2, 0.5, 1, 2, 0.5])
_FORM_COSTS = np.array([0, 2, 2, 1.5, 3.5, 3.5], np.float32)
"""These three describe the forms of a figure: upright or inverted, and at which speed."""
_OTHER_RHYTHM, _LEFT_OUT, _LATE_START, _EARLY_END = 2.0, 2.0, 2.5, 1.5
_WAYS = ((1, slice(2), slice(None)), (1, slice(2, None), slice(1)), (2, slice(1), slice(1)))
"""To a note: from how many places back in the figure, by which links, and in which forms.

Only the plain form may take long detours or leave a note out. More liberties at once are chance.
"""
_RHYTHM_GRID = 8
"""Gaps are equal if their logarithms are, to this many parts of a doubling."""


@dataclass(frozen=True, slots=True)
class Found:
    """A match among the notes that a `Surface` was made from."""

    notes: tuple[int, ...]
    similarity: float
    """1 for the figure itself at any pitch."""
    variation: tuple[str, ...]
    transposition: int


@dataclass(frozen=True, slots=True)
class Match(Found):
    """A match in a score."""

    onset_ticks: int
    duration_ticks: int


class Alignment(NamedTuple):
    """A line through a surface that answers the figure, or some of it."""

    path: tuple[int, ...]
    """Places in the surface, with the ornaments."""
    bits: float
    similarity: float
    first: int
    last: int
    """The places in the figure that its first and its last note answer."""
    is_inverted: bool = False


def find_figure(figure: Figure, score: Score, *, least: float = LEAST_SIMILARITY) -> list[Match]:
    """All occurrences of a figure that have the `least` similarity, in order of time."""
    matches = []
    for found in find_in(figure, Surface.of(score), least=least):
        span = occurrence_of(score, "", found.notes)
        kind = (found.similarity, found.variation, found.transposition)
        matches.append(Match(span.notes, *kind, span.onset_ticks, span.duration_ticks))
    return matches


def find_in(figure: Figure, surface: Surface, *, least: float = LEAST_SIMILARITY) -> list[Found]:
    """As `find_figure`. Two matches share a note only where one ends and the other starts."""
    needed = needed_bits(figure, least)
    candidates = [*_copies(figure, surface), *Aligner(surface).align(figure, needed)]
    # Of doublings, the highest is kept. Of a figure that runs on, the earliest.
    candidates.sort(key=lambda x: (-x.bits, surface.onset_quarters[x.path[0]], -x.path[0]))
    found = []
    for alignment in sorted(apart(candidates, surface)):
        path = list(alignment.path)
        change = difference_of(figure, surface.figure(path))
        notes, similarity = tuple(surface.notes[path].tolist()), round(alignment.similarity, 3)
        found.append(Found(notes, similarity, change.variation, change.transposition))
    return found


def information(figure: Figure) -> float:
    """The bits that an exact copy gains."""
    return sum(pitch + time for pitch, time in figure.surprises())


def needed_bits(figure: Figure, least: float) -> float:
    """What a match must gain to have the `least` similarity, and to be more than chance."""
    whole = information(figure)
    # The last note of a longer figure leads on to what follows, and changes with that.
    core = whole - sum(figure.surprises()[-1]) if len(figure) >= _LONGER else whole
    # A figure of three or four notes must be all but whole. One of eight may lose a third.
    return max(least * whole, min(0.9 * core, 2.6 + 0.55 * core, BEYOND_CHANCE))


def apart(alignments: Iterable[Alignment], surface: Surface) -> Iterator[Alignment]:
    """Those that neither overlap an earlier one nor double it, as in octaves or thirds."""
    followed: set[int] = set()
    reached: set[int] = set()
    onsets, midi = surface.onset_quarters.tolist(), surface.midi.tolist()
    moves: set[tuple[float, float, bool]] = set()
    for alignment in alignments:
        path = alignment.path
        if not (followed.isdisjoint(path[:-1]) and reached.isdisjoint(path[1:])):
            continue
        own = {(onsets[a], onsets[b], midi[a] < midi[b]) for a, b in pairwise(path)}
        if len(own & moves) <= 0.85 * len(own):
            followed.update(path[:-1])
            reached.update(path[1:])
            moves |= own
            yield alignment


def _copies(figure: Figure, surface: Surface) -> list[Alignment]:
    """Exact copies, in whatever voices their notes lie.

    So a selection always finds itself, however it wanders. A short figure could be pieced together
    from any chords, and counts here only at its own pitch.
    """
    whole, onsets, midi = information(figure), surface.onset_quarters, surface.midi
    moments, moment = np.unique(onsets, return_inverse=True)
    keys = moment * 128 + midi  # These rise, as the notes are sorted by onset and pitch.
    paths = np.flatnonzero((midi == figure.midi[0]) | (whole > 2 * BEYOND_CHANCE))[:, None]
    for onset, pitch in zip(figure.onset_quarters[1:], figure.midi[1:], strict=True):
        times, pitches = onsets[paths[:, 0]] + onset, midi[paths[:, 0]] + pitch - figure.midi[0]
        wanted = moments.searchsorted(times - 1e-4) * 128 + pitches
        notes = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        is_there = (np.abs(onsets[notes] - times) < 1e-4) & (midi[notes] == pitches)
        paths = np.column_stack([paths, notes])[is_there]
    return [
        Alignment(tuple(path), whole - 0.01, 1.0, 0, len(figure) - 1) for path in paths.tolist()
    ]


def _rhythm(gap_quarters: Floats) -> Ints:
    return np.rint(_RHYTHM_GRID * np.log2(gap_quarters.clip(1e-6))).astype(np.int64)


class Aligner:
    """Aligns figures with one surface."""

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        before = surface.before
        interval = (surface.midi - surface.midi[before]).clip(-WIDEST, WIDEST) + WIDEST
        rhythm = _rhythm(surface.onset_quarters - surface.onset_quarters[before])
        # Links of one interval and rhythm gain the same, so each such kind is judged once.
        lowest, width = rhythm.min(initial=0), len(LIKENESS)
        kinds, kind = np.unique((rhythm - lowest) * width + interval, return_inverse=True)
        self._kind = kind.reshape(before.shape)
        self._intervals, self._rhythms = kinds % width, kinds // width + lowest

    def align(self, figure: Figure, needed: float) -> list[Alignment]:
        """The best alignment that ends on each note, if it gains the `needed` bits."""
        whole = information(figure)
        forms = np.flatnonzero(whole - _FORM_COSTS >= needed)
        gains = self._gains(figure, forms)
        shape = (len(figure), len(forms), len(self.surface))
        # `best[place, form, note]`: the most bits with which that note answers that place.
        best = np.empty(shape, np.float32)
        best[0] = -_FORM_COSTS[forms, None]
        for place in range(1, len(figure)):
            best[place] = best[0] - _LATE_START
            for back, links, own in _WAYS[: len(_WAYS) if place > 1 else -1]:
                reach = best[place - back, own].take(self.surface.before[links], axis=1)
                reach += gains[back - 1, place, own].take(self._kind[links], axis=1)
                reach -= self.surface.cost[links]
                np.maximum(best[place, own], reach.max(axis=1), out=best[place, own])
        final = best.max(axis=1, initial=-NO_LINK)
        final[:-1] -= _EARLY_END
        notes = np.flatnonzero(final.max(axis=0) >= needed - 1e-3)
        if not len(notes):
            return []
        ends = final[:, notes].argmax(axis=0)
        form = best[ends, :, notes].argmax(axis=1)
        paths, starts = self._trace(best, gains, ends, form, notes)
        columns = (
            final[ends, notes].round(3),
            (final[ends, notes] / whole).round(3),
            starts,
            ends,
            _SIGNS[forms[form]] < 0,
        )
        return [Alignment(*row) for row in zip(paths, *(x.tolist() for x in columns), strict=True)]

    def _gains(self, figure: Figure, forms: Ints) -> Floats:
        """[places back - 1, place, form, kind of link]: the bits that such a link gains."""
        onsets, midi = np.array(figure.onset_quarters), np.array(figure.midi)
        pitch_bits, time_bits = np.array([(0, 0), *figure.surprises()]).T[:, :, None, None]
        gains = []
        for back in (1, 2):
            intervals = np.outer(midi - np.roll(midi, back), _SIGNS[forms]).clip(-WIDEST, WIDEST)
            alike = LIKENESS[intervals + WIDEST][..., self._intervals]
            rhythms = _rhythm(np.outer(onsets - np.roll(onsets, back), _TEMPOS[forms]))
            off = np.abs(rhythms[..., None] - self._rhythms) / _RHYTHM_GRID
            time = np.where(off == 0, time_bits, -_OTHER_RHYTHM * (0.5 + off / 2))
            gains.append(alike * pitch_bits + time - _LEFT_OUT * (back - 1))
        return np.array(gains, np.float32)

    def _trace(
        self, best: Floats, gains: Floats, ends: Ints, form: Ints, notes: Ints
    ) -> tuple[list[tuple[int, ...]], Ints]:
        """The lines that lead to some notes, and the places in the figure where they start."""
        surface = self.surface
        backs = np.array([1] * LINKS + [2])[:, None]
        links = np.array([*range(LINKS), 0])[:, None]
        place, note = ends.copy(), notes.copy()
        paths = [[last] for last in notes.tolist()]
        going = np.arange(len(notes))
        while len(going):
            at, here, own = place[going], note[going], form[going]
            earlier = surface.before[links, here]
            reach = best[at - backs, own, earlier] - surface.cost[links, here]
            reach += gains[backs - 1, at, own, self._kind[links, here]]
            reach[at < backs] = -NO_LINK
            way = reach.argmax(axis=0)
            goes_on = reach.max(axis=0) >= best[at, own, here] - 1e-3
            going, way, here = going[goes_on], way[goes_on], here[goes_on]
            place[going] -= backs[way, 0]
            note[going] = surface.before[links[way, 0], here]
            passes = surface.is_ornamented[links[way, 0], here].tolist()
            for row, first, has_more in zip(
                going.tolist(), note[going].tolist(), passes, strict=True
            ):
                if has_more:
                    paths[row] += self._ornaments(first, paths[row][-1])
                paths[row].append(first)
        return [tuple(reversed(path)) for path in paths], place

    def _ornaments(self, first: int, last: int) -> list[int]:
        """The notes of the line between two, from the last backwards."""
        surface, between = self.surface, []
        while surface.cost[0, last] < NO_LINK:
            last = int(surface.before[0, last])
            if surface.onset_quarters[last] <= surface.onset_quarters[first]:
                break
            between.append(last)
        return between
