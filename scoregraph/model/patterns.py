"""What the store and people's edits must know of patterns, whatever has found them."""

from collections.abc import Iterable, Sequence

from scoregraph.model.analysis import Item, Pattern

BASIS = ("cadence", "harmony", "lines")
"""The tasks on whose preferred layers patterns are found."""

OUTSIDE_KINDS = (
    "passing", "neighbour", "suspension", "retardation", "anticipation", "appoggiatura", "escape",
    "pedal",
)  # fmt: skip
"""Each is about one note outside the chord, which comes first in its `notes`."""


def same_find(one: Pattern, other: Pattern) -> bool:
    """Whether two patterns make the same claim, though another model may place it a little aside.

    A note has one type under a chord, so here two types of one note count as the same claim.
    """
    if one.onset_ticks >= other.offset_ticks or other.onset_ticks >= one.offset_ticks:
        return False
    if one.kind in OUTSIDE_KINDS and other.kind in OUTSIDE_KINDS:
        return one.notes[:1] == other.notes[:1]
    fewer = min(len(one.notes), len(other.notes))
    shared = len(set(one.notes) & set(other.notes))
    return one.kind == other.kind and (not fewer or 2 * shared > fewer)


def with_pattern(items: Iterable[Item], new: Pattern, *, remove: bool) -> list[Item]:
    """A pattern takes the place of the same find. Rejecting one type of a note leaves another."""

    def gives_way(old: Pattern) -> bool:
        return same_find(old, new) and (not remove or old.kind == new.kind)

    kept: list[Item] = [x for x in items if isinstance(x, Pattern) and not gives_way(x)]
    return kept if remove else [*kept, new]


def rejected_patterns(decisions: Sequence[tuple[Pattern, bool]]) -> tuple[Pattern, ...]:
    """Of patterns that a person has set, or with `True` removed, those that stay removed."""
    rejected: list[Pattern] = []
    for pattern, removed in decisions:
        rejected = [x for x in rejected if x.kind != pattern.kind or not same_find(x, pattern)]
        if removed:
            rejected.append(pattern)
    return tuple(rejected)
