"""Note values, meters and intervals, as several formats write them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from ingest.files.text import number
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter
from scoregraph.theory.pitch import alter_of

BAD_VALUE = (InputError, ValueError, ZeroDivisionError)
"""What reading one element or token raises when a number or a name in it makes no sense."""

UNPITCHED = "Unpitched notes are left out"
SLASHES = "Slashes, which have no pitch, are left out"
"""Warnings that all formats share."""

SLASH_HEAD = re.compile(r"slash$|noteheadSlash(?!ed)|(U\+|#x)E10[0-9A]$")
"""The shape of a note head, or the name or number of its glyph in SMuFL."""

MAX_FIFTHS = 14
"""A key signature of seven double sharps."""
MAX_PLACE = 999_999
"""The highest number of a staff or voice."""
MAX_METER_TERM = 9999


@lru_cache(maxsize=1024)
def name_fits(midi: int, tpc: int) -> bool:
    """Whether a name on the line of fifths, with at most four accidentals, can have that pitch."""
    return (7 * tpc - midi) % 12 == 0 and abs(alter_of(tpc)) <= 4


def dotted(quarters: Fraction, dots: int) -> Fraction:
    return quarters * (2 - Fraction(1, 2 ** min(max(dots, 0), 8)))


def interval_fifths(steps: int, semitones: int) -> int:
    """An interval on the line of fifths: a major second, 1 step and 2 semitones, is 2."""
    return 7 * semitones - 12 * steps


def interval_steps(semitones: int) -> int:
    """The steps of the plainest interval of that size."""
    return round(semitones * 7 / 12)


def transposition(semitones: str | None, steps: str | None) -> tuple[int, int]:
    """Semitones and steps, of which a file may give only one, and either with a decimal point."""
    if not semitones:
        count = round(number((steps or "0").strip()))
        return round(count * 12 / 7), count
    size = int(number(semitones.strip()))
    return size, round(number(steps.strip())) if steps else interval_steps(size)


def meters_of(terms: Sequence[tuple[str, str]]) -> tuple[Meter, ...]:
    """One meter for each count and unit, such as 3 over 4, or 3+2 over 8."""
    meters = []
    for term in terms:
        count, unit = (re.sub(r"\.0*$", "", text) for text in term)
        is_sum = re.fullmatch(r"\s*\d{1,4}(\s*\+\s*\d{1,4})*\s*", count)
        if not is_sum or not re.fullmatch(r"\s*\d{1,4}\s*", unit):
            raise InputError(f"{count[:20]}/{unit[:20]} is not a time signature.")
        meters.append(Meter(sum(map(int, count.split("+"))), int(unit)))
    return tuple(meters)


def summed_meter(terms: Sequence[tuple[str, str]]) -> Meter | None:
    """One meter for all of them, as for 3/8 plus 2/4."""
    if not (meters := meters_of(terms)):
        return None
    common = math.lcm(*(meter.denominator for meter in meters))
    return Meter(sum(meter.numerator * common // meter.denominator for meter in meters), common)


def first_number(text: str | None) -> float:
    """The first number in a text such as `c. 60-66` or `3/8`, or 0."""
    with suppress(InputError):
        if found := re.search(r"\d{1,9}(/\d{1,9}|\.\d{1,9})?", text or ""):
            return float(number(found[0]))
    return 0
