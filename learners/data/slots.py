"""Pitch as a network reads it: one of a fixed row of slots.

Spelled music is moved along the line of fifths until it centres on the middle slot, so that a
network learns every key at once. Plain music has a slot per semitone, and pitch classes are turned
on the circle of fifths in the same way.
"""

import numpy as np

from learners.registry import View
from scoregraph.arrays import Ints
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score

SLOTS: dict[View, int] = {"spelled": 31, "plain": 64, "classes": 12}
FIFTHS = SLOTS["spelled"]
LOWEST_MIDI = 31


def fifths_shifts(score: Score, note_measure: Ints) -> Ints:
    """Per measure, what to add to a position on the line of fifths to get its slot.

    A section with its own key signature is also respelled where that brings it nearer, as for a
    trio in D flat within a piece in C sharp minor.
    """
    signatures = np.array([measure.fifths for measure in score.measures])
    section = np.cumsum(np.diff(signatures, prepend=signatures[0]) != 0)
    counts = np.bincount(section[note_measure], minlength=section[-1] + 1)
    means = np.bincount(section[note_measure], score.notes.tpc, len(counts)) / np.maximum(counts, 1)
    respelling = -12 * np.trunc((means - means[counts.argmax()]) / 7.5).clip(-1, 1)
    centre = np.average(means + respelling, weights=counts)
    shifts: Ints = (respelling[section] + FIFTHS // 2 - np.floor(centre + 0.5)).astype(np.int64)
    return shifts


def circle_shift(notes: Notes) -> int:
    """What to add to a pitch class's place on the circle of fifths to centre the piece."""
    mean = np.exp(2j * np.pi * (notes.midi * 7 % 12) / 12).sum()
    return 6 - round(float(np.angle(mean)) * 6 / np.pi)


def wrap(slots: Ints, size: int) -> Ints:
    """Bring slots into range by octaves, or by enharmonic steps on the line of fifths."""
    low = np.where(slots < 0, slots % 12, slots)
    return np.where(low >= size, size - 12 + (low - size) % 12, low)
