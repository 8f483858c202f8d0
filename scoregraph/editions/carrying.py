"""Taking people's labels from one edition over to another, and naming those that do not fit."""

from dataclasses import replace

from scoregraph.editions.alignment import Alignment
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordNotes,
    ChordSymbol,
    Figures,
    Harmony,
    Item,
    KeySpan,
    Link,
    ModalCadence,
    Occurrence,
    Pattern,
    PieceLabel,
    Segment,
    Span,
)
from scoregraph.model.comments import Comment
from scoregraph.model.corrections import Edit
from scoregraph.model.motif_decisions import Anchor, MotifDecision
from scoregraph.model.notes import note_id
from scoregraph.model.ranges import moved, onset_of, within
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from scoregraph.model.wording import wording
from scoregraph.motifs.variation import occurrence_of


def carried_item(alignment: Alignment, item: Item) -> list[Item]:
    """The item in the new edition: nothing if it no longer fits, and parts if a span is cut."""
    if isinstance(item, PieceLabel):
        return [item]
    if isinstance(item, Span):
        return _span(alignment, item)
    if isinstance(item, ModalCadence):
        return _modal_cadence(alignment, item)
    if isinstance(item, Cadence):
        if (ticks := alignment.time(item.onset_ticks)) is None:
            return []
        return [replace(item, onset_ticks=ticks, notes=alignment.new.notes_at(ticks))]
    if isinstance(item, Segment):
        return _segment(alignment, item)
    if isinstance(item, Pattern):
        return _pattern(alignment, item)
    if isinstance(item, Occurrence):
        return list(_occurrence(alignment, item))
    rows, notes = alignment.notes, alignment.new.notes
    if isinstance(item, Link):
        first, second = rows.get(item.first), rows.get(item.second)
        if first is None or second is None or notes.offset_ticks[first] > notes.onset_ticks[second]:
            return []
        return [replace(item, first=first, second=second)]
    if isinstance(item, ChordNotes):
        kept = tuple(sorted(rows[note] for note in item.notes if note in rows))
        return [replace(item, notes=kept)] if len(kept) > 1 else []
    if not _has_its_pitch(alignment, item.note):
        return []
    return [replace(item, note=rows[item.note])]


def _span(alignment: Alignment, span: Span) -> list[Item]:
    """Figures count from their bass note, so they go where that is gone or has another pitch."""
    if isinstance(span, Figures) and span.notes:
        if not _has_its_pitch(alignment, span.notes[0]):
            return []
        span = replace(
            span, notes=tuple(alignment.notes[x] for x in span.notes if x in alignment.notes)
        )
    parts = alignment.spans(span.onset_ticks, span.offset_ticks)
    return [moved(alignment.new, span, start, end) for start, end in parts]


def _modal_cadence(alignment: Alignment, cadence: ModalCadence) -> list[Item]:
    """Only if the voices that make it still arrive on their notes."""
    roles = dict(zip(cadence.notes, cadence.roles, strict=False))
    kept = [note for note in cadence.notes if _has_its_pitch(alignment, note)]
    ticks = alignment.time(cadence.onset_ticks)
    if ticks is None or any(role and note not in kept for note, role in roles.items()):
        return []
    notes = tuple(alignment.notes[note] for note in kept)
    kept_roles = tuple(roles[note] for note in kept if note in roles)
    return [replace(cadence, onset_ticks=ticks, notes=notes, roles=kept_roles)]


def _has_its_pitch(alignment: Alignment, note: int) -> bool:
    """Whether a note of the old edition is in the new one, and sounds the same there."""
    new = alignment.notes.get(note)
    return new is not None and alignment.new.notes.midi[new] == alignment.old.notes.midi[note]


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


def _occurrence(alignment: Alignment, occurrence: Occurrence) -> list[Occurrence]:
    """Only if all its notes are still there. It lasts as long as they now do."""
    if any(note not in alignment.notes for note in occurrence.notes):
        return []
    new = occurrence_of(alignment.new, "", (alignment.notes[note] for note in occurrence.notes))
    start, length = new.onset_ticks, new.duration_ticks
    return [replace(occurrence, onset_ticks=start, duration_ticks=length, notes=new.notes)]


