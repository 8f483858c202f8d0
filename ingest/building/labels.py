"""Labels as they stand in a score file, and the places where a file has room for more."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from scoregraph.theory.pitch import Key

Kind = Literal["harmony", "exact", "cadence", "form"]
"""An `exact` label has the whole of a harmony that the file's own syntax comes only near to."""

MAIN_ROW, SECOND_ROW = 1, 2
"""The second row is a model's reading that stands beside a person's."""

MODEL_COLOURS = {MAIN_ROW: "#3B5BA9", SECOND_ROW: "#8A4FA5"}
"""Notation programs keep a label's colour when they save a file, and little else about it."""


@dataclass(frozen=True)
class FileLabel:
    """One element or token of an analysis. Two that say the same at one time are equal."""

    kind: Kind
    text: str
    predicted: bool = False
    row: int = MAIN_ROW
    ticks: int = 0
    key: Key | None = None
    """Where the format gives the key apart from the text, whose degrees are then DCML's."""
    until_ticks: int | None = None
    """For writing the start of a phrase, theme or section: its end."""
    place: tuple[int, int] = field(default=(0, 1), compare=False)
    """Part and staff."""
    source: Any = field(default=None, compare=False)
    """What it was read from: an XML element, or a line and a spine."""


@dataclass(slots=True)
class Anchor:
    """An element or a line of the file, and the time at which it stands, in the draft's units."""

    bar: int
    position: int | Fraction
    place: tuple[int, int]
    source: Any
    unit: int | Fraction = 1
    """What the file counts in here: MusicXML's division, or MEI's beat."""


def row_of_colour(colour: str) -> int | None:
    """The row of a model's label in that colour, such as `#3B5BA9`. `None` for other colours."""
    rows = (row for row, own in MODEL_COLOURS.items() if own[1:] == colour.upper()[-6:])
    return next(rows, None)
