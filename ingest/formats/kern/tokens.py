"""One note or rest of kern, such as `[4.cc#;`."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from ingest.building.draft import Time
from ingest.building.values import dotted
from ingest.files.text import whole
from scoregraph.errors import InputError
from scoregraph.model.marks import MarkKind
from scoregraph.theory.pitch import midi_of, tpc_of

UNITS = 960
"""Per quarter note."""

_SIGNS: dict[str, tuple[MarkKind, str]] = {
    ";": ("fermata", ""),
    "'": ("articulation", "staccato"),
    "`": ("articulation", "staccatissimo"),
    "~": ("articulation", "tenuto"),
    "^": ("articulation", "accent"),
    "z": ("dynamic", "sf"),
}


@dataclass(frozen=True, slots=True)
class KernNote:
    duration: Time | None
    pitch: tuple[int, int] | None
    """MIDI number and place on the line of fifths."""
    ties: tuple[bool, bool]
    """Whether one starts here, and whether one ends here."""
    marks: tuple[tuple[MarkKind, str], ...]


def recip(text: str) -> Time | None:
    """`4` is a quarter note, `0` a breve, `00` a long, and `3%2` two thirds of a whole note."""
    found = re.search(r"(\d{1,6})(?:%(\d{1,6}))?", text)
    if found is None:
        return None
    count = int(found[1])
    wholes = Fraction(int(found[2] or 1), count) if count else Fraction(2 ** len(found[1]))
    return whole(dotted(4 * wholes, text.count(".")) * UNITS)


@lru_cache(maxsize=65536)
def parse_note(text: str) -> KernNote:
    """Raises `InputError` for a token that has two letters."""
    duration = 0 if "q" in text.lower() else recip(text)
    letters, pitch = re.findall(r"[A-Ga-g]", text), None
    if letters and "r" not in text and "R" not in text:
        if len(set(letters)) > 1:
            raise InputError(f"{text[:40]!r} is not a kern note.")
        octave = 3 + len(letters) if letters[0].islower() else 4 - len(letters)
        tpc = tpc_of(letters[0], text.count("#") - text.count("-"))
        pitch = (midi_of(tpc, octave), tpc)
    ties = ("[" in text or "_" in text, "]" in text or "_" in text)
    return KernNote(duration, pitch, ties, tuple(v for k, v in _SIGNS.items() if k in text))