def carried_layer(alignment: Alignment, layer: Analysis) -> tuple[Analysis, list[Item]]:
    """An annotation in the new edition, and its items that do not fit there."""
    pairs = [(item, carried_item(alignment, item)) for item in layer.items]
    until = layer.until_ticks
    if until is not None:
        until = max((end - 1 for _, end in alignment.spans(0, until + 1)), default=0)
    items = tuple(new for _, parts in pairs for new in parts)
    start = layer.from_ticks
    if start:
        start = min((x for x, _ in alignment.spans(start, alignment.old.duration_ticks)), default=0)
    gaps = tuple(span for gap in layer.gaps for span in alignment.spans(*gap))
    carried = replace(layer, items=items, from_ticks=start, until_ticks=until, gaps=gaps)
    return carried, [old for old, new in pairs if not new]


def carried_edit(alignment: Alignment, edit: Edit) -> list[Edit]:
    """A correction in the new edition, whole or not at all. A check keeps the measures it can.

    A decision on motifs keeps the occurrences that it can.
    """
    # The model is guided anew on the new notes.
    edit = replace(edit, guided_by=None, follow_ups=())
    carried = [carried_item(alignment, item) for item in edit.items]
    if edit.task in STATED_TASKS:
        # Where new measures interrupt it, a second part would be a sign that she has not written.
        carried = [parts[:1] for parts in carried]
    items = [new for parts in carried for new in parts]
    decision = edit.decision and _decision(alignment, edit.decision)
    if edit.checked_range is None:
        fits = any(carried) if decision else all(carried)
        return [replace(edit, items=tuple(items), decision=decision)] if fits else []
    return [
        Edit(
            edit.task,
            tuple(within(alignment.new, items, [span])),
            checked_range=span,
            decision=decision,
        )
        for vouched in edit.vouched_ranges
        for span in alignment.spans(*vouched)
    ]


def _decision(alignment: Alignment, decision: MotifDecision) -> MotifDecision:
    def carried(anchor: Anchor) -> Anchor:
        seen = (new for old in anchor.seen for new in _occurrence(alignment, old))
        return replace(anchor, seen=tuple(seen))

    leaves = decision.leaves and carried(decision.leaves)
    return replace(decision, motifs=tuple(map(carried, decision.motifs)), leaves=leaves)


def left_behind(alignment: Alignment, edit: Edit) -> list[Item]:
    """The occurrences that a person has set, and that a carried decision no longer has."""
    decision = edit.decision
    if decision is None or edit.remove or edit.checked_range or not decision.judges_occurrences:
        return []
    return [item for item in edit.items if not carried_item(alignment, item)]


def carried_comment(alignment: Alignment, comment: Comment) -> Comment | None:
    """From the first to the last of its measures that are left, or None if all are gone."""
    if not (spans := alignment.spans(comment.onset_ticks, comment.offset_ticks)):
        return None
    return replace(comment, onset_ticks=spans[0][0], duration_ticks=spans[-1][1] - spans[0][0])


def described(score: Score, item: Item) -> str:
    """Such as `m. 12, C: V7`, so that a person can find the item in its edition."""
    if isinstance(item, Harmony):
        what = f"{item.chord.key}: {item.label or item.numeral}"
    elif isinstance(item, Figures):
        what = f"figures {wording(item)}"
    elif isinstance(item, KeySpan):
        what = f"key {wording(item)}"
    elif isinstance(item, ChordSymbol | Cadence):
        what = wording(item)
    elif isinstance(item, Segment):
        what = f"{item.level} {item.label}".strip()
    elif isinstance(item, PieceLabel):
        what = item.label
    elif isinstance(item, Pattern):
        what = item.kind
    elif isinstance(item, Occurrence):
        what = f"motif {item.motif}"
    elif isinstance(item, Link):
        what = f"link from {note_id(item.first)} to {note_id(item.second)}"
    else:
        notes = item.notes if isinstance(item, ChordNotes) else (item.note,)
        what = " ".join(map(note_id, notes))
    return f"m. {score.measure_at(onset_of(score, item)).number}, {what}"
