"""Reading the words of a pattern. An error points at the token."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from scoregraph.errors import InputError
from scoregraph.theory.pitch import midi_of, parse_class

T = TypeVar("T")

GAP = "..."
MAX_TOKENS = 40

_NOTE = re.compile(r"([A-G](?:#{0,2}|b{0,2}))(\d)(?::(\d{1,3}(?:\.\d{1,6}|/[1-9]\d{0,2})?))?")
_DEGREE = r"[b#]*(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_NUMERAL = re.compile(
    rf"(?:(?:{_DEGREE}[o+ø]?[Md]?|It|Ger|Fr)(?:65|64|53|43|42|6|7|9)?(?:\[\w*#?\d\])*\*?|\*)"
    rf"(?:/(?:{_DEGREE}|\*))?"
)
_SYNONYMS = (("°", "o"), ("%", "ø"), ("/o", "ø"), ("N", "bII"), ("V(64)", "Cad64"))
_MAJOR = (0, 2, 4, -1, 1, 3, 5)


def tokens(field: str, text: str, read: Callable[[str], T | None], wanted: str) -> list[T]:
    words = list(re.finditer(r"[^\s,]+", text))
    if not 0 < len(words) <= MAX_TOKENS:
        raise InputError(f"{field}: give from 1 to {MAX_TOKENS} of {wanted}.")
    result = []
    for number, word in enumerate(words, 1):
        if (value := read(word[0].replace("♯", "#").replace("♭", "b"))) is None:
            place = f"token {number}, {word[0][:40]!r} at character {word.start() + 1},"
            raise InputError(f"{field}: {place} is not {wanted}.")
        result.append(value)
    return result


@dataclass(frozen=True)
class Tone:
    midi: int
    tpc: int
    quarters: float | None


def tone(word: str) -> Tone | None:
    if not (found := _NOTE.fullmatch(word[:1].upper() + word[1:])):
        return None
    tpc, length = parse_class(found[1]), float(Fraction(found[3])) if found[3] else None
    return None if length == 0 else Tone(midi_of(tpc, int(found[2])), tpc, length)


def pitch_class(word: str) -> int | None:
    """A note with or without its octave, or semitones."""
    if re.fullmatch(r"\d{1,2}", word):
        return int(word) % 12
    found = re.fullmatch(r"([A-Ga-g](?:#{0,2}|b{0,2}))\d?", word)
    return parse_class(found[1]) * 7 % 12 if found else None


def degree(word: str) -> tuple[list[int], list[int]] | None:
    """The fifths above the tonic that a degree stands for, in major and in minor; none for `*`.

    Accidentals count from the major scale. In minor, 3 is the minor third, and 6 and 7 are either.
    """
    if word == "*":
        return [], []
    if not (found := re.fullmatch(r"\^?([b#]?)([1-7])", word)):
        return None
    place = _MAJOR[int(found[2]) - 1] + 7 * {"": 0, "#": 1, "b": -1}[found[1]]
    return [place], {"3": [-3], "6": [-4, 3], "7": [-2, 5]}.get(found[1] + found[2], [place])


def in_root_position(numeral: str) -> str:
    head, slash, target = numeral.partition("/")
    if head.startswith(("It", "Ger", "Fr")):
        return re.sub(r"\d+", "", head) + slash + target
    head = re.sub(r"65|43|42", "7", head, count=1)
    return re.sub(r"^([^\d\[]+)(64|53|6)", r"\1", head) + slash + target


@dataclass(frozen=True)
class Step:
    """One word of a progression: alternatives, each with `*` for any figures or any degree."""

    options: tuple[str, ...]

    @property
    def gap(self) -> bool:
        return self.options == (GAP,)

    @property
    def six_four(self) -> bool:
        return any(option.startswith("Cad64") for option in self.options)

    def admits(self, numeral: str, *, inversions: bool, six_four: bool) -> bool:
        for option in self.options:
            if option.startswith("Cad64") and not six_four:
                continue
            wanted, found = option.replace("Cad64", "V"), numeral
            if not inversions or re.match(r"(It|Ger|Fr)($|/)", wanted):
                wanted, found = in_root_position(wanted), in_root_position(found)
            if _fits(wanted, found):
                return True
        return False


def _fits(wanted: str, numeral: str) -> bool:
    if wanted in ("*", numeral):
        return True
    (head, _, target), (own, _, applied) = wanted.partition("/"), numeral.partition("/")
    if not (applied == target or (target == "*" and applied)):
        return False
    stem = head.removesuffix("*")
    rest = own.removeprefix(stem) if own.startswith(stem) else None
    # `V*` has V7 and V65, but not VI.
    return rest == "" or (stem != head and rest is not None and (not stem or rest[0] not in "IViv"))


def step(word: str) -> Step | None:
    if word in (GAP, "…"):
        return Step((GAP,))
    for old, new in _SYNONYMS:
        word = word.replace(old, new)
    options = tuple(re.sub(r"(?<![4\d])2", "42", "*" if o == "?" else o) for o in word.split("|"))
    valid = all(_NUMERAL.fullmatch(option.replace("Cad64", "V")) for option in options)
    return Step(options) if valid else None
