"""Which cadences the harmonies around a time allow, and which other readings would allow one."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from scoregraph.model.analysis import CADENCE_TYPES, Alternative, Harmony
from scoregraph.model.harmonies import in_key, parse_harmony
from scoregraph.model.score import Score
from scoregraph.theory.cadences import fits
from scoregraph.theory.parser import STORED
from scoregraph.theory.pitch import Key


def chords_at(
    score: Score, harmonies: Sequence[Harmony], ticks: int
) -> tuple[Harmony | None, Harmony | None]:
    """The last harmony on another root, and the one that holds at a time.

    A root that has sounded for more than a measure has none before it, since nothing arrives.
    """
    index = bisect_right(harmonies, ticks, key=lambda harmony: harmony.onset_ticks) - 1
    if index < 0 or harmonies[index].offset_ticks <= ticks:
        return None, None
    arrival = harmonies[index]
    while index >= 0 and harmonies[index].chord.root == arrival.chord.root:
        index -= 1
    bar = score.measure_at(ticks).meter.quarters * score.ticks_per_quarter
    recent = index >= 0 and ticks - harmonies[index].offset_ticks <= bar
    return harmonies[index] if recent else None, arrival


def allowed_types(score: Score, harmonies: Sequence[Harmony], ticks: int) -> list[bool]:
    """For each of `CADENCE_TYPES`. Where no harmony stands, all are allowed."""
    before, arrival = chords_at(score, harmonies, ticks)
    return [arrival is None or _fit(kind, before, arrival) for kind in CADENCE_TYPES]


def is_perfect(score: Score, harmonies: Sequence[Harmony], ticks: int) -> bool:
    """Whether the chords make a PAC, and the highest note has the root of its last one."""
    before, arrival = chords_at(score, harmonies, ticks)
    top = max(score.notes_at(ticks), key=lambda note: score.notes.midi[note], default=None)
    if arrival is None or top is None:
        return False
    return _fit("PAC", before, arrival) and int(score.notes.tpc[top]) == arrival.chord.root


def _fit(kind: str, before: Harmony | None, arrival: Harmony) -> bool:
    return fits(kind, before.chord if before else None, arrival.chord)


def agreeing_readings(
    score: Score, harmonies: Sequence[Harmony], ticks: int, kind: str, key: Key | None = None
) -> tuple[list[Harmony], float]:
    """The likeliest other readings of the two chords that make a cadence fit, perhaps in a `key`.

    Returns those that differ from `harmonies`, and how likely they are beside them. With a
    likelihood of 0 there is no such reading.
    """
    before, arrival = chords_at(score, harmonies, ticks)
    if arrival is None:
        return [], 0.0
    earlier = _readings(before, key) if before and kind != "HC" else [(before, 1.0)]
    best: tuple[list[Harmony], float] = ([], 0.0)
    for (first, odds), (second, own_odds) in product(earlier, _readings(arrival, key)):
        if odds * own_odds > best[1] and _fit(kind, first, second):
            changed = [x for x in (first, second) if x and x not in (before, arrival)]
            best = (changed, odds * own_odds)
    return best


def _readings(harmony: Harmony, key: Key | None) -> list[tuple[Harmony, float]]:
    """With their likelihoods beside that of the harmony itself. A person's label has no others."""
    found = [(harmony, 1.0)]
    if harmony.confidence is None:
        return found
    own = Alternative(harmony.numeral, harmony.chord.key, harmony.confidence)
    for other in harmony.alternatives:
        if other.confidence and (read := parse_harmony(other.numeral, other.key, STORED)):
            rest = (own, *(x for x in harmony.alternatives if x != other))
            swapped = replace(
                harmony,
                chord=read.chord,
                numeral=read.numeral,
                six_four=False,
                confidence=other.confidence,
                alternatives=rest,
            )
            found.append((swapped, other.confidence / max(harmony.confidence, other.confidence)))
    if key is None:
        return found
    return [(x if x.chord.key == key else in_key(x, key), odds) for x, odds in found]
