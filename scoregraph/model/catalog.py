"""What a library knows about a score beside its notes."""

from dataclasses import dataclass, field

from scoregraph.model.idioms import Idiom

ROLE_FAMILIES = ("tonal", "voices", "spelling", "form", "motifs", "classify")
ROLES = ("train", "valid", "test")


@dataclass(frozen=True)
class Entry:
    """A row of a manifest. What is `None` stays as the file or an earlier ingest gave it."""

    corpus: str | None = None
    title: str | None = None
    composer: str | None = None
    year: int | None = None
    work: str | None = None
    """Shared by all editions of the same music, so that none of a test piece is trained on."""
    roles: dict[str, str] = field(default_factory=dict)
    """The role in each family of tasks; an empty one withdraws it."""
    labels: dict[str, str] = field(default_factory=dict)
    """Piece labels, such as `difficulty`."""
    labelled_until: float | None = None
    """The time in quarters up to which the cadence table beside the file is complete."""
    grid: int | None = None
    """The note value that a performance is rounded to, such as 16."""
    year_end: int | None = None
    """The last year, where `year` is the first of a range."""
    collected: bool = False
    """Whether the score is one of the corpus's public collection, and so has its licence."""
    idiom: Idiom | None = None
    """A choice for the score, which goes before what its notes say."""
