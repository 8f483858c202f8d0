"""The text that stands above and below the staves: numerals, cadences and dynamics."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scoregraph.model.analysis import Analysis, Cadence, Harmony, Segment
from scoregraph.notation.sheet import Sheet
from scoregraph.theory.numerals import shown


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
    seen: Counter[str] = Counter()
    for layer in layers:
        seen[layer.task] += 1
        key, row = None, seen[layer.task]
        for index, item in enumerate(layer.items):
            if not start.onset_ticks <= getattr(item, "onset_ticks", -1) < end.offset_ticks:
                continue
            name = f"{layer.task}{row if row > 1 else ''}-{index}"
            if isinstance(item, Harmony):
                text = shown(item.numeral, item.six_four)
                if item.chord.key != key:
                    text = f"{item.chord.key}: {text}"
                key = item.chord.key
                labels.append(Label("harmony", item.onset_ticks, text, lowest, name, row))
            elif isinstance(item, Cadence):
                labels.append(Label("cadence", item.onset_ticks, item.type, 0, name))
            elif isinstance(item, Segment) and item.label and item.level == "section" and row == 1:
                labels.append(Label("form", item.onset_ticks, item.label, 0, name))
    found = defaultdict(list)
    places = score.locate(np.array([label.ticks for label in labels], dtype=np.int64))
    for label, position in zip(labels, places.measure_index.tolist(), strict=True):
        found[position].append(label)
    return found
