"""Figures, chord symbols, a melody's keys and motifs' names, as the formats' editors take them."""

from dataclasses import dataclass

from ingest.building.labels import MAIN_ROW, MODEL_COLOURS
from ingest.building.stated import DERIVED_COLOUR


@dataclass(frozen=True, kw_only=True)
class Addition:
    """Its times are in the ticks of the movement that it is added to."""

    ticks: int
    place: tuple[int, int]
    """Part and staff."""
    derived: bool = False
    """Whether it only shows an analysis, and must not be read as the score's own."""
    predicted: bool = False
    beside: bool = False
    """Whether the score has such signs of its own, which it has to keep clear of."""

    @property
    def colour(self) -> str | None:
        """The score's own signs have none."""
        if self.predicted:
            return MODEL_COLOURS[MAIN_ROW]
        return DERIVED_COLOUR if self.derived else None


@dataclass(frozen=True, kw_only=True)
class NewStack(Addition):
    """Some formats have a line for each bass note, and others give the first stack its length."""

    rows: tuple[str, ...]
    """From the top down, each a figure or `LINE_FIGURE`."""
    until_ticks: int
    """The start of the next bass note, or the end of its item."""
    goes_on: tuple[bool, ...]
    """For each row, whether the next stack has a line there."""
    continues: bool
    """Whether it only has the lines of an earlier stack."""
    last_note_ticks: int
    """The start of the last bass note of its item, or else its own."""
    end_ticks: int
    """That of its item."""


@dataclass(frozen=True, kw_only=True)
class NewSymbol(Addition):
    """At the pitch at which its staff is written."""

    text: str


@dataclass(frozen=True, kw_only=True)
class NewKey(Addition):
    """Words such as `Bb major`. They are for the eye, and are not read back."""

    text: str


@dataclass(frozen=True, kw_only=True)
class MotifName(Addition):
    """Words over the first note of an occurrence. They are not read back either."""

    text: str
    motif_colour: str

    @property
    def colour(self) -> str:
        """That of the motif's notes."""
        return self.motif_colour
