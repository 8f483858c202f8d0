"""Scores, layers and edits from the JSON that `asdict` makes of them, without any loss."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from scoregraph.model.analysis import (
    ITEM_TYPES,
    RENAMED_LABELS,
    Analysis,
    Harmony,
    Item,
    ModalCadence,
    PieceLabel,
)
from scoregraph.model.corrections import Edit
from scoregraph.model.former import Former, FormerLayer
from scoregraph.model.harmonies import changes_in_label, with_changes
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Notes
from scoregraph.model.score import Part, Score

_adapter: Callable[[object], TypeAdapter[Any]] = cache(TypeAdapter)


def score_record(score: Score) -> dict[str, Any]:
    """Like `asdict`, with the notes' columns as lists."""
    columns = {name: x.tolist() for name, x in vars(score.notes).items() if x is not None}
    return asdict(score) | {"notes": columns}


def score_from_record(record: dict[str, Any]) -> Score:
    columns: dict[str, Any] = {name: np.array(values) for name, values in record["notes"].items()}
    rebuilt: dict[str, Any] = {
        "notes": Notes(**columns) if len(columns["midi"]) else Notes.from_rows([]),
        "measures": _adapter(tuple[Measure, ...]).validate_python(record["measures"]),
        "parts": tuple(Part(**part) for part in record["parts"]),
        "marks": tuple(Mark(**mark) for mark in record["marks"]),
        "warnings": tuple(record["warnings"]),
    }
    return Score(**record | rebuilt)


def layer_from_record(record: dict[str, Any]) -> Analysis:
    if record["task"] in RENAMED_LABELS and any("label" in item for item in record["items"]):
        record = record | {"task": RENAMED_LABELS[record["task"]]}
    layer: Analysis = _adapter(Analysis).validate_python(record | {"items": ()})
    return replace(layer, items=_items(layer.task, record["items"]))


def edit_from_record(record: dict[str, Any]) -> Edit:
    edit: Edit = _adapter(Edit).validate_python(record | {"items": (), "follow_ups": ()})
    follow_ups = tuple(map(edit_from_record, record.get("follow_ups", ())))
    return replace(edit, items=_items(edit.task, record["items"]), follow_ups=follow_ups)


def former_from_record(record: dict[str, Any]) -> Former:
    layers = []
    for former in record["layers"]:
        layer, added = layer_from_record(former["layer"]), former["added"]
        layers.append(FormerLayer(layer, None if added is None else _items(layer.task, added)))
    return Former(tuple(record["tasks"]), tuple(layers), record["number"], record["until"])


def _items(task: str, records: list[dict[str, Any]]) -> tuple[Item, ...]:
    return tuple(_item(task, record) for record in records)


def _item(task: str, record: dict[str, Any]) -> Item:
    kind = ModalCadence if "goal" in record else ITEM_TYPES.get(task, PieceLabel)
    item: Item = _adapter(kind).validate_python(record)
    if isinstance(item, Harmony) and "changes" not in record:
        # Older records have the figures only in the annotator's text.
        return with_changes(item, changes_in_label(item.label, item.chord))
    return item
