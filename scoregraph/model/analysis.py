"""Analyses: layers of harmonies, cadences, links or labels over one score.

Times are ticks on the score's grid, and notes are positions in the score's `notes`.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeVar

from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import shown
from scoregraph.theory.pitch import Key

Source = Literal["correction", "annotation", "notation", "model"]
"""Of a label. `notation` is what the score's own file states, such as its voices."""
LayerSource = Literal["correction", "combined", "annotation", "notation", "model"]
"""The first two are layers of mixed labels: with a person's corrections, and without any."""
SOURCES: tuple[LayerSource, ...] = ("correction", "combined", "annotation", "notation", "model")
"""In the order of preference, where nobody has chosen."""

CADENCE_TYPES = ("PAC", "IAC", "HC", "DC", "EC", "PC")
MODAL_CADENCE_TYPES = ("clausula vera", "authentic", "phrygian", "plagal", "evaded")
MODAL_RULES = "modal-rules"
"""Stands for a model's version in a layer of modal cadences, which no network has a part in."""
CADENCE_ROLES = ("cantizans", "tenorizans", "bassizans")
LEVELS = ("phrase", "theme", "section")
FUNCTIONS = ("exposition", "development", "recapitulation", "coda")


@dataclass(frozen=True, slots=True)
class Origin:
    """Whose a label is."""

    source: Source
    author: str | None = None
    """Of a model's label, the person who has set its key, or has merged its motif."""
    model: str | None = None


@dataclass(frozen=True, slots=True)
class Removal:
    """Where a person has taken a span, a cadence or a boundary away."""

    onset_ticks: int
    author: str | None


@dataclass(frozen=True, slots=True)
class Label:
    """What all items share."""

    origin: Origin | None = field(default=None, kw_only=True, compare=False, repr=False)
    """Only in a combined layer. Ask the layer's `origin_of`, which works for any layer."""


@dataclass(frozen=True, slots=True)
class Alternative:
    """Another reading of a harmony's span."""

    numeral: str
    """With its changes, as in `V7(4)/ii`."""
    key: Key
    confidence: float | None = None
    """A person's reading has none."""


@dataclass(frozen=True, slots=True)
class Harmony(Label):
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
class Cadence(Label):
    onset_ticks: int
    type: str
    key: Key | None
    notes: tuple[int, ...]
    confidence: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ModalCadence(Cadence):
    """One of `MODAL_CADENCE_TYPES`, which voices make and not chords. It has no key."""

    goal: int
    """The pitch class on which it closes."""
    roles: tuple[str, ...] = ()
    """For each of the notes, which of `CADENCE_ROLES` its voice has, or an empty text."""


@dataclass(frozen=True, slots=True)
class Figures(Label):
    """One stack of a figured bass. It lasts until its bass note ends, or its continuation line."""

    onset_ticks: int
    duration_ticks: int
    figures: tuple[str, ...]
    """From the top down, spelled as in `theory/figured_bass.py`."""
    notes: tuple[int, ...] = ()
    """The bass notes under it. The figures count from the first."""
    held: tuple[str, ...] = ()
    """Those of the figures that the score shows only by a line from the stack before."""
    confidence: float | None = None

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks


@dataclass(frozen=True, slots=True)
class ChordSymbol(Label):
    """A chord of a lead sheet. It lasts until the next one, and N.C. has no root and no bass."""

    onset_ticks: int
    duration_ticks: int
    text: str
    """`theory/symbols.py` reads it."""
    root: int | None
    quality: str
    bass: int | None
    notes: tuple[int, ...] = ()
    """Those that sound at its start."""
    confidence: float | None = None

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks


@dataclass(frozen=True, slots=True)
class KeySpan(Label):
    """A stretch in one key, of music that gets no chords."""

    onset_ticks: int
    duration_ticks: int
    key: Key
    confidence: float | None = None

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks


@dataclass(frozen=True, slots=True)
class Link(Label):
    """Two notes that follow each other in a line or voice."""

    first: int
    second: int
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class ChordNotes(Label):
    """Two or more notes on one stem, from the lowest up."""

    notes: tuple[int, ...]
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class StaffChoice(Label):
    note: int
    staff: int
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Spelling(Label):
    """A note's place on the line of fifths, and the key signature that it stands under."""

    note: int
    tpc: int
    fifths: int
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Segment(Label):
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
class Pattern(Label):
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


VARIATIONS = (
    "transposed", "inverted", "augmented", "diminished", "shortened", "extended", "ornamented",
    "other intervals", "other rhythm",
)  # fmt: skip
"""How an occurrence of a motif may differ from the first."""


@dataclass(frozen=True, slots=True)
class Occurrence(Label):
    """One appearance of a motif. The occurrences with one name are the motif."""

    motif: str
    """A model names them `a`, `b` and so on, in the order of their `rank`."""
    onset_ticks: int
    duration_ticks: int
    notes: tuple[int, ...]
    """In the order in which they sound."""
    rank: int = 1
    """Of the motif among those of its score. 1 is the one that an analyst would name first."""
    variation: tuple[str, ...] = ()
    """Those of `VARIATIONS` that tell it from the motif's first occurrence."""
    transposition: int = 0
    """The semitones by which it lies above the first occurrence."""
    confidence: float | None = None
    named_by: str | None = None
    """The person who has given the motif its name. That does not make the occurrence hers."""

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks


UNSURE = "unsure"
"""The piece label of a model that abstains. Its confidence is that of the likeliest class."""


