"""RomanText's measures, beats and keys as music21 reads them. The numerals are left as text."""

import warnings
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from music21 import exceptions21
from music21.romanText import rtObjects, translate

from ingest.annotations.figures import key_of
from scoregraph.errors import InputError
from scoregraph.theory.parser import Convention
from scoregraph.theory.pitch import Key


@dataclass(frozen=True)
class Place:
    measure: int
    suffix: str
    """The letter of an ending."""
    quarters: Fraction
    """From the downbeat."""


@dataclass(frozen=True)
class Written:
    """A numeral's text. In a variant that has named no key, it has none."""

    text: str
    key: Key | None
    convention: Convention


@dataclass
class Lines:
    """What the measure lines say."""

    chords: list[tuple[Place, list[Written]]] = field(default_factory=list)
    """No reading is no chord, and a pivot chord has two."""
    variants: list[tuple[str, list[tuple[Place, Written]]]] = field(default_factory=list)
    """For each line such as `m5var1`, the variant's name and its chords."""
    meters: dict[int, Any] = field(default_factory=dict)
    """music21's time signature of each measure that has a line."""

    def place(self, measure: int, suffix: str, beat: str) -> Place:
        """`beat` is a word such as `b2.5`."""
        latest = max((n for n in self.meters if n <= measure), default=min(self.meters))
        offset = rtObjects.RTBeat(beat).getOffset(self.meters[latest])
        return Place(measure, suffix, Fraction(offset))


def read_lines(text: str) -> Lines:
    """Read the measure lines of all movements."""
    lines = Lines()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            whole = rtObjects.RTFile().readstr(text)
            movements = whole.splitByMovement() if whole.definesMovements() else [whole]
            for movement in movements:
                _gather(_Translator(lines).translateTokens(movement.tokens), lines)
    except exceptions21.Music21Exception as error:
        causes = [line.strip() for line in str(error).splitlines() if line.strip()]
        raise InputError(
            f"music21 cannot read the RomanText: {causes[0]} {causes[-1]}"[:300]
        ) from None
    return lines


def _gather(part: Any, lines: Lines) -> None:
    for measure in part.recurse().getElementsByClass("Measure"):
        for event in measure.getElementsByClass(["RomanNumeral", "NoChord", "Rest"]):
            if getattr(event.tie, "type", "start") != "start":
                continue
            position = Fraction(event.offset) + Fraction(measure.paddingLeft)
            numerals = [event, event.pivotChord] if "RomanNumeral" in event.classes else []
            readings = [
                Written(n.editorial.text, key_of(n.key), n.editorial.convention)
                for n in numerals
                if n is not None
            ]
            place = Place(measure.number, measure.numberSuffix or "", position)
            lines.chords.append((place, readings))


class _Translator(translate.PartTranslator):  # type: ignore[misc]
    """music21 misreads or refuses numerals such as `V4-3`, and passes over variants."""

    def __init__(self, lines: Lines) -> None:
        super().__init__()
        self._lines = lines

    def _convention(self) -> Convention:
        rules: list[Any] = [rule.name.lower() for rule in (self.sixthMinor, self.seventhMinor)]
        return Convention(*rules)

    def processRTChord(self, a: Any, m: Any, currentOffset: Any) -> None:
        is_pivot = self.pivotChordPossible
        super().processRTChord(rtObjects.RTChord("I"), m, currentOffset)
        placed: Any = self.previousChordInMeasure
        notes = (placed.pivotChord if is_pivot else placed).editorial
        notes.text, notes.convention = a.src.replace("/o", "ø"), self._convention()

    def translateMeasureLineToken(self, measureLineToken: Any) -> None:
        line = measureLineToken
        self._lines.meters.setdefault(line.number[0], self.tsCurrent)
        if line.variantNumber is None and line.variantLetter is None:
            super().translateMeasureLineToken(line)
        else:
            name = f"{line.variantNumber}{line.variantLetter}"
            self._lines.variants.append((name, self._variant(line)))

    def _variant(self, line: Any) -> list[tuple[Place, Written]]:
        chords, beat, key = [], "b1", None
        for atom in line.atoms:
            if isinstance(atom, rtObjects.RTBeat):
                beat = atom.src
            elif isinstance(atom, rtObjects.RTKeyTypeAtom):
                key = key_of(atom.getKey())
            elif isinstance(atom, rtObjects.RTChord):
                place = self._lines.place(line.number[0], line.repeatLetter[0], beat)
                chords.append((place, Written(atom.src, key, self._convention())))
        return chords
