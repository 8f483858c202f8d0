"""Stretches of time, and the items of a layer that lie in them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from scoregraph.arrays import Bools, Ints
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordNotes,
    ChordSymbol,
    Figures,
    Item,
    Link,
    Occurrence,
    Pattern,
    PieceLabel,
    Segment,
    Span,
    SpanType,
    base_layers,
)
from scoregraph.model.score import Score

TimeRange = tuple[int, int]
"""In ticks: the start, and the end, which is no longer part of it."""


def merged(ranges: Iterable[TimeRange]) -> tuple[TimeRange, ...]:
    """In order, with those that touch or overlap joined."""
    joined: list[TimeRange] = []
    for start, end in sorted(ranges):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif end > start:
            joined.append((start, end))
    return tuple(joined)


def without(span: TimeRange, gaps: Iterable[TimeRange]) -> tuple[TimeRange, ...]:
    """What is left of a span when the gaps are taken out."""
    start, end = span
    left = []
    for gap_start, gap_end in merged(gaps):
        left.append((start, min(gap_start, end)))
        start = max(start, gap_end)
    return merged([*left, (start, end)])


def covered(score: Score, layer: Analysis) -> TimeRange:
    """The stretch of the score that a layer speaks of."""
    last = score.duration_ticks if layer.until_ticks is None else layer.until_ticks
    return layer.from_ticks, last + 1


def covered_ranges(score: Score, layer: Analysis) -> tuple[TimeRange, ...]:
    """That stretch without the layer's gaps, and no longer than the score."""
    start, end = covered(score, layer)
    return without((start, min(end, score.duration_ticks)), layer.gaps)


def annotated_ranges(score: Score, layers: Sequence[Analysis]) -> list[TimeRange]:
    """Where an annotation counts, of the layers of one task."""
    annotations = (base for base in base_layers(layers) if base.source == "annotation")
    return [span for layer in annotations for span in covered_ranges(score, layer)]


def in_ranges(ticks: Ints, ranges: Iterable[TimeRange]) -> Bools:
    """For each time, whether it lies in one of the ranges."""
    borders = np.array(merged(ranges), dtype=np.int64).ravel()
    inside: Bools = borders.searchsorted(ticks, side="right") % 2 == 1
    return inside


def onset_of(score: Score, item: Item) -> int:
    """When an item starts. One that is about notes starts with the first of them."""
    if isinstance(item, Span | Cadence | Segment | Pattern | Occurrence):
        return item.onset_ticks
    if isinstance(item, PieceLabel):
        return 0
    if isinstance(item, Link):
        return int(score.notes.onset_ticks[item.first])
    return int(
        score.notes.onset_ticks[item.notes[0] if isinstance(item, ChordNotes) else item.note]
    )


def range_of(score: Score, item: Item) -> TimeRange:
    """That of a `Span`, the whole score for a piece label, and else just the item's start."""
    if isinstance(item, Span):
        return item.onset_ticks, item.offset_ticks
    if isinstance(item, PieceLabel):
        return 0, score.duration_ticks
    return onset_of(score, item), onset_of(score, item) + 1


def moved(score: Score, span: SpanType, start: int, end: int) -> SpanType:
    """A span with other borders, and with the notes that it has there."""
    placed = replace(span, onset_ticks=start, duration_ticks=end - start)
    if isinstance(placed, ChordSymbol):
        return replace(placed, notes=score.notes_at(start))
    if isinstance(placed, Figures):
        onsets, lengths = score.notes.onset_ticks, score.notes.duration_ticks
        under = (x for x in placed.notes if onsets[x] < end and onsets[x] + lengths[x] > start)
        # A figure over a rest belongs to a note before or after it.
        return replace(placed, notes=tuple(under) or placed.notes)
    return placed


def within(score: Score, items: Sequence[Item], ranges: Iterable[TimeRange]) -> list[Item]:
    """The items that start in the ranges. A `Span` is cut to them instead."""
    ranges, kept = merged(ranges), list[Item]()
    onsets = np.array([onset_of(score, item) for item in items], dtype=np.int64)
    for item, inside in zip(items, in_ranges(onsets, ranges), strict=True):
        if isinstance(item, Span):
            cuts = ((max(a, item.onset_ticks), min(b, item.offset_ticks)) for a, b in ranges)
            kept += [moved(score, item, a, b) for a, b in cuts if b > a]
        elif inside:
            kept.append(item)
    return kept
