"""Whose an item is."""

from scoregraph.model.analysis import Analysis, Item, Source


def source_of(layer: Analysis, item: Item) -> Source:
    """In a corrected layer, the items that still have a confidence are the model's."""
    if layer.source == "correction" and item.confidence is not None:
        return "model"
    return layer.source
