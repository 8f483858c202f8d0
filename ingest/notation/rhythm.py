"""Note values for spans of time within a measure. Times are quarters from the downbeat."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from scoregraph.model.meter import Meter

SHORTEST = Fraction(1, 64)
"""A 256th note."""
_TYPE_NAMES = (
    "maxima", "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th",
    "128th", "256th", "512th", "1024th",
)  # fmt: skip
NOTE_TYPES = {name: Fraction(32, 2**halvings) for halvings, name in enumerate(_TYPE_NAMES)}
"""In quarters, under the names of MusicXML and MuseScore."""
_LONGEST = Fraction(16)
_DOTTED = (Fraction(1), Fraction(3, 2), Fraction(7, 4))


@dataclass(frozen=True, slots=True)
class Tuplet:
    """A span in which `count` notes take the time of `normal` ones."""

    start: Fraction
    end: Fraction
    count: int
    normal: int


@dataclass(frozen=True, slots=True)
class Value:
    """One note head or rest. `base` is its written length in quarters without the dots."""

    start: Fraction
    end: Fraction
    base: Fraction
    dots: int
    tuplet: Tuplet | None


def _odd_part(number: int) -> int:
    return number // (number & -number)


def _is_binary(time: Fraction) -> bool:
    return _odd_part(time.denominator) == 1


def find_tuplets(borders: Iterable[Fraction], meter: Meter) -> list[Tuplet]:
    """The shortest spans, aligned to the metre, around the times that halving cannot reach."""
    times = sorted(set(borders))
    odd = [time for time in times if not _is_binary(time)]
    tuplets: list[Tuplet] = []
    for time in odd:
        if tuplets and time <= tuplets[-1].end:
            continue
        # The nearest plain times on both sides enclose the tuplet, unless a held note hides them.
        start = max((t for t in times if t < time and _is_binary(t)), default=times[0])
        end = min((t for t in times if t > time and _is_binary(t)), default=times[-1])
        inside = [t for t in odd if start <= t <= end]
        for unit in (meter.beat_quarters, 2 * meter.beat_quarters):
            first, last = inside[0] // unit * unit, -(-inside[-1] // unit) * unit
            if start <= first and last <= end and last - first == unit:
                start, end = first, last
                break
        if start < end:
            count = math.lcm(*(_odd_part(t.denominator) for t in (start, *inside, end)))
            tuplets.append(Tuplet(start, end, count, 1 << count.bit_length() - 1))
    return tuplets


@lru_cache(maxsize=4096)
def _written(length: Fraction) -> tuple[Fraction, int] | None:
    for dots, factor in enumerate(_DOTTED):
        base = length / factor
        if _odd_part(base.numerator) == 1 and _is_binary(base) and SHORTEST <= base <= _LONGEST:
            return base, dots
    return None


def values(
    start: Fraction, end: Fraction, meter: Meter, tuplets: list[Tuplet], *, rest: bool
) -> list[Value]:
    """The tied notes, or the rests, that fill a span."""
    inner = {t for tuplet in tuplets for t in (tuplet.start, tuplet.end) if start < t < end}
    cuts = sorted({start, *inner, end})
    result: list[Value] = []
    for first, last in pairwise(cuts):
        tuplet = next((t for t in tuplets if t.start <= first < t.end), None)
        if tuplet:
            result += _greedy(first, last, tuplet)
        else:
            result += _metrical(first, last, meter, rest)
    return result


def _greedy(start: Fraction, end: Fraction, tuplet: Tuplet | None) -> list[Value]:
    stretch = Fraction(tuplet.count, tuplet.normal) if tuplet else Fraction(1)
    result = []
    while (left := (end - start) * stretch) >= SHORTEST:
        longest = min(Fraction(2) ** math.floor(math.log2(left)), _LONGEST)
        base, dots = _written(left) or (longest, 0)
        stop = start + base * _DOTTED[dots] / stretch
        result.append(Value(start, stop, base, dots, tuplet))
        start = stop
    return result


@lru_cache(maxsize=4096)
def _metrical(start: Fraction, end: Fraction, meter: Meter, rest: bool) -> tuple[Value, ...]:
    """Split at the strongest point of the metre inside the span, where a reader needs to see it."""
    strongest = next(
        ((start // unit + 1) * unit, unit) for unit in _levels(meter)
        if (start // unit + 1) * unit < end or unit <= SHORTEST
    )  # fmt: skip
    cut, unit = strongest
    written = _written(end - start)
    if cut >= end or not _is_binary(start) or not _is_binary(end):
        return tuple(_greedy(start, end, None))
    if written and _reads_well(start, end, unit, meter, dots=written[1], rest=rest):
        return (Value(start, end, *written, None),)
    if start % unit == 0:
        cut = (end // unit - (end % unit == 0)) * unit
    if cut - start > 16 * unit or end - cut > 16 * unit:
        return tuple(_greedy(start, end, None))
    return _metrical(start, cut, meter, rest) + _metrical(cut, end, meter, rest)


@lru_cache(maxsize=64)
def _levels(meter: Meter) -> list[Fraction]:
    levels = [meter.quarters]
    if meter.beats % 2 == 0 and meter.beats > 2:
        levels.append(meter.quarters / 2)
    levels += [meter.beat_quarters, Fraction(4, meter.denominator)]
    while levels[-1] > SHORTEST:
        levels.append(levels[-1] / 2)
    return levels


def _reads_well(
    start: Fraction, end: Fraction, unit: Fraction, meter: Meter, *, dots: int, rest: bool
) -> bool:
    """Whether one value may run across a point of the metre whose level is `unit`."""
    dotted_beat = meter.compound and unit >= meter.beat_quarters
    if dotted_beat:
        return start % meter.beat_quarters == 0 and end % meter.beat_quarters == 0
    if rest:
        beat = meter.beat_quarters
        if meter.compound and start % beat == 0 and end - start <= beat and dots < 2:
            return True
        # A dotted rest stays within a beat, at one end of the span that it nearly fills.
        if dots == 1 and 2 * unit <= beat and not meter.compound:
            return start % (2 * unit) == 0 or end % (2 * unit) == 0
        return not dots and start % (end - start) == 0
    syncopated = not dots and start % (unit / 2) == 0 and end - start == unit
    ends_a_pair = end % unit == 0 and dots == 1 and end - start < 2 * unit
    return start % unit == 0 or syncopated or ends_a_pair
