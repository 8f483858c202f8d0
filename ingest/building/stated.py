"""Figures and chord symbols as they stand in a score file, before they have notes and lengths."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

DERIVED = "derived"
"""The word that marks figures and symbols which only show an analysis."""
DERIVED_COLOUR = "#57524B"
"""The same for a person's analysis, where a program keeps nothing but colours."""

BAD_FIGURES = "Figures that cannot be read are left out"
ALTERNATIVE_SYMBOLS = "Alternative chord symbols are left out"
BAD_SYMBOLS = "Chord symbols that cannot be read are left out"


@dataclass(frozen=True, slots=True)
class Row:
    """One place in a stack of figures. It may be empty."""

    figures: tuple[str, ...] = ()
    """Several follow each other over one note, as in `7 6`."""
    line: bool = False
    """A continuation line: after the figure, or else from the stack before."""


@dataclass(slots=True, kw_only=True)
class Stated:
    """Its position is in the draft's units."""

    bar: int
    position: int | Fraction
    place: tuple[int, int]
    """Part and staff."""
    derived: bool = False
    """Whether an export has made it from an analysis, so that it is not the score's own."""
    source: Any = None
    """What it was read from: an XML element, or a line and a spine."""


@dataclass(slots=True, kw_only=True)
class StatedSymbol(Stated):
    text: str
    """As it is written."""
    transposition: int = 0
    """From written to sounding pitch, in fifths."""


@dataclass(slots=True, kw_only=True)
class StatedFigures(Stated):
    rows: tuple[Row, ...]
    """From the top down."""
    line_length: int | Fraction | None = None
    """How far its own lines go, if the file says so. Otherwise they reach over the next note."""
    line_takes_note: bool = False
    """Whether they also cover the note at which they end."""
