"""Reading the words of a melody, a progression or a sonority. An error points at the token."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from scoregraph.errors import InputError
from scoregraph.theory.changes import split_changes
from scoregraph.theory.numerals import numeral_of
from scoregraph.theory.parser import parse_numeral
from scoregraph.theory.pitch import Key, midi_of, parse_class
from scoregraph.theory.syntax import plain_signs, split_progression

T = TypeVar("T")

GAP = "..."
MAX_TOKENS = 40

_NOTE = re.compile(r"([A-G](?:#{0,2}|b{0,2}))(\d)(?::(\d{1,3}(?:\.\d{1,6}|/[1-9]\d{0,2})?))?")
_WORD = re.compile(r"(?:(?<![^\s,])-)?[^\s,>→-]+")
_MAJOR = (0, 2, 4, -1, 1, 3, 5)


def tokens(field: str, text: str, read: Callable[[str], T | None], wanted: str) -> list[T]:
    """The values of words that spaces, commas or dashes part. `read` gives `None` for a wrong one.

    A dash that stands before a word, and not between two, is its sign.
    """
    words = [(word.start(), word[0]) for word in _WORD.finditer(text)]
    return word_values(field, words, read, wanted)


def progression_words(text: str, *, exact: bool = False) -> list["Word"]:
    """The words of a progression, which dashes may part too."""
    wanted = "a numeral such as V65, viio7/V, Ger, V* or ii|IV, nor * or ..."
    found = word_values("progression", split_progression(text), _word, wanted)
    return [replace(one, exact=exact) for one in found]


def word_values(
    field: str, words: list[tuple[int, str]], read: Callable[[str], T | None], wanted: str
) -> list[T]:
    """The values of words, each of which comes with its place in the text."""
    if not 0 < len(words) <= MAX_TOKENS:
        raise InputError(f"{field}: give from 1 to {MAX_TOKENS} of {wanted}.")
    result = []
    for number, (start, word) in enumerate(words, 1):
        if (value := read(word)) is None:
            place = f"token {number}, {word[:40]!r} at character {start + 1},"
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
    if not (found := re.fullmatch(r"\^?([b#]?)\^?([1-7])[\^\u0302]?", word)):
        return None
    place = _MAJOR[int(found[2]) - 1] + 7 * {"": 0, "#": 1, "b": -1}[found[1]]
    return [place], {"3": [-3], "6": [-4, 3], "7": [-2, 5]}.get(found[1] + found[2], [place])


@lru_cache(maxsize=65536)
def in_root_position(numeral: str) -> str:
    head, slash, target = numeral.partition("/")
    if head.startswith(("It", "Ger", "Fr")):
        return re.sub(r"\d+", "", head) + slash + target
    head = re.sub(r"65|43|42", "7", head, count=1)
    return re.sub(r"^([^\d\[]+)(64|53|6)", r"\1", head) + slash + target


@dataclass(frozen=True)
class Wanted:
    """A numeral as it is stored, with `*` for any figures or any degree."""

    numeral: str
    changes: str = ""
    """Without any, the chord is found with whatever changes it has."""
    six_four: bool = False

    @property
    def names_changes(self) -> bool:
        """Whether it asks for one label of a chord, such as its suspension."""
        return self.six_four or bool(self.changes)

    def has_numeral(self, numeral: str, *, inversions: bool) -> bool:
        """Whether a stored numeral is the wanted one."""
        if not inversions or re.match(r"(It|Ger|Fr)($|/)", self.numeral):
            return _fits(in_root_position(self.numeral), in_root_position(numeral))
        return _fits(self.numeral, numeral)

    def has_changes(self, changes: str) -> bool:
        """Whether stored changes are the wanted ones, in any order."""
        return not self.changes or set(split_changes(changes)) == set(split_changes(self.changes))


@dataclass(frozen=True)
class Word:
    """One word of a progression: alternatives, each with `*` for any figures or any degree."""

    options: tuple[str, ...]
    exact: bool = False
    """Whether the numerals mean only the labels that are spelled like them."""

    @property
    def gap(self) -> bool:
        return self.options == (GAP,)

    def wanted(self, *, minor: bool) -> list[Wanted]:
        """What the word stands for in a major or a minor key."""
        found = []
        for option in self.options:
            meanings = _meanings(option, minor)
            names_changes = meanings and all(wanted.names_changes for wanted in meanings)
            found += [Wanted(option)] if self.exact and not names_changes else meanings
        return list(dict.fromkeys(found))


def _meanings(option: str, minor: bool) -> list[Wanted]:
    """Nothing for text that is no chord. A wildcard is read as a chord that is then opened up."""
    head, slash, target = option.partition("/")
    stem = head.removesuffix("*")
    any_figures, any_target = stem != head, target == "*"
    if any_figures and stem.endswith(("M", "d")):
        stem += "7"
    text = (stem or "I") + ("" if any_target else slash + target)
    if not head or (found := parse_numeral(text, Key(0, minor))) is None:
        return []
    own, _, applied = numeral_of(found.chord).partition("/")
    ending = "/*" if any_target else f"/{applied}".rstrip("/")
    if stem in ("", "It", "Ger", "Fr"):
        own = stem
    star = "*" if any_figures else ""
    if found.six_four and found.changes == "64":
        return [Wanted(own + ending, six_four=True)]
    meanings = [Wanted(own + star + ending, found.changes)]
    if not found.changes:
        # A numeral also finds the labels that are spelled just like it.
        meanings.append(Wanted(option.replace("N", "bII")))
        if own == "I64" or (own == "i64" and found.chord.tonicized_key.minor):
            meanings.append(Wanted("V" + ending, six_four=True))
    return meanings


def _fits(wanted: str, numeral: str) -> bool:
    if wanted in ("*", numeral):
        return True
    (head, _, target), (own, _, applied) = wanted.partition("/"), numeral.partition("/")
    if not (applied == target or (target == "*" and applied)):
        return False
    stem = head.removesuffix("*")
    if stem == head or not own.startswith(stem):
        return own == stem
    # `V*` has V7 and V65, but not VI.
    return not stem or not own.removeprefix(stem).startswith(tuple("IViv"))


def _word(word: str) -> Word | None:
    if word in (GAP, "…"):
        return Word((GAP,))
    options = tuple("*" if text == "?" else text for text in plain_signs(word).split("|"))
    valid = all(_meanings(option, False) or _meanings(option, True) for option in options)
    return Word(options) if valid else None
