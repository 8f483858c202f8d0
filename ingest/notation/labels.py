"""The text that stands above and below the staves: numerals, cadences and dynamics."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ingest.notation.analysis_labels import analysis_labels
from ingest.notation.sheet import Sheet
from scoregraph.model.analysis import Analysis


@dataclass(frozen=True)
class Label:
    kind: str
    """A task, `dynamic` or `fermata`."""
    ticks: int
    text: str
    staff: int
    """An index into the sheet's staves."""
    id: str | None = None
    """Such as `harmony-3`: the task, and the item's position in its layer.

    A second layer of the task has `harmony2-3`.
    """
    row: int | None = None
    predicted: bool = False
    """Whether it is a model's."""

    @property
    def below(self) -> bool:
        return self.kind in ("harmony", "dynamic")


def labels_by_measure(sheet: Sheet, layers: Sequence[Analysis]) -> dict[int, list[Label]]:
    score, lowest = sheet.score, len(sheet.staves) - 1
    labels = [
        Label(mark.kind, mark.onset_ticks, mark.text, sheet.staff_index[mark.part, mark.staff])
        for mark in score.marks
        if mark.kind in ("dynamic", "fermata") and mark.note is None
        if (mark.part, mark.staff) in sheet.staff_index
    ]
    start, end = (score.measures[bar] for bar in (sheet.bars[0], sheet.bars[-1]))
    # Figures and chord symbols have elements of their own, which the formats' editors add.
    worded = [layer for layer in layers if layer.task in ("harmony", "cadence", "form")]
    for own in analysis_labels(score, worded, start.onset_ticks, end.offset_ticks):
        if own.part_of:
            continue
        staff, row = (lowest, own.row) if own.kind == "harmony" else (0, None)
        predicted = own.origin == "predicted"
        labels.append(Label(own.kind, own.ticks, own.text, staff, own.id, row, predicted))
    found = defaultdict(list)
    places = score.locate(np.array([label.ticks for label in labels], dtype=np.int64))
    for label, position in zip(labels, places.measure_index.tolist(), strict=True):
        found[position].append(label)
    return found
