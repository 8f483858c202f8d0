"""Analyses: layers of harmonies, cadences, links or labels over one score.

Times are ticks on the score's grid, and notes are positions in the score's `notes`.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar

from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import shown
from scoregraph.theory.pitch import Key

Source = Literal["correction", "annotation", "model"]
SOURCES: tuple[Source, ...] = ("correction", "annotation", "model")
"""In the order of preference."""

CADENCE_TYPES = ("PAC", "IAC", "HC", "DC", "EC", "PC")
LEVELS = ("phrase", "theme", "section")
FUNCTIONS = ("exposition", "development", "recapitulation", "coda")


@dataclass(frozen=True, slots=True)
class Alternative:
    """Another reading of a harmony's span."""

    numeral: str
    """With its changes, as in `V7(4)/ii`."""
    key: Key
    confidence: float | None = None
    """A person's reading has none."""


@dataclass(frozen=True, slots=True)
class Harmony:
    onset_ticks: int
    duration_ticks: int
    chord: Chord
    numeral: str
    six_four: bool = False
    """A cadential six-four, which counts as the dominant in root position."""
    label: str | None = None
    """The annotator's own text."""
    confidence: float | None = None
    alternatives: tuple[Alternative, ...] = ()
    changes: str = ""
    """Suspensions and added, altered or omitted notes, in DCML's figures: the `4` of `V(4)`.

    The plain cadential six-four has none here. `all_changes` has its `64` too.
    """
    pedal: int | None = None
    """The pitch class of a pedal point under the chord."""
    pivot: Alternative | None = None
    """Of a pivot chord, the reading in the key that is left."""

    @property
    def all_changes(self) -> str:
        """The changes, with the `64` of a cadential six-four."""
        return self.changes or ("64" if self.six_four else "")

    @property
    def text(self) -> str:
        """The numeral with its changes, such as `V7(4)/ii`."""
        return shown(self.numeral, self.six_four, self.changes)

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks


@dataclass(frozen=True, slots=True)
class Cadence:
    onset_ticks: int
    type: str
    key: Key | None
    notes: tuple[int, ...]
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Link:
    """Two notes that follow each other in a line or voice."""

    first: int
    second: int
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class ChordNotes:
    """Two or more notes on one stem, from the lowest up."""

    notes: tuple[int, ...]
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class StaffChoice:
    note: int
    staff: int
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Spelling:
    """A note's place on the line of fifths, and the key signature that it stands under."""

    note: int
    tpc: int
    fifths: int
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Segment:
    """A `phrase`, `theme` or `section`."""

    onset_ticks: int
    duration_ticks: int
    level: str
    label: str = ""
    arrival_ticks: int | None = None
    """A phrase's structural end."""
    confidence: float | None = None
    function: str = ""
    """One of `FUNCTIONS`, for a section that lies in that part of a sonata form."""


@dataclass(frozen=True, slots=True)
class Pattern:
    """Something that musicians have a name for, such as a suspension or a Prinner."""

    kind: str
    onset_ticks: int
    duration_ticks: int
    notes: tuple[int, ...] = ()
    """Only those that make the pattern, not all that sound meanwhile."""
    roles: tuple[str, ...] = ()
    """For each of the notes, what it is there, such as `bass` or `resolution`."""
    detail: str = ""
    """What tells it from others of its kind, such as the figures `4-3`."""
    confidence: float | None = None

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks


UNSURE = "unsure"
"""The piece label of a model that abstains. Its confidence is that of the likeliest class."""


@dataclass(frozen=True, slots=True)
class PieceLabel:
    """A statement about the whole piece, such as its difficulty."""

    label: str
    confidence: float | None = None
    classes: tuple[tuple[str, float], ...] = ()
    """All that a model could have said, with their probabilities. It knows of no others."""


Item = (
    Harmony | Cadence | Link | ChordNotes | StaffChoice | Spelling | Segment | Pattern | PieceLabel
)
ItemType = TypeVar("ItemType", bound=Item)

ITEM_TYPES: dict[str, type[Item]] = {
    "harmony": Harmony,
    "cadence": Cadence,
    "form": Segment,
    "lines": Link,
    "voices": Link,
    "chords": ChordNotes,
    "staves": StaffChoice,
    "spelling": Spelling,
    "patterns": Pattern,
}


def item_type(task: str) -> type[Item]:
    """What a task's layers hold. Any task that is not listed labels whole pieces."""
    return ITEM_TYPES.get(task, PieceLabel)


@dataclass(frozen=True)
class Analysis:
    """One layer: what one model or author says about one task."""

    task: str
    source: Source
    items: tuple[Item, ...]
    model: str | None = None
    """The version of the model that made the layer."""
    author: str | None = None
    """Who made a human layer, or the file that it came from."""
    until_ticks: int | None = None
    """Where the layer stops, if it covers only the start of the piece."""
    checked: tuple[int, ...] | None = None
    """For corrections to a model's layer, the times at which a person has decided.

    The items that have a confidence are then still the model's.
    """
    checked_ranges: tuple[tuple[int, int], ...] = ()
    """There too, the starts and ends of the passages that a person has checked in full."""
    made_from: tuple[tuple[str, str], ...] = ()
    """For a model's layer, the task and model version of each layer that went into it."""
    built_on: tuple[str, ...] = ()
    """For a model's patterns, the states of people's layers that they were found on."""
    rejected: tuple[Pattern, ...] = ()
    """For corrections to patterns, the finds that a person has turned down."""

    @cached_property
    def digest(self) -> str:
        """A hash of what the layer says, whoever its author is. Stores keep it."""
        content = (self.source, self.model, self.until_ticks, self.checked, self.items)
        details = (*self.checked_ranges, *self.made_from, *self.built_on, *self.rejected)
        return hashlib.sha256(repr((*content, *details)).encode()).hexdigest()[:16]

    def of(self, kind: type[ItemType]) -> list[ItemType]:
        return [item for item in self.items if isinstance(item, kind)]


def preferred(layers: Sequence[Analysis]) -> list[Analysis]:
    """For each task a correction, else an annotation, else the model's; of equals the last."""
    ranked = sorted(layers, key=lambda layer: -SOURCES.index(layer.source))
    return list({layer.task: layer for layer in ranked}.values())
