"""Whose a label is."""

import math
from collections.abc import Sequence
from dataclasses import replace

from scoregraph.model.analysis import Analysis, Item, Origin, Source


def origin_of(layer: Analysis, item: Item) -> Origin:
    """The source of one of the layer's labels, with its author or its model's version.

    An edit that nobody has signed leaves its labels without an origin. Only a model's have a
    confidence then.
    """
    if layer.source == "correction" or layer.source == "combined":
        return item.origin or Origin("correction" if item.confidence is None else "model")
    return Origin(layer.source, layer.author, layer.model)


def source_of(layer: Analysis, item: Item) -> Source:
    """Whether one of the layer's labels is a person's, the notation's or a model's."""
    return origin_of(layer, item).source


def removers(
    layers: Sequence[Analysis], start: int = 0, end: float = math.inf
) -> list[tuple[str, Origin]]:
    """Who has taken labels away between two times, each with the task."""
    return [
        (layer.task, Origin("correction", removal.author))
        for layer in layers
        for removal in layer.removals
        if start <= removal.onset_ticks < end
    ]


def with_origins(layer: Analysis) -> list[Item]:
    """The layer's labels, each with its origin, so that they can be mixed with others."""
    return [replace(item, origin=origin_of(layer, item)) for item in layer.items]
