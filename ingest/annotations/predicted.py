"""Keeping the labels that an export marks as a model's apart from a person's."""

import re
from dataclasses import replace

from ingest.results import Annotations
from scoregraph.theory.romantext import MODEL_CREDIT, PARTLY_PREDICTED

_CREDIT = re.compile(rf"{MODEL_CREDIT}\b ?([^\s,]*),? ?", re.IGNORECASE)


def credited_model(analyst: str | None) -> str | None:
    """The version of the model that a file names as its analyst, if it names one."""
    found = _CREDIT.search(analyst or "")
    return (found[1] or "unknown") if found else None


def without_model_credit(analyst: str | None) -> str | None:
    """The people among a file's analysts."""
    names = _CREDIT.sub("", analyst or "").replace(PARTLY_PREDICTED, "").split(",")
    return ",".join(name for name in names if name.strip()).strip() or None


def without_predicted(found: Annotations, name: str) -> Annotations:
    """Only what people said. Unless some labels were edited, a warning names the rest.

    `name` is the file's.
    """
    count = sum(len(layer.items) for layer in found.layers if layer.source == "model")
    layers = tuple(layer for layer in found.layers if layer.source != "model")
    warning = f"{name}: Labels that the file marks as a model's are left out ({count} of them)."
    if not found.exported:
        warning += " The file has no export record, so edits to them cannot be told."
    warnings = (warning,) if count and not found.edits else ()
    return replace(found, layers=layers, warnings=(*found.warnings, *warnings))
