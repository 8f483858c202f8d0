"""What a file says of the order and the tempo of playing, before it is understood."""

import html
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from scoregraph.model.meter import Jump

SEGNO, CODA, FERMATA = "\U0001d10b", "\U0001d10c", "\U0001d110"

END_OF_BAR = 10**18
"""A position at the closing barline, however long the measure turns out to be."""

_LONGEST = 300
"""Characters. A longer text is a remark or a verse."""
_GLYPHS = {
    "segno": SEGNO, "segnoSerpent1": SEGNO, "segnoSerpent2": SEGNO, "coda": CODA,
    "codaSquare": CODA, "fermataAbove": FERMATA, "dalSegno": "D.S.", "daCapo": "D.C.",
    "metNoteWhole": "\U0001d15d", "metNoteHalfUp": "\U0001d15e", "metNoteQuarterUp": "♩",
    "metNote8thUp": "♪", "metNote16thUp": "\U0001d161", "metAugmentationDot": ".",
    "unicodeNoteWhole": "\U0001d15d", "unicodeNoteHalfUp": "\U0001d15e",
    "unicodeNoteQuarterUp": "♩", "unicodeNote8thUp": "♪", "unicodeAugmentationDot": ".",
}  # fmt: skip
_CODES = str.maketrans(
    {
        "\ue047": SEGNO, "\ue04a": SEGNO, "\ue04b": SEGNO, "\ue048": CODA, "\ue049": CODA,
        "\ue4c0": FERMATA, "\ue045": "D.S.", "\U0001d109": "D.S.", "\ue046": "D.C.",
        "\U0001d10a": "D.C.",
    }
)  # fmt: skip


@dataclass(slots=True)
class Direction:
    """Words or a sign above the staff. Its position is in the draft's units."""

    bar: int
    position: int | Fraction
    text: str = ""
    """As it is printed, with signs and metronome marks in Unicode."""
    sign: Jump | Literal["double bar", "fermata", "part"] | None = None
    """What the file states apart from words. A `fermata` stands on a barline."""
    name: str = ""
    """Of a segno, or of the one that a jump leads to, or of a part."""
    is_tempo: bool = False
    """Whether the file calls the words a tempo."""
    playback: float = 0
    """The quarters a minute that it tells a program to play."""
    part: int = 0


@dataclass
class Expansion:
    """A file's own list of its sections as they are played, each as positions of measures."""

    sections: list[range]
    with_repeats: bool = False
    """Whether each section is played with the repeats that it has inside."""


class LabelledJump(NamedTuple):
    """A jump as MuseScore and DCML's tables have it, with the labels of its markers."""

    bar: int
    to: str
    until: str
    continue_at: str


def glyph(name: str) -> str:
    """The character for one of SMuFL's names, or a space for a sign that says nothing here."""
    return _GLYPHS.get(name, " ")


def printed(text: str) -> str:
    """On one line, and without the markup that MuseScore leaves in the words that it exports."""
    if len(text) > 10 * _LONGEST:
        return ""
    text = re.sub(r"<sym>(\w*)</sym>", lambda found: glyph(found[1]), html.unescape(text))
    text = " ".join(re.sub(r"</?[a-z][^<>]*>", "", text).translate(_CODES).split())
    return text if len(text) <= _LONGEST else ""


def labelled_signs(
    markers: Sequence[tuple[int, str]], jumps: Sequence[LabelledJump]
) -> Iterator[Direction]:
    """A marker, given by its measure and label, is whatever the jumps use it for."""
    roles: dict[str, set[Jump]] = {}
    for bar, to, until, continue_at in jumps:
        jump = LabelledJump(bar, _label(to), _label(until), _label(continue_at))
        if jump.to in ("start", ""):
            yield Direction(jump.bar, 0, sign="da capo")
        else:
            yield Direction(jump.bar, 0, sign="dal segno", name=jump.to)
        roles.setdefault(jump.to, set()).add("segno")
        roles.setdefault(jump.until, set()).add("to coda" if jump.continue_at else "fine")
        roles.setdefault(jump.continue_at, set()).add("coda")
    usual: dict[str, set[Jump]] = {
        "segno": {"segno"}, "varsegno": {"segno"}, "fine": {"fine"}, "coda": {"coda"},
        "codab": {"coda"}, "varcoda": {"coda"}, "codetta": {"coda"},
    }  # fmt: skip
    for bar, text in markers:
        label = _label(text)
        for role in sorted(roles.get(label, usual.get(label, ())) if label else ()):
            yield Direction(bar, 0, sign=role, name=label)


def _label(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip(". ")