@dataclass(frozen=True, slots=True)
class PieceLabel(Label):
    """A statement about the whole piece, such as its difficulty."""

    label: str
    confidence: float | None = None
    classes: tuple[tuple[str, float], ...] = ()
    """All that a model could have said, with their probabilities. It knows of no others."""


Span = Harmony | Figures | ChordSymbol | KeySpan
"""The items of which only one holds at a time."""
Item = (
    Span
    | Cadence
    | Link
    | ChordNotes
    | StaffChoice
    | Spelling
    | Segment
    | Pattern
    | Occurrence
    | PieceLabel
)
ItemType = TypeVar("ItemType", bound=Item)
SpanType = TypeVar("SpanType", bound=Span)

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
    "motifs": Occurrence,
    "figures": Figures,
    "symbols": ChordSymbol,
    "keys": KeySpan,
}
"""What a task's layers hold. Any task that is not listed labels whole pieces."""
RENAMED_LABELS = {
    task: f"{task} label" for task in ("patterns", "motifs", "figures", "symbols", "keys")
}
"""What a piece label is called now that a release has stored under the name of a later task."""
SPAN_TASKS = tuple(task for task, kind in ITEM_TYPES.items() if issubclass(kind, Span))


@dataclass(frozen=True)
class Analysis:
    """One layer: what one model or author says about one task, or several of them combined."""

    task: str
    source: LayerSource
    items: tuple[Item, ...]
    model: str | None = None
    """The version of the model that made the layer."""
    author: str | None = None
    """The person who made an annotation, or its corpus's credit."""
    until_ticks: int | None = None
    """The last tick that the layer covers, if it stops before the piece does."""
    checked: tuple[int, ...] | None = None
    """For a combined layer with a model's labels, the times at which a person has decided."""
    checked_ranges: tuple[tuple[int, int], ...] = ()
    """There too, the passages that a person has checked in full, or has annotated."""
    made_from: tuple[tuple[str, str], ...] = ()
    """For a model's layer, the task and model version of each layer that went into it."""
    built_on: tuple[str, ...] = ()
    """For a model's patterns, the states of people's layers that they were found on."""
    rejected: tuple[Pattern | Occurrence, ...] = ()
    """For corrections to patterns or motifs, the finds that a person has turned down."""
    removals: tuple[Removal, ...] = ()
    """Of a combined layer. What is not there may be a person's decision too."""
    from_ticks: int = 0
    """The first tick that the layer covers."""
    gaps: tuple[tuple[int, int], ...] = ()
    """The passages between its first and last tick that an annotation leaves out."""
    file: str | None = None
    """The name of the file that an annotation came from."""
    file_key: str | None = field(default=None, compare=False)
    """The hash of that file. Stores up to format 5 did not keep it."""
    format: str | None = None
    """`DCML` for an annotation that stands in a score's file in DCML's syntax."""
    added_by: str | None = None
    """The name of the token with which an annotation was added."""
    fits: bool = True
    """False for an annotation whose harmonies are not those of the notes."""
    chosen: bool = field(default=False, compare=False)
    """Whether it stays preferred whatever comes later: by a person's choice, or as the first."""

    @property
    def is_combined(self) -> bool:
        """Whether the layer is made of others, so that each label has its own origin."""
        return self.source in ("correction", "combined")

    @property
    def is_partial(self) -> bool:
        """Whether it says nothing of some of the piece."""
        return bool(self.from_ticks or self.until_ticks is not None or self.gaps)

    @property
    def maker(self) -> tuple[str, str | None, str | None]:
        """What tells the layer from the others of its task, and joins those of one file."""
        return ("combined" if self.is_combined else self.source, self.author, self.file)

    @cached_property
    def digest(self) -> str:
        """A hash of what the layer says, whoever its author is. Stores keep it."""
        said: list[object] = [self.source, self.model, self.until_ticks, self.checked, self.items]
        said += [*self.checked_ranges, *self.made_from, *self.built_on, *self.rejected, *self.gaps]
        if self.from_ticks:
            said.append(self.from_ticks)
        if self.is_combined:
            said += [*(item.origin for item in self.items), *self.removals]
        return hashlib.sha256(repr(tuple(said)).encode()).hexdigest()[:16]

    def of(self, kind: type[ItemType]) -> list[ItemType]:
        return [item for item in self.items if isinstance(item, kind)]

    def origin_of(self, item: Item) -> Origin:
        """The source of one of the layer's labels, with its author or its model's version.

        An edit that nobody has signed leaves its labels without an origin. Only a model's have a
        confidence then.
        """
        if self.source == "correction" or self.source == "combined":
            return item.origin or Origin("correction" if item.confidence is None else "model")
        return Origin(self.source, self.author, self.model)

    def source_of(self, item: Item) -> Source:
        """Whether one of the layer's labels is a person's, the notation's or a model's."""
        return self.origin_of(item).source

    def with_origins(self) -> list[Item]:
        """The labels, each with its origin, so that they can be mixed with others."""
        return [replace(item, origin=self.origin_of(item)) for item in self.items]


def preferred(layers: Sequence[Analysis]) -> list[Analysis]:
    """For each task, the layer that counts.

    That is the combined one, else the chosen one, else the last annotation that fits the notes,
    else what the notation states, else the model's.
    """
    candidates = [layer for layer in layers if layer.fits or layer.chosen]
    ranked = sorted(candidates, key=lambda x: (x.is_combined, x.chosen, -SOURCES.index(x.source)))
    return list({layer.task: layer for layer in ranked}.values())


def base_layers(layers: Sequence[Analysis]) -> list[Analysis]:
    """For each task, the layer that would count without corrections, and that they stand on."""
    return preferred([layer for layer in layers if not layer.is_combined])
