"""Pitch-class sets by Forte's names. A set is a number with a bit for each pitch class.

The names, prime forms and Z-relations are those of music21's tables.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from graphstore.search import parsing
from scoregraph.arrays import Ints
from scoregraph.errors import InputError

SETS = 2**12
_DIGITS = "0123456789TE"
_NAME = re.compile(r"(\d{1,2})-(Z?)(\d{1,2})([AB]?)")
_WANTED = "a Forte name such as 3-3 or 4-Z15A, a prime form such as [014], or notes such as C Db E"


@dataclass(frozen=True)
class SetClass:
    """A set in all its transpositions."""

    name: str
    """Such as `4-Z15`, which its inversion shares."""
    side: str
    """`A` for the prime form's own, `B` for its inversion's, and empty if these are the same."""
    form: tuple[int, ...]
    prime_form: tuple[int, ...]
    z_partner: str | None

    @property
    def description(self) -> str:
        """Such as `[0146], Z-related to 4-Z29`."""
        partner = f", Z-related to {self.z_partner}" if self.z_partner else ""
        return form_text(self.prime_form) + partner


@cache
def set_classes() -> tuple[list[SetClass], Ints]:
    """All of them by size and number, and for each of the `SETS` its own; -1 for the empty one."""
    # Importing music21 takes most of a second.
    from music21.chord import tables

    classes, of_set = list[SetClass](), np.full(SETS, -1)
    for size in range(1, 13):
        for number in range(1, len(tables.FORTE[size])):
            prime_form = tuple(tables.addressToPrimeForm((size, number)))
            partner = tables.addressToZAddress((size, number))
            name = f"{size}-{'Z' if partner else ''}{number}"
            other = f"{size}-Z{partner.forteClass}" if partner else None
            for inversion in sorted(tables.forteIndexToInversionsAvailable(size, number))[::-1]:
                form = tuple(tables.addressToTransposedNormalForm((size, number, inversion)))
                of_set[[bits_of(form, shift) for shift in range(12)]] = len(classes)
                side = {0: "", 1: "A", -1: "B"}[inversion]
                classes.append(SetClass(name, side, form, prime_form, other))
    return classes, of_set


def class_of(bits: int) -> SetClass:
    """Of a set that is not empty."""
    classes, of_set = set_classes()
    return classes[int(of_set[bits])]


def bits_of(pitch_classes: Iterable[int], shift: int = 0) -> int:
    """The set of some pitch classes, transposed by semitones."""
    return sum({1 << (value + shift) % 12 for value in pitch_classes})


def form_text(form: Iterable[int]) -> str:
    """Such as `[02468T]`."""
    return f"[{''.join(_DIGITS[value] for value in form)}]"


def sought_forms(text: str, *, exact: bool) -> tuple[list[list[int]], list[int]]:
    """The forms that a `pitch_set` asks for, and the semitones by which they may be transposed.

    Pitch classes stand for their set class, or if they are `exact`, for themselves.
    """
    if named := _NAME.fullmatch(text.strip().upper()):
        return [list(own.form) for own in _named(*named.groups())], list(range(12))
    given = sorted(set(_pitch_classes(text)))
    if exact:
        return [given], [0]
    name = class_of(bits_of(given)).name
    return [list(own.form) for own in set_classes()[0] if own.name == name], list(range(12))


def _named(size: str, z: str, number: str, side: str) -> list[SetClass]:
    """The Z may be left out."""
    names = (f"{int(size)}-{z}{int(number)}", f"{int(size)}-Z{int(number)}")
    found = [own for own in set_classes()[0] if own.name in names]
    if not found:
        raise InputError(f"pitch_set: Forte's list has no {names[0]}. Give {_WANTED}.")
    if side and not found[0].side:
        raise InputError(f"pitch_set: {found[0].name} is its own inversion. Leave out the {side}.")
    return [own for own in found if side in ("", own.side)]


def _pitch_classes(text: str) -> list[int]:
    inner = re.sub(r"[][(){}<>]", " ", text)
    if re.fullmatch(r"\d[\dTEAB]+", digits := inner.strip().upper()):
        return [_DIGITS.index(digit) for digit in digits.replace("A", "T").replace("B", "E")]
    if re.search(r"(?<![^\s,])\d", inner):
        # Among numbers, E is eleven and no note.
        inner = re.sub(r"\b[TtEe]\b", lambda x: str(_DIGITS.index(x[0].upper())), inner)
    return parsing.tokens("pitch_set", inner, parsing.pitch_class, _WANTED)
