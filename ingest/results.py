"""What readers return."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from scoregraph.combining import combined, with_combined
from scoregraph.model.analysis import Analysis, Cadence, Harmony, Segment
from scoregraph.model.corrections import Edit, signed
from scoregraph.model.score import Score

Timed = Harmony | Cadence | Segment
"""The labels that files of analyses hold."""

_LISTED = 12


@dataclass(frozen=True)
class Transcript:
    """What one row of a file's labels says, before it is known whose each label is."""

    layers: tuple[Analysis, ...] = ()
    warnings: tuple[str, ...] = ()
    analyst: str | None = None
    predicted: frozenset[Timed] = frozenset()
    """The labels that the file marks as a model's."""
    stated: Mapping[str, int] = field(default_factory=dict)
    """For a task, a time up to which the file says that it goes on, even without a new label."""
    labels_every_note: bool = False
    """If so, no chord has been stretched over measures that the file leaves out."""
    outside: int = 0
    """How many labels are left out since they lie beyond the score's end."""
    figures_and_symbols: "Annotations | None" = None
    """Those of a score file. They are its own, whoever has made its analysis."""


@dataclass(frozen=True)
class FileEdit:
    """A label that a person has set or removed in an export."""

    task: str
    item: Timed
    remove: bool = False
    replaces: Timed | None = None
    """The label that the export had in its place."""
    author: str | None = None
    """`None` for whoever brings the file."""
    carried: bool = False
    """Whether it was a correction in the export already, and has not been touched."""
    copy: str = ""
    """The hash of the export in which it stands, as in `Annotations.copies`."""

    @property
    def edit(self) -> Edit:
        """As if it had been typed on the page, where a label keeps no text of a file."""
        item = replace(self.item, label=None) if isinstance(self.item, Harmony) else self.item
        return Edit(self.task, (replace(item, confidence=None),), self.remove)


@dataclass(frozen=True)
class Annotations:
    """What one file gives a score."""

    layers: tuple[Analysis, ...] = ()
    warnings: tuple[str, ...] = ()
    edits: tuple[FileEdit, ...] = ()
    exported: bool = False
    """Whether the layers are copies of those in an export, and so keep their authors."""
    copies: Mapping[str, str | None] = field(default_factory=dict)
    """Of each export that is here whole, a hash that editing leaves alone, and its analyst."""


@dataclass(frozen=True)
class Reading:
    score: Score
    annotations: tuple[Analysis, ...] = ()
    predicted: tuple[Analysis, ...] = ()
    """The labels in the score's files that are a model's. They are never stored."""
    edits: tuple[FileEdit, ...] = ()
    copies: Mapping[str, str | None] = field(default_factory=dict)
    """As in `Annotations`."""

    def with_edits(self, layers: Sequence[Analysis]) -> tuple[Analysis, ...]:
        """Layers of the score with their combined ones, which have the files' edits on top."""
        edits = [signed(found.edit, found.author) for found in self.edits]
        tasks = dict.fromkeys(edit.task for edit in edits)
        made = (combined(self.score, task, layers, edits) for task in tasks)
        return with_combined(self.score, [*layers, *(layer for layer in made if layer)])


def timed_items(layers: Iterable[Analysis]) -> list[Timed]:
    """The harmonies, cadences and segments of some layers."""
    return [item for layer in layers for item in layer.items if isinstance(item, Timed)]


def in_measures(numbers: Iterable[str]) -> str:
    """`measures 3, 7 and 12 more`, for a warning."""
    distinct = list(dict.fromkeys(numbers))
    more = f" and {len(distinct) - _LISTED} more" if distinct[_LISTED:] else ""
    word = "measures" if len(distinct) > 1 else "measure"
    return f"{word} {', '.join(distinct[:_LISTED])}{more}"
