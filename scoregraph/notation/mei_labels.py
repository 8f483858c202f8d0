"""Numerals below the staves and cadences above them, as MEI control events."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scoregraph.analysis import Analysis, Cadence, Harmony
from scoregraph.notation.mei_layers import XML_ID, Element, child
from scoregraph.score import Score


@dataclass(frozen=True)
class Label:
    """The id is `harmony-3` or `cadence-0`: the task, and the item's position in its layer."""

    id: str
    ticks: int
    text: str
    task: str


def labels_by_measure(score: Score, layers: Sequence[Analysis]) -> dict[int, list[Label]]:
    labels = []
    for layer in layers:
        key = None
        for index, harmony in enumerate(layer.of(Harmony)):
            prefix = f"{harmony.chord.key}: " if harmony.chord.key != key else ""
            key, text = harmony.chord.key, harmony.numeral
            if harmony.six_four:
                head, slash, target = text.partition("/")
                text = f"{head}(64){slash}{target}"
            labels.append(Label(f"harmony-{index}", harmony.onset_ticks, prefix + text, "harmony"))
        labels += [
            Label(f"cadence-{index}", cadence.onset_ticks, cadence.type, "cadence")
            for index, cadence in enumerate(layer.of(Cadence))
        ]
    found = defaultdict(list)
    places = score.locate(np.array([label.ticks for label in labels], dtype=np.int64))
    for label, position in zip(labels, places.measure_index.tolist(), strict=True):
        found[position].append(label)
    return found


def write_label(parent: Element, label: Label, score: Score, position: int, staves: int) -> None:
    measure = score.measures[position]
    beat = 1 + score.quarters(label.ticks - measure.onset_ticks) * measure.meter.denominator / 4
    place = (
        {"staff": staves, "place": "below"}
        if label.task == "harmony"
        else {"staff": 1, "place": "above"}
    )
    tag = "harm" if label.task == "harmony" else "dir"
    element = child(parent, tag, tstamp=f"{beat:.6g}", type=f"label {label.task}", **place)
    element.set(XML_ID, label.id)
    element.text = xml_text(label.text)


def xml_text(text: str) -> str:
    """XML has no way to write most control characters."""
    return "".join(character if character.isprintable() else " " for character in text)
