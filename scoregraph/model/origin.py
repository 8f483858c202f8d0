"""Whose a label is."""

from dataclasses import replace

from scoregraph.model.analysis import Analysis, Item, Origin, Source


def origin_of(layer: Analysis, item: Item) -> Origin:
    """The source of one of the layer's labels, with its author or its model's version."""
    if layer.source == "annotation" or layer.source == "model":
        return Origin(layer.source, layer.author, layer.model)
    # Formats 1 and 5 kept no origins, and only a model's labels had a confidence.
    return item.origin or Origin("correction" if item.confidence is None else "model")


def source_of(layer: Analysis, item: Item) -> Source:
    """Whether one of the layer's labels is a correction, an annotation or a model's."""
    return origin_of(layer, item).source


def with_origins(layer: Analysis) -> list[Item]:
    """The layer's labels, each with its origin, so that they can be mixed with others."""
    return [replace(item, origin=origin_of(layer, item)) for item in layer.items]
