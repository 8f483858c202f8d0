"""From the text of a Roman numeral to the chord that it names in a key."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from scoregraph.theory.changes import Change, joined, scale_tone, semitones
from scoregraph.theory.chords import AUGMENTED_SIXTHS, FRENCH, GERMAN, ITALIAN, QUALITIES, Chord
from scoregraph.theory.dcml import degree_key
from scoregraph.theory.pitch import Key
from scoregraph.theory.syntax import Numeral, split_numeral

MinorRule = Literal["cautionary", "quality", "flat", "sharp"]
"""Where the sixth or seventh degree stands in minor, by RomanText's names.

`flat` is the natural degree and `sharp` the raised one. By `quality`, `VI` is natural and `vi`
raised. `cautionary` is the same, but takes the sign of `bVI` or `#vii` for a reminder.
"""


@dataclass(frozen=True, slots=True)
class Convention:
    """What the standards of annotation read differently."""

    sixth: MinorRule = "cautionary"
    seventh: MinorRule = "cautionary"
    sevenths_from_key: bool = True
    """Otherwise `IV7` has a minor seventh, whatever the key."""


ROMANTEXT = Convention()
"""Also for what people type."""
STORED = Convention("quality", "quality")
"""For what `numeral_of` writes."""
DCML = Convention("flat", "flat", sevenths_from_key=False)

_SIXTHS = {"It": (ITALIAN, 6, 1), "Ger": (GERMAN, 6, 1), "Fr": (FRENCH, 2, 2)}
"""Quality, root in fifths above the tonic, and the usual inversion."""
_INVERSIONS = {"6": 1, "64": 2, "65": 1, "43": 2, "42": 3}
_TRIAD_FIGURES = ("", "53", "6", "64")
_QUALITY_OF = {tones: name for name, tones in QUALITIES.items() if name not in AUGMENTED_SIXTHS}
_HIGHEST_STEP = 14
_FLAT_NINTH = Change("", -1, 9)


@dataclass(frozen=True, slots=True)
class ParsedChord:
    """A chord with its suspensions and its added, altered or omitted notes."""

    chord: Chord
    changes: str = ""

    @property
    def six_four(self) -> bool:
        """Whether it is the cadential six-four: a sixth and a fourth over the dominant's root."""
        has_figures = bool(re.fullmatch("b?6b?4", self.changes))
        return has_figures and self.chord.is_dominant and not self.chord.inversion


@lru_cache(maxsize=16384)
def parse_numeral(text: str, key: Key, convention: Convention = ROMANTEXT) -> ParsedChord | None:
    """The chord that a numeral names, or `None` for text that is no chord.

    >>> parse_numeral("V4-3", Key.parse("C")).changes
    '4'
    """
    if (numeral := split_numeral(text)) is None:
        return None
    if any(not 0 < extra.step <= _HIGHEST_STEP for extra in numeral.extras):
        return None
    if convention == DCML:
        numeral = _with_italian_sixth_named(numeral)
    target = key
    for degree in reversed(numeral.targets):
        target = _degree_key(degree, target, convention, minor=degree[-1].islower())
    if numeral.degree == "Cad":
        if replace(numeral, figure="", targets=()) != split_numeral("Cad"):
            return None
        dominant = Chord(key, target, target.tonic + 1, "major triad")
        return ParsedChord(dominant, "64") if numeral.figure in ("", "64") else None
    if numeral.degree in _SIXTHS:
        return _augmented_sixth(numeral, key, target)
    return _chord_of_thirds(numeral, key, target, convention)


def _with_italian_sixth_named(numeral: Numeral) -> Numeral:
    """DCML has no `It53`, and spells that chord `viio(b3)/V`."""
    is_triad = (numeral.degree, numeral.fifth, numeral.figure) == ("vii", "o", "")
    if not (is_triad and numeral.changes.startswith("b3") and numeral.targets[:1] == ("V",)):
        return numeral
    changes, targets = numeral.changes.removeprefix("b3"), numeral.targets[1:]
    return replace(numeral, degree="It", fifth="", figure="53", changes=changes, targets=targets)


