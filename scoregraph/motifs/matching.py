"""Where a figure comes in a score.

A match must gain enough bits in its `alignment` to be more than chance. So a short figure has to
come back nearly as it is, and a long one need not.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scoregraph.model.score import Score
from scoregraph.motifs.alignment import Aligner, Alignment
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.surface import Surface
from scoregraph.motifs.variation import difference_of, occurrence_of

LEAST_SIMILARITY = 0.4
BEYOND_CHANCE = 15.0
"""The bits that a match of a long figure needs."""

_LONGER = 8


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


def needed_bits(figure: Figure, least: float) -> float:
    """What a match must gain to have the `least` similarity, and to be more than chance."""
    whole = figure.information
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
    whole, onsets, midi = figure.information, surface.onset_quarters, surface.midi
    moments, moment = np.unique(onsets, return_inverse=True)
    keys = moment * 128 + midi  # These rise, as the notes are sorted by onset and pitch.
    paths = np.flatnonzero((midi == figure.midi[0]) | (whole > 2 * BEYOND_CHANCE))[:, None]
    for onset, pitch in zip(figure.onset_quarters[1:], figure.midi[1:], strict=True):
        times, pitches = onsets[paths[:, 0]] + onset, midi[paths[:, 0]] + pitch - figure.midi[0]
        wanted = moments.searchsorted(times - 1e-4) * 128 + pitches
        notes = keys.searchsorted(wanted, side="right") - 1
        is_there = (np.abs(onsets[notes] - times) < 1e-4) & (midi[notes] == pitches)
        paths = np.column_stack([paths, notes])[is_there]
    if figure.duration_quarters:
        shortfall = np.array(figure.duration_quarters) - surface.duration_quarters[paths]
        paths = paths[shortfall.max(axis=1) < 1e-4]
    return [
        Alignment(tuple(path), whole - 0.01, 1.0, 0, len(figure) - 1) for path in paths.tolist()
    ]
