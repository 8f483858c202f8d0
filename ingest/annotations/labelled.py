"""What the formats of analyses alone have in common."""

from collections.abc import Sequence
from dataclasses import asdict

from scoregraph.errors import InputError
from scoregraph.model.analysis import Alternative, Analysis, Harmony, Item
from scoregraph.model.harmonies import own_alternatives, parse_harmony, pedal_points
from scoregraph.prose.origins import removers
from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import has_numeral
from scoregraph.theory.parser import STORED
from scoregraph.theory.pitch import class_name
from scoregraph.theory.romantext import (
    MODEL_CREDIT,
    PARTLY_PREDICTED,
    full_figure,
    romantext_figure,
)

NO_NUMERALS = (
    "the score has no harmonies to write. `scoregraph analyze --task harmony` adds the model's to "
    "a file, and `scoregraph models run harmony` to a stored score, whatever its idiom."
)


def harmony_layer(layers: Sequence[Analysis]) -> Analysis:
    for layer in layers:
        if layer.of(Harmony):
            return layer
    raise InputError(NO_NUMERALS)


def credit(*layers: Analysis) -> str:
    """Who made some layers, each once and on one line. It says so if a model had a part."""
    people = [layer for layer in layers if layer.source != "model"]
    origins = [layer.origin_of(item) for layer in people for item in layer.items]
    origins += [origin for _, origin in removers(people)]
    makers = [x.author for x in origins if x.author and x.source != "model"]
    makers += [f"{MODEL_CREDIT} {layer.model}" for layer in layers if layer.source == "model"]
    if any(origin.source == "model" for origin in origins):
        makers.append(PARTLY_PREDICTED)
    return ", ".join(dict.fromkeys(map(one_line, makers)))


def origin_cells(layer: Analysis, item: Item) -> dict[str, object]:
    """A label's `source`, and its `author` or its `model` where these are known."""
    return {name: one_line(text) for name, text in asdict(layer.origin_of(item)).items() if text}


def origin_columns(layer: Analysis, item: Item) -> dict[str, object]:
    """The same for a table with several tasks in a row, such as `harmony_source`."""
    return {f"{layer.task}_{name}": cell for name, cell in origin_cells(layer, item).items()}


def one_line(text: str) -> str:
    return " ".join(text.split())


def figure(harmony: Harmony) -> str:
    """The numeral for RomanText, in which the cadential six-four has a name of its own."""
    if has_numeral(harmony.chord):
        return romantext_figure(harmony.chord, harmony.all_changes)
    return harmony.numeral


def whole_figure(harmony: Harmony) -> str:
    """The numeral for a format that takes any text, with its changes in parentheses."""
    if not has_numeral(harmony.chord):
        return harmony.text
    plain = figure(harmony)
    return plain if plain.startswith("Cad") else full_figure(harmony.chord, harmony.all_changes)


def harmony_of_reading(reading: Alternative) -> Harmony:
    """A pivot's or an alternative's chord. One that has no numeral of ours has only its text."""
    unnamed = Chord(reading.key, reading.key, reading.key.tonic, "")
    found = parse_harmony(reading.numeral, reading.key, STORED)
    return found or Harmony(0, 0, unnamed, reading.numeral)


def keyed_figure(reading: Alternative) -> str:
    """Such as `G: ii6`."""
    return f"{reading.key}: {whole_figure(harmony_of_reading(reading))}"


def detail_texts(harmony: Harmony) -> dict[str, str]:
    """What a harmony has beside its chord, for formats without lists. Nothing is empty."""
    texts = {
        "changes": harmony.all_changes,
        "pedal": "" if harmony.pedal is None else class_name(harmony.pedal),
        "pivot": keyed_figure(harmony.pivot) if harmony.pivot else "",
        "alternatives": "; ".join(map(keyed_figure, own_alternatives(harmony))),
    }
    return {name: text for name, text in texts.items() if text}


def pedal_ends(harmonies: Sequence[Harmony]) -> tuple[set[int], set[int]]:
    """The onsets of the first and of the last harmony over each pedal point."""
    pedals = pedal_points(harmonies)
    return {x.onset_ticks for _, x, _ in pedals}, {x.onset_ticks for _, _, x in pedals}


def with_gaps(harmonies: Sequence[Harmony], end: int) -> dict[int, Harmony | None]:
    """The harmonies by their onsets, and `None` where one ends before the next begins."""
    changes: dict[int, Harmony | None] = {h.offset_ticks: None for h in harmonies}
    changes |= {harmony.onset_ticks: harmony for harmony in harmonies}
    return {ticks: changes[ticks] for ticks in sorted(changes) if ticks < end}