def _degree_key(degree: str, key: Key, convention: Convention, *, minor: bool) -> Key:
    """`minor` says whether the chord or key on the degree has a minor third."""
    if degree == "N":
        return Key(key.tonic - 5)
    tonic, name = degree_key(degree, key).tonic, degree.lstrip("b#").upper()
    if key.minor and name in ("VI", "VII"):
        rule = convention.sixth if name == "VI" else convention.seventh
        raised = rule == "sharp" or (minor and rule != "flat")
        if raised:
            tonic += 7
        if rule == "cautionary" and raised and semitones(degree) > 0:
            tonic -= 7
        elif rule == "cautionary" and not raised and semitones(degree) < 0:
            tonic += 7
    return Key(tonic, minor)


def _augmented_sixth(numeral: Numeral, key: Key, target: Key) -> ParsedChord | None:
    quality, degree, usual = _SIXTHS[numeral.degree]
    inversion = usual if numeral.figure in ("", "6") else _INVERSIONS.get(numeral.figure, 0)
    if inversion >= len(QUALITIES[quality]) or numeral.figure in ("9", "11", "13"):
        return None
    chord = Chord(key, target, target.tonic + degree, quality, inversion)
    return ParsedChord(chord, joined(numeral.extras) + numeral.changes)


def _chord_of_thirds(
    numeral: Numeral, key: Key, target: Key, convention: Convention
) -> ParsedChord | None:
    diminished = numeral.fifth in ("o", "ø")
    minor = diminished or (numeral.degree[-1].islower() and numeral.fifth != "+")
    degree = numeral.degree
    if convention == DCML and degree.lower() == "#vii" and not target.minor:
        # DCML takes it for the leading note, as it would be in minor.
        degree = degree[1:]
    root = _degree_key(degree, target, convention, minor=minor).tonic
    intervals = {1: 0, 3: -3 if minor else 4, 5: {"": 1, "+": 8}.get(numeral.fifth, -6)}
    extras = list(numeral.extras)
    if numeral.figure not in _TRIAD_FIGURES:
        altered = [extra for extra in extras if extra.step == 7 and not extra.sign]
        extras = [extra for extra in extras if extra not in altered]
        in_key = scale_tone(root, 7, target) - root if convention.sevenths_from_key else -2
        intervals[7] = _seventh(numeral, intervals, in_key, sum(x.alter for x in altered))
    if _FLAT_NINTH in extras and scale_tone(root, 9, target) - root == -5:
        # Where the key's ninth is minor already, `V7b9` asks for it and `V9[b9]` is unclear.
        if numeral.figure == "9":
            return None
        extras[extras.index(_FLAT_NINTH)] = Change("+", 0, 9)
    if numeral.figure in ("9", "11", "13") and all(x.step != int(numeral.figure) for x in extras):
        extras.append(Change("+", 0, int(numeral.figure)))
    # An accidental on a step that the chord lacks adds that note, as in `V7b9`.
    extras = [x if x.sign or x.step in intervals else replace(x, sign="+") for x in extras]
    if quality := _quality_with(extras, intervals, root, target):
        extras = []
    elif not (quality := _QUALITY_OF.get(tuple(intervals.values()))):
        return None
    # The Neapolitan is a sixth chord unless it says otherwise.
    figure = "6" if (numeral.degree, numeral.figure) == ("N", "") else numeral.figure
    chord = Chord(key, target, root, quality, _INVERSIONS.get(figure, 0))
    return ParsedChord(chord, joined(extras) + numeral.changes)


def _seventh(numeral: Numeral, triad: dict[int, int], in_key: int, alter: int) -> int:
    """In fifths above the root."""
    if numeral.seventh == "M" and not alter:
        return 5
    if numeral.fifth == "ø" or numeral.seventh == "d":
        natural = -2
    elif numeral.fifth == "o":
        natural = -9
    elif triad[3] == -3 and in_key == 5:
        natural = -2
    else:
        natural = in_key
    # The key may give a chromatic root a seventh that no chord has.
    return natural + 7 * alter if alter or (*triad.values(), natural) in _QUALITY_OF else -2


def _quality_with(
    extras: list[Change], intervals: dict[int, int], root: int, key: Key
) -> str | None:
    """The quality that has just the chord's notes and these, such as the dominant ninth."""
    notes = dict(intervals)
    for extra in extras:
        if extra.sign == "-" or extra.step not in (3, 5, 7, 9):
            return None
        if not extra.sign:
            notes[extra.step] += 7 * extra.alter
        elif extra.step in notes:
            return None
        else:
            notes[extra.step] = scale_tone(root, extra.step, key) - root + 7 * extra.alter
    return _QUALITY_OF.get(tuple(notes[step] for step in sorted(notes)))
