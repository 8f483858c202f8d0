"""Scores and analyses as JSON without any loss, for backups."""

from dataclasses import asdict, fields, replace
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from scoregraph.model.analysis import Analysis, Harmony, Item, Pattern, Removal, item_type
from scoregraph.model.corrections import Edit
from scoregraph.model.harmonies import changes_in_label, with_changes
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Notes
from scoregraph.model.patterns import FORMER_LABEL
from scoregraph.model.score import Part, Score

PATTERNS = TypeAdapter(tuple[Pattern, ...])
REMOVALS = TypeAdapter(tuple[Removal, ...])
_MEASURES = TypeAdapter(tuple[Measure, ...])


def score_record(score: Score) -> dict[str, Any]:
    record = {field.name: getattr(score, field.name) for field in fields(score)}
    return record | {
        "notes": {k: v.tolist() for k, v in vars(score.notes).items() if v is not None},
        "measures": _MEASURES.dump_python(score.measures),
        "parts": [asdict(part) for part in score.parts],
        "marks": [asdict(mark) for mark in score.marks],
    }


def score_from_record(record: dict[str, Any]) -> Score:
    columns: dict[str, Any] = {name: np.array(values) for name, values in record["notes"].items()}
    rebuilt: dict[str, Any] = {
        "notes": Notes(**columns) if len(columns["midi"]) else Notes.from_rows([]),
        "measures": _MEASURES.validate_python(record["measures"]),
        "parts": tuple(Part(**part) for part in record["parts"]),
        "marks": tuple(Mark(**mark) for mark in record["marks"]),
        "warnings": tuple(record["warnings"]),
    }
    return Score(**record | rebuilt)


def layer_record(layer: Analysis) -> dict[str, Any]:
    return asdict(layer)


def layer_from_record(record: dict[str, Any]) -> Analysis:
    if record["task"] == "patterns" and any("label" in item for item in record["items"]):
        record = record | {"task": FORMER_LABEL}
    checked = None if record["checked"] is None else tuple(record["checked"])
    pairs: dict[str, Any] = {
        name: tuple(map(tuple, record.get(name, ())))
        for name in ("checked_ranges", "gaps", "made_from")
    }
    return replace(
        Analysis(**record | pairs),
        items=_items(record),
        checked=checked,
        built_on=tuple(record.get("built_on", ())),
        rejected=PATTERNS.validate_python(record.get("rejected", ())),
        removals=REMOVALS.validate_python(record.get("removals", ())),
    )


def edit_record(edit: Edit) -> dict[str, Any]:
    return asdict(edit)


def edit_from_record(record: dict[str, Any]) -> Edit:
    span = record.get("checked_range")
    return replace(
        Edit(**record),
        items=_items(record),
        checked_range=span and tuple(span),
        withdrawn=tuple(map(tuple, record.get("withdrawn", ()))),
        follow_ups=tuple(map(edit_from_record, record.get("follow_ups", ()))),
    )


def _items(record: dict[str, Any]) -> tuple[Item, ...]:
    return tuple(_item(record["task"], item) for item in record["items"])


def _item(task: str, record: dict[str, Any]) -> Item:
    item = _adapter(task).validate_python(record)
    if isinstance(item, Harmony) and "changes" not in record:
        # Older records have the figures only in the annotator's text.
        return with_changes(item, changes_in_label(item.label, item.chord))
    return item


@cache
def _adapter(task: str) -> TypeAdapter[Item]:
    return TypeAdapter(item_type(task))
