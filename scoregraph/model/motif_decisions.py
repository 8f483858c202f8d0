"""What a person has decided about motifs, as the log of corrections keeps it.

A model's letters mean other motifs after each reanalysis, so a decision never relies on a name.
It holds the notes of the motifs that it is about.
"""

from dataclasses import dataclass
from typing import Literal

from scoregraph.model.analysis import Occurrence

Action = Literal["name", "merge", "confirm", "reject", "add", "move", "new"]


@dataclass(frozen=True)
class Anchor:
    """A motif that a person has worked on."""

    key: str
    """The same in all her decisions on it, so that each of them can be undone alone."""
    name: str
    """As it was shown at this decision."""
    seen: tuple[Occurrence, ...] = ()
    """Its occurrences before the first decision, with their origins. Her own motif has none."""


@dataclass(frozen=True)
class MotifDecision:
    """What an edit does with its occurrences."""

    action: Action
    motifs: tuple[Anchor, ...] = ()
    """The one that is decided on or added to. A merger's second is the one that goes into it.

    A check has one for each motif in its passage.
    """
    leaves: Anchor | None = None
    """The motif out of which one occurrence is rejected or moved, with all that it had then."""
    name: str | None = None
    """That she gives."""
    is_whole: bool = False
    """Whether it is about a motif, and not about some of its occurrences."""

    @property
    def judges_occurrences(self) -> bool:
        """Naming and merging do not say whether an occurrence is right."""
        return self.action not in ("name", "merge")
