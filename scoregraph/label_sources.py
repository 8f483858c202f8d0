"""Whose labels a match rests on, as the columns of a table or in words."""

from collections.abc import Mapping, Sequence
from typing import Any

Sources = Sequence[Mapping[str, Any]]
"""Each has a `task`, a `source` and a `confidence`, as in the answer of a search."""

_TASKS = ("harmony", "cadence", "patterns", "form", "lines", "figures", "symbols", "keys", "motifs")
SOURCE_COLUMNS = tuple(f"{task}_{part}" for task in _TASKS for part in ("source", "confidence"))


def with_source_columns(match: Mapping[str, Any]) -> dict[str, Any]:
    """A match with `SOURCE_COLUMNS` for its `sources`. Those of one task are joined by `+`."""
    row = {name: value for name, value in match.items() if name != "sources"}
    for task in _TASKS:
        own = [entry for entry in match["sources"] if entry["task"] == task]
        confidences = [entry["confidence"] for entry in own if entry["confidence"] is not None]
        row[f"{task}_source"] = "+".join(entry["source"] for entry in own) or None
        row[f"{task}_confidence"] = min(confidences, default=None)
    return row


def sources_in_words(sources: Sources) -> str:
    """Such as `harmony: annotation, cadence: model 47%`."""
    words = []
    for entry in sources:
        share = "" if entry["confidence"] is None else f" {entry['confidence']:.0%}"
        words.append(f"{entry['task']}: {entry['source']}{share}")
    return ", ".join(words)
