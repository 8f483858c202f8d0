"""Lyrics in one form: the text of syllables, and numbers for whatever a file calls its verses."""

import re
from collections.abc import Sequence
from functools import lru_cache

_USUAL = [str(number) for number in range(1, 10)]
_PART = re.compile(r"(?i)^part\d+")
"""Sibelius writes `part2verse1` and `part2chorus`."""
_ELISION = re.compile(r"(?:\s|[\N{UNDERTIE}\ue550-\ue552]|lyricsElision(?:Narrow|Wide)?)+")
"""As a sign, as a glyph of a music font, or by that glyph's name."""
_REPEATED_HYPHEN = re.compile(r"^[-\N{EN DASH}] ")
"""Engravers put one before a syllable that goes on with its word in a new system."""


@lru_cache(maxsize=4096)
def syllable(text: str, *, goes_on: bool) -> str:
    """With a space between words that share the note, and a hyphen if its word `goes_on`."""
    text = _REPEATED_HYPHEN.sub("", _ELISION.sub(" ", text).strip())
    return text + "-" if text and goes_on and not text.endswith("-") else text


class Verses:
    """Of one part. A name without a number, such as `de` or `chorus`, keeps the one it gets."""

    def __init__(self) -> None:
        self._given: dict[str, int] = {}

    def numbers(self, names: Sequence[str]) -> list[int]:
        """For the syllables under one note. Those that have no number get the first free one."""
        if list(names) == _USUAL[: len(names)]:
            return list(range(1, len(names) + 1))
        found: dict[int, int] = {}
        for index, name in enumerate(names):
            digits = re.findall(r"\d{1,6}", _PART.sub("", name))
            number = int(digits[-1]) if digits else self._given.get(name)
            if number is not None and number not in found.values():
                found[index] = number
        free = iter(sorted(set(range(1, len(names) + 1)) - set(found.values())))
        for index, name in enumerate(names):
            if index not in found:
                found[index] = next(free)
                if name:
                    self._given[name] = found[index]
        return [found[index] for index in range(len(names))]
