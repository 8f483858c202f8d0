"""Who has made the labels of a cited passage, and in which way."""

from collections.abc import Sequence

from scoregraph.model.analysis import Analysis, Harmony, Item, base_layers
from scoregraph.model.origin import origin_of, removers, source_of
from scoregraph.model.ranges import TimeRange, onset_of, within
from scoregraph.model.score import Score

CITED_TASKS = {"harmony": "Roman numerals", "cadence": "Cadences", "form": "Form"}
_VERBS = ("annotated by", "predicted by", "with keys set by", "corrected by", "checked by")


def cited_makers(
    score: Score, layer: Analysis, layers: Sequence[Analysis], span: TimeRange
) -> str | None:
    """Such as `Cadences annotated by Amy Beach`. None if the layer says nothing in the span.

    `layers` are all of the score's.
    """
    of_task = [other for other in layers if other.task == layer.task]
    file = next((base.file for base in base_layers(of_task)), None)
    items = within(score, layer.items, [span])
    parts = [part for item in items for part in _parts_in(score, layer, item, file)]
    parts += [("corrected by", str(origin.author)) for _, origin in removers([layer], *span)]
    said = []
    for verb in _VERBS:
        if names := dict.fromkeys(name for own, name in parts if own == verb):
            said.append(f"{verb} {' and '.join(names)}")
    predicted = [item for item in items if source_of(layer, item) == "model"]
    unguided = [item for other in of_task if other.source == "model" for item in other.items]
    if any(_is_guided(layer, item, unguided) for item in predicted):
        said.append("with the model guided by corrections")
    return f"{CITED_TASKS[layer.task]} {', '.join(said)}" if said else None


def _parts_in(score: Score, layer: Analysis, item: Item, file: str | None) -> list[tuple[str, str]]:
    """Those who have a part in one label, each after one of the `_VERBS`."""
    origin = origin_of(layer, item)
    if origin.source == "model":
        model = ("predicted by", f"Scoregraph model {origin.model or ''}".strip())
        return [model, ("with keys set by", origin.author)] if origin.author else [model]
    if origin.source == "correction":
        verb = "checked by" if _is_only_checked(layer, onset_of(score, item)) else "corrected by"
        return [(verb, str(origin.author))]
    return [("annotated by", origin.author or f"an unnamed analyst in {file}")]


def _is_only_checked(layer: Analysis, ticks: int) -> bool:
    is_checked = any(start <= ticks < end for start, end in layer.checked_ranges)
    return is_checked and layer.checked is not None and ticks not in layer.checked


def _is_guided(layer: Analysis, item: Item, unguided: Sequence[Item]) -> bool:
    """Whether a prediction is not what the model said there by itself."""
    if layer.task == "form" or not layer.is_combined or origin_of(layer, item).author:
        return False
    if not isinstance(item, Harmony):
        return item not in unguided
    # A correction beside a chord may have shortened it.
    chords = (x for x in unguided if isinstance(x, Harmony) and x.offset_ticks > item.onset_ticks)
    return item.chord != next((x.chord for x in chords), None)
