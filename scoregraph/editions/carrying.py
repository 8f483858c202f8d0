"""Taking people's labels from one edition over to another, and naming those that do not fit."""

from dataclasses import replace

from scoregraph.editions.alignment import Alignment
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordNotes,
    Harmony,
    Item,
    Link,
    Pattern,
    PieceLabel,
    Segment,
)
from scoregraph.model.comments import Comment
from scoregraph.model.corrections import Edit
from scoregraph.model.notes import note_id
from scoregraph.model.ranges import onset_of, within
from scoregraph.model.score import Score


def carried_item(alignment: Alignment, item: Item) -> list[Item]:
    """The item in the new edition: nothing if it no longer fits, and parts if a harmony is cut."""
    if isinstance(item, PieceLabel):
        return [item]
    if isinstance(item, Harmony):
        spans = alignment.spans(item.onset_ticks, item.offset_ticks)
        return [replace(item, onset_ticks=a, duration_ticks=b - a) for a, b in spans]
    if isinstance(item, Cadence):
        if (ticks := alignment.time(item.onset_ticks)) is None:
            return []
        return [replace(item, onset_ticks=ticks, notes=alignment.new.notes_at(ticks))]
    if isinstance(item, Segment):
        return _segment(alignment, item)
    if isinstance(item, Pattern):
        return _pattern(alignment, item)
    rows, notes = alignment.notes, alignment.new.notes
    if isinstance(item, Link):
        first, second = rows.get(item.first), rows.get(item.second)
        if first is None or second is None or notes.offset_ticks[first] > notes.onset_ticks[second]:
            return []
        return [replace(item, first=first, second=second)]
    if isinstance(item, ChordNotes):
        kept = tuple(sorted(rows[note] for note in item.notes if note in rows))
        return [replace(item, notes=kept)] if len(kept) > 1 else []
    if item.note not in rows or notes.midi[rows[item.note]] != alignment.old.notes.midi[item.note]:
        return []
    return [replace(item, note=rows[item.note])]


def _segment(alignment: Alignment, segment: Segment) -> list[Item]:
    if not segment.duration_ticks:
        ticks = alignment.time(segment.onset_ticks)
        return [] if ticks is None else [replace(segment, onset_ticks=ticks)]
    spans = alignment.spans(segment.onset_ticks, segment.onset_ticks + segment.duration_ticks)
    if not spans:
        return []
    start, end = spans[0][0], spans[-1][1]
    arrival = None if segment.arrival_ticks is None else alignment.time(segment.arrival_ticks)
    return [replace(segment, onset_ticks=start, duration_ticks=end - start, arrival_ticks=arrival)]


def _pattern(alignment: Alignment, pattern: Pattern) -> list[Item]:
    """Only if all its notes are still there."""
    spans = alignment.spans(pattern.onset_ticks, pattern.offset_ticks)
    if not spans or any(note not in alignment.notes for note in pattern.notes):
        return []
    start, end = spans[0][0], spans[-1][1]
    notes = tuple(alignment.notes[note] for note in pattern.notes)
    return [replace(pattern, onset_ticks=start, duration_ticks=end - start, notes=notes)]


def carried_layer(alignment: Alignment, layer: Analysis) -> tuple[Analysis, list[Item]]:
    """An annotation in the new edition, and its items that do not fit there."""
    moved = [(item, carried_item(alignment, item)) for item in layer.items]
    until = layer.until_ticks
    if until is not None:
        until = max((end - 1 for _, end in alignment.spans(0, until + 1)), default=0)
    items = tuple(new for _, parts in moved for new in parts)
    start = layer.from_ticks
    if start:
        start = min((x for x, _ in alignment.spans(start, alignment.old.duration_ticks)), default=0)
    gaps = tuple(span for gap in layer.gaps for span in alignment.spans(*gap))
    carried = replace(layer, items=items, from_ticks=start, until_ticks=until, gaps=gaps)
    return carried, [old for old, new in moved if not new]


def carried_edit(alignment: Alignment, edit: Edit) -> list[Edit]:
    """A correction in the new edition, whole or not at all. A check keeps the measures it can."""
    # The model is guided anew on the new notes.
    edit = replace(edit, guided_by=None, follow_ups=())
    moved = [carried_item(alignment, item) for item in edit.items]
    items = [new for parts in moved for new in parts]
    if edit.checked_range is None:
        return [replace(edit, items=tuple(items))] if all(moved) else []
    return [
        Edit(edit.task, tuple(within(alignment.new, items, [span])), checked_range=span)
        for vouched in edit.vouched_ranges
        for span in alignment.spans(*vouched)
    ]


def carried_comment(alignment: Alignment, comment: Comment) -> Comment | None:
    """From the first to the last of its measures that are left, or None if all are gone."""
    if not (spans := alignment.spans(comment.onset_ticks, comment.offset_ticks)):
        return None
    return replace(comment, onset_ticks=spans[0][0], duration_ticks=spans[-1][1] - spans[0][0])


def described(score: Score, item: Item) -> str:
    """Such as `m. 12, C: V7`, so that a person can find the item in its edition."""
    if isinstance(item, Harmony):
        what = f"{item.chord.key}: {item.label or item.numeral}"
    elif isinstance(item, Cadence):
        what = item.type
    elif isinstance(item, Segment):
        what = f"{item.level} {item.label}".strip()
    elif isinstance(item, PieceLabel):
        what = item.label
    elif isinstance(item, Pattern):
        what = item.kind
    elif isinstance(item, Link):
        what = f"link from {note_id(item.first)} to {note_id(item.second)}"
    else:
        notes = item.notes if isinstance(item, ChordNotes) else (item.note,)
        what = " ".join(map(note_id, notes))
    return f"m. {score.measure_at(onset_of(score, item)).number}, {what}"
