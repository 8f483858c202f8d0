"""Spelled pitches and keys.

A pitch class is a position on the line of fifths, its `tpc`: C is 0, G 1, F -1, F# 6, Bb -2.
Transposition is addition, and enharmonic spellings lie 12 apart.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from scoregraph.errors import InputError

_STEPS = "FCGDAEB"
_NAME = re.compile(r"([A-Ga-g])(#*|b*|-*)")


def tpc_of(step: str, alter: int = 0) -> int:
    """The position of a letter name that is raised by `alter` semitones."""
    if len(step) != 1 or step.upper() not in _STEPS:
        raise InputError(f"{step!r} is not a note letter from A to G.")
    return _STEPS.index(step.upper()) - 1 + 7 * alter


def step_of(tpc: int) -> str:
    return _STEPS[(tpc + 1) % 7]


def alter_of(tpc: int) -> int:
    return (tpc + 1) // 7


def accidental(alter: int) -> str:
    return "#" * alter if alter > 0 else "b" * -alter


def class_name(tpc: int) -> str:
    """`F#` or `Bb`."""
    return step_of(tpc) + accidental(alter_of(tpc))


@lru_cache(maxsize=256)
def parse_class(name: str) -> int:
    """Read `F#`, `Bb` or `B-`, in either case."""
    match = _NAME.fullmatch(name)
    if match is None:
        raise InputError(f"{name!r} is not a pitch name such as C, F# or Bb.")
    return tpc_of(match[1], len(match[2]) * (1 if "#" in match[2] else -1))


def octave_of(tpc: int, midi: int) -> int:
    """The written octave: B#3 and C4 are the same key of the piano."""
    return (midi - alter_of(tpc)) // 12 - 1


def note_name(tpc: int, midi: int) -> str:
    """`F#4` or `Bb3`."""
    return f"{class_name(tpc)}{octave_of(tpc, midi)}"


def midi_of(tpc: int, octave: int) -> int:
    return 12 * (octave + 1) + tpc_of(step_of(tpc)) * 7 % 12 + alter_of(tpc)


@dataclass(frozen=True, slots=True)
class Key:
    """A major or minor key, written `Eb` or `f#`."""

    tonic: int
    minor: bool = False

    @classmethod
    def parse(cls, name: str) -> "Key":
        return cls(parse_class(name), name[0].islower())

    @classmethod
    def of_signature(cls, fifths: int, *, minor: bool) -> "Key":
        """The major or the minor key with so many sharps; flats are negative."""
        return cls(fifths + 3 if minor else fifths, minor)

    @property
    def fifths(self) -> int:
        """Sharps in the key signature; flats are negative."""
        return self.tonic - 3 if self.minor else self.tonic

    def __str__(self) -> str:
        name = class_name(self.tonic)
        return name.lower() if self.minor else name
