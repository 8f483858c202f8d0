"""Keys, harmonies, cadences and form as Dezrann's labels. Times are quarters."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ingest.annotations.credits import credit_text
from ingest.annotations.labelled import credit, keyed_figure, origin_cells, whole_figure
from ingest.annotations.playing import playing_lines
from scoregraph.errors import InputError
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordSymbol,
    Figures,
    Harmony,
    Item,
    KeySpan,
    Occurrence,
    Segment,
)
from scoregraph.model.harmonies import own_alternatives, pedal_points
from scoregraph.model.score import Score
from scoregraph.model.wording import wording
from scoregraph.theory.pitch import class_name

_TYPES = {"phrase": "Phrase", "theme": "Theme", "section": "Structure"}
_LINES = {
    "Harmony": "bot.1", "Tonality": "bot.2", "Pivot": "bot.3", "Alternative": "bot.3",
    "Pedal": "bot.4", "Phrase": "top.1", "Theme": "top.2", "Figured bass": "bot.5",
    "Harmony as figures": "bot.6", "Chord symbol": "top.4", "Harmony as symbols": "top.5",
    "Motif": "top.6",
}  # fmt: skip
_SPAN_TYPES = {
    "figures": "Figured bass",
    "symbols": "Chord symbol",
    "keys": "Tonality",
    "harmony_as_figures": "Harmony as figures",
    "harmony_as_symbols": "Harmony as symbols",
}


class _Span(NamedTuple):
    kind: str
    start: int
    end: int
    tag: str
    item: Item
    """What it comes from."""


def to_dezrann(score: Score, layers: Sequence[Analysis]) -> str:
    """Each label has a `source`, and its `author` or `model`."""
    if any(layer.of(Harmony) for layer in layers):
        # The numerals have keys of their own, by which they are read.
        layers = [layer for layer in layers if layer.task != "keys"]
    spans = [(span, layer) for layer in layers for span in _spans(layer)]
    if not spans:
        raise InputError(
            "the score has no labels to write. `scoregraph analyze` adds the model's, and motifs "
            "are written with `--motif all`."
        )
    analyst = credit(*(layer for layer in layers if any(_spans(layer))))
    labels = []
    for span, layer in sorted(spans, key=lambda pair: pair[0].start):
        label = {"type": span.kind, "start": score.quarters(span.start), "tag": span.tag}
        if span.end > span.start:
            label["duration"] = score.quarters(span.end - span.start)
            label["line"] = _LINES.get(span.kind, "top.3")
        labels.append(label | origin_cells(layer, span.item))
    meta = {"title": score.title, "analyst": analyst}
    if credits := credit_text(score):
        meta["credit"] = credits
    if lines := playing_lines(score):
        meta["playing"] = ". ".join(lines)
    return json.dumps({"labels": labels, "meta": meta}, ensure_ascii=False, indent=1)


def _spans(layer: Analysis) -> Iterator[_Span]:
    for key, members in groupby(layer.of(Harmony), lambda harmony: harmony.chord.key):
        run = list(members)
        yield _Span("Tonality", run[0].onset_ticks, run[-1].offset_ticks, str(key), run[0])
        for harmony in run:
            times = (harmony.onset_ticks, harmony.offset_ticks)
            yield _Span("Harmony", *times, whole_figure(harmony), harmony)
            if harmony.pivot:
                yield _Span("Pivot", *times, keyed_figure(harmony.pivot), harmony)
            for other in own_alternatives(harmony):
                yield _Span("Alternative", *times, keyed_figure(other), harmony)
    for tpc, first, last in pedal_points(layer.of(Harmony)):
        yield _Span("Pedal", first.onset_ticks, last.offset_ticks, class_name(tpc), first)
    for item in layer.items:
        if isinstance(item, Figures | ChordSymbol | KeySpan) and (tag := wording(item)):
            yield _Span(_SPAN_TYPES[layer.task], item.onset_ticks, item.offset_ticks, tag, item)
    for found in layer.of(Occurrence):
        yield _Span("Motif", found.onset_ticks, found.offset_ticks, found.motif, found)
    for cadence in layer.of(Cadence):
        yield _Span("Cadence", cadence.onset_ticks, cadence.onset_ticks, wording(cadence), cadence)
    for segment in layer.of(Segment):
        end = segment.onset_ticks + segment.duration_ticks
        yield _Span(_TYPES[segment.level], segment.onset_ticks, end, segment.label, segment)
