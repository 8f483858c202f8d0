"""Aligns a figure with every line through a `Surface` at once.

This is Smith and Waterman's local alignment, on a graph of notes in place of a string. The figure
is tried upright and inverted, and at three speeds. An interval or a rhythm that agrees gains as
many bits as it is surprising, and each liberty costs some.
"""

from typing import NamedTuple

import numpy as np

from scoregraph.arrays import Floats, Ints
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.intervals import LIKENESS, WIDEST
from scoregraph.motifs.surface import LINKS, NO_LINK, Surface

OTHER_RHYTHM, LATE_START = 2.0, 2.5
"""What these liberties cost, in bits."""
RHYTHM_GRID = 8
"""Gaps are equal if their logarithms are, to this many parts of a doubling."""

_SIGNS = np.array([1, 1, 1, -1, -1, -1])
_TEMPOS = np.array([1, 2, 0.5, 1, 2, 0.5])
_FORM_COSTS = np.array([0, 2, 2, 1.5, 3.5, 3.5], np.float32)
"""These three describe the forms of a figure: upright or inverted, and at which speed."""
_LEFT_OUT, _EARLY_END = 2.0, 1.5
_WAYS = ((1, slice(2), slice(None)), (1, slice(2, None), slice(1)), (2, slice(1), slice(1)))
"""To a note: from how many places back in the figure, by which links, and in which forms.

Only the plain form may take long detours or leave a note out. More liberties at once are chance.
"""
_RHYTHM_ALONE = 0.6
_DETOUR, _CHOICE = 1.25, 1.0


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


def _rhythm(gap_quarters: Floats) -> Ints:
    return np.asarray(np.rint(RHYTHM_GRID * np.log2(gap_quarters.clip(1e-6))), np.int64)


class Aligner:
    """Aligns figures with one surface."""

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        before = surface.before
        # Without voices, a note has several ways into it that are no detours. To choose costs.
        choices = np.log2((surface.cost < _DETOUR).cumsum(axis=0).clip(1), dtype=np.float32)
        self._cost = surface.cost + _CHOICE * choices * (surface.cost < _DETOUR)
        interval = (surface.midi - surface.midi[before]).clip(-WIDEST, WIDEST) + WIDEST
        rhythm = _rhythm(surface.onset_quarters - surface.onset_quarters[before])
        # Links of one interval and rhythm gain the same, so each such kind is judged once.
        lowest, width = rhythm.min(initial=0), len(LIKENESS)
        kinds, kind = np.unique((rhythm - lowest) * width + interval, return_inverse=True)
        self._kind = kind.reshape(before.shape)
        self._intervals, self._rhythms = kinds % width, kinds // width + lowest

    def align(self, figure: Figure, needed: float) -> list[Alignment]:
        """The best alignment that ends on each note, if it gains the `needed` bits."""
        whole = figure.information
        forms = np.flatnonzero(whole - _FORM_COSTS >= needed)
        gains = self._gains(figure, forms)
        shape = (len(figure), len(forms), len(self.surface))
        # `best[place, form, note]`: the most bits with which that note answers that place.
        best = np.empty(shape, np.float32)
        best[0] = -_FORM_COSTS[forms, None]
        for place in range(1, len(figure)):
            best[place] = best[0] - LATE_START
            for back, links, own in _WAYS[: len(_WAYS) if place > 1 else -1]:
                reach = best[place - back, own].take(self.surface.before[links], axis=1)
                reach += gains[back - 1, place, own].take(self._kind[links], axis=1)
                reach -= self._cost[links]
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
            off = np.abs(rhythms[..., None] - self._rhythms) / RHYTHM_GRID
            # Among many notes some will be on time, so that counts for less at a wrong pitch.
            on_time = time_bits * (_RHYTHM_ALONE + alike).clip(0, 1)
            time = np.where(off == 0, on_time, -OTHER_RHYTHM * (0.5 + off / 2))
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
            reach = best[at - backs, own, earlier] - self._cost[links, here]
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
