"""The text that stands above and below the staves: numerals, cadences and dynamics."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scoregraph.model.analysis import Alternative, Analysis, Cadence, Harmony, Segment
from scoregraph.model.harmonies import as_alternative, own_alternatives, pedal_points
from scoregraph.model.origin import source_of
from scoregraph.notation.sheet import Sheet
from scoregraph.theory.pitch import Key, class_name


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


def readings_text(harmony: Harmony, key: Key | None) -> str:
    """Such as `vi = G: ii` for a pivot chord, or `IV or ii6`. The `key` that holds is not named."""

    def named(reading: Alternative, holding: Key | None) -> str:
        return reading.numeral if reading.key == holding else f"{reading.key}: {reading.numeral}"

    own = as_alternative(harmony)
    if harmony.pivot:
        text = f"{named(harmony.pivot, key)} = {named(own, harmony.pivot.key)}"
    else:
        text = named(own, key)
    return " or ".join([text, *(named(other, own.key) for other in own_alternatives(harmony))])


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
        # A pedal point that began on an earlier page is named again.
        pedals = pedal_points([h for h in layer.of(Harmony) if h.onset_ticks >= start.onset_ticks])
        opening = {first.onset_ticks: class_name(tpc) for tpc, first, _ in pedals}
        closing = {last.onset_ticks for _, _, last in pedals}
        for index, item in enumerate(layer.items):
            if not start.onset_ticks <= getattr(item, "onset_ticks", -1) < end.offset_ticks:
                continue
            name = f"{layer.task}{row if row > 1 else ''}-{index}"
            if isinstance(item, Harmony):
                text = readings_text(item, key)
                key = item.chord.key
                if item.onset_ticks in opening:
                    text = f"{opening[item.onset_ticks]} ped. [{text}"
                if item.onset_ticks in closing:
                    text += "]"
                label = Label("harmony", item.onset_ticks, text, lowest, name, row)
            elif isinstance(item, Cadence):
                label = Label("cadence", item.onset_ticks, item.type, 0, name)
            elif isinstance(item, Segment) and item.label and item.level == "section" and row == 1:
                label = Label("form", item.onset_ticks, item.label, 0, name)
            else:
                continue
            labels.append(replace(label, predicted=source_of(layer, item) == "model"))
    found = defaultdict(list)
    places = score.locate(np.array([label.ticks for label in labels], dtype=np.int64))
    for label, position in zip(labels, places.measure_index.tolist(), strict=True):
        found[position].append(label)
    return found
