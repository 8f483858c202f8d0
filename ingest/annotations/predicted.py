"""Keeping the labels that an export marks as a model's apart from a person's."""

import re
from collections.abc import Callable
from dataclasses import replace

from ingest.results import Annotations
from scoregraph.model.analysis import Analysis, Cadence, Harmony, Segment
from scoregraph.theory.romantext import MODEL_CREDIT

Timed = Harmony | Cadence | Segment

_CREDIT = re.compile(rf"{MODEL_CREDIT}\b ?([^\s,]*),? ?", re.IGNORECASE)


def credited_model(analyst: str | None) -> str | None:
    """The version of the model that a file names as its analyst, if it names one."""
    found = _CREDIT.search(analyst or "")
    return (found[1] or "unknown") if found else None


def split_predicted(found: Annotations, is_predicted: Callable[[Timed], bool]) -> Annotations:
    """Move the predicted items into `model` layers, which come last.

    What is left of such a layer says nothing about the rest of the piece, so it gets `checked`.
    """
    human, predicted = [], []
    for layer in found.layers:
        items = [item for item in layer.items if isinstance(item, Timed)]
        own = tuple(item for item in items if not is_predicted(item))
        author = _CREDIT.sub("", layer.author or "").strip(", ") or None
        if len(own) == len(items):
            human.append(replace(layer, author=author))
            continue
        if own:
            times = tuple(sorted({item.onset_ticks for item in own}))
            human.append(replace(layer, items=own, author=author, checked=times))
        model = credited_model(layer.author) or "unknown"
        guesses = tuple(item for item in items if is_predicted(item))
        predicted.append(Analysis(layer.task, "model", guesses, model))
    return replace(found, layers=(*human, *predicted))


def without_predicted(found: Annotations, name: str) -> Annotations:
    """Only what people said, with a warning for the rest. `name` is the file's."""
    count = sum(len(layer.items) for layer in found.layers if layer.source == "model")
    if not count:
        return found
    warning = f"{name}: Labels that the file marks as a model's are left out ({count} of them)."
    layers = tuple(layer for layer in found.layers if layer.source != "model")
    return Annotations(layers, (*found.warnings, warning))
