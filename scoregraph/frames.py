"""Notes and labels as pandas frames, whose columns are the same with and without rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from scoregraph.model.meter import Meter

NOTE_COLUMNS = ("id", "onset", "duration", "midi", "name", "part", "staff", "voice", "grace")

_ITEM_COLUMNS = {
    "harmony": (
        "onset", "duration", "numeral", "key", "tonicized_key", "root", "quality", "inversion",
        "six_four", "alternatives", "label", "confidence", "changes", "pedal", "pivot",
    ),
    "cadence": ("onset", "type", "key", "notes", "confidence"),
    "figures": ("onset", "duration", "figures", "held", "notes"),
    "symbols": ("onset", "duration", "text", "root", "quality", "bass", "notes"),
    "keys": ("onset", "duration", "key", "confidence"),
    "form": ("onset", "duration", "level", "label", "arrival", "confidence", "function"),
    "patterns": ("onset", "duration", "kind", "detail", "notes", "roles", "confidence"),
    "motifs": (
        "onset", "duration", "motif", "rank", "notes", "variation", "transposition", "confidence",
        "named_by",
    ),
    "lines": ("from", "to", "confidence"),
    "voices": ("from", "to", "confidence"),
    "chords": ("notes", "confidence"),
    "staves": ("note", "staff", "confidence"),
    "spelling": ("note", "name", "fifths", "confidence"),
}  # fmt: skip
_PIECE_LABEL_COLUMNS = ("label", "classes", "confidence")


def frame_of(records: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """A row per record, with `columns` first and then any others that the records have."""
    names = dict.fromkeys([*columns, *(name for record in records for name in record)])
    return pd.DataFrame(list(records), columns=list(names))


def item_frame(task: str, records: Sequence[Mapping[str, Any]], *more: str) -> pd.DataFrame:
    """A row per item of a layer, from its records in the JSON document, with `more` columns."""
    return frame_of(records, (*_ITEM_COLUMNS.get(task, _PIECE_LABEL_COLUMNS), *more))


def with_places(frame: pd.DataFrame, measures: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """With each onset's `measure` and `beat` in front, by the measures of the JSON document."""
    if "onset" not in frame:
        return frame
    bars, onsets = pd.DataFrame(list(measures)), frame["onset"].to_numpy(float)
    bars["unit"] = [float(Meter.parse(time).beat_quarters) for time in bars["time"]]
    own = bars.iloc[np.maximum(bars["onset"].searchsorted(onsets, side="right") - 1, 0)]
    beats = 1 + (onsets - own["onset"] + own["lead"]) / own["unit"]
    frame.insert(0, "measure", pd.Series(own["number"].tolist(), dtype=str))
    # Equal places in two measures are to be equal numbers, also within a triplet.
    frame.insert(1, "beat", beats.to_numpy().round(9))
    return frame
