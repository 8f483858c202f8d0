"""The labels that a score had before each change, so that a citation can be followed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from scoregraph.model.analysis import Analysis, Item
from scoregraph.model.corrections import place_of

KEPT_TASKS = ("harmony", "cadence", "form", "figures", "symbols", "keys", "motifs")


@dataclass(frozen=True)
class FormerLayer:
    """A layer as it was, told by how it differs from what it became."""

    layer: Analysis
    """With only the labels that went."""
    added: tuple[Item, ...] | None
    """The labels that came. None if the layer went as a whole."""


@dataclass(frozen=True)
class Former:
    """All the layers that some tasks had before one change."""

    tasks: tuple[str, ...]
    layers: tuple[FormerLayer, ...]
    number: int = 0
    """A score's changes are counted from 1."""
    until: str | None = None
    """The time of the change, in ISO 8601."""


def difference(before: Analysis, after: Analysis) -> FormerLayer:
    """What is needed to get a layer back from its successor."""
    gone, added = _missing_in(after.items, before.items), _missing_in(before.items, after.items)
    return FormerLayer(replace(before, items=gone), added)


def earlier_states(
    layers: Sequence[Analysis], changes: Iterable[Former]
) -> Iterator[tuple[Former, tuple[Analysis, ...]]]:
    """Go back from today's layers through the changes, which come newest first."""
    for change in changes:
        later = {(layer.task, layer.maker): layer.items for layer in layers}
        earlier = [layer for layer in layers if layer.task not in change.tasks]
        for former in change.layers:
            layer, items = former.layer, former.layer.items
            if former.added is not None:
                kept = _missing_in(former.added, later.get((layer.task, layer.maker), ()))
                items = tuple(sorted([*kept, *items], key=place_of)) if items else kept
            earlier.append(replace(layer, items=items))
        layers = tuple(earlier)
        yield change, layers


def _missing_in(known: Sequence[Item], items: Sequence[Item]) -> tuple[Item, ...]:
    labels = {(item, item.origin) for item in known}
    return tuple(item for item in items if (item, item.origin) not in labels)
