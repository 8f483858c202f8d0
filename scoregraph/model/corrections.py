"""A person's edits, and the layer that they make of another one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, cast, get_args

from scoregraph.model.analysis import (
    LEVELS,
    MODAL_RULES,
    Analysis,
    Cadence,
    Harmony,
    Item,
    KeySpan,
    Link,
    Occurrence,
    Origin,
    Pattern,
    Removal,
    Segment,
    Span,
)
from scoregraph.model.harmonies import with_harmony, with_keys_of
from scoregraph.model.motif_decisions import MotifDecision
from scoregraph.model.patterns import rejected_patterns, with_pattern
from scoregraph.model.ranges import TimeRange, merged, range_of, within, without
from scoregraph.model.score import Score
from scoregraph.model.stated_edits import Stated, with_stated

CorrectableTask = Literal[
    "harmony", "cadence", "lines", "voices", "form", "patterns", "motifs", "figures", "symbols",
    "keys",
]  # fmt: skip
CORRECTABLE: tuple[str, ...] = get_args(CorrectableTask)
NO_FUNCTION = "none"
"""As the function of a section in an edit, it takes the name away."""


@dataclass(frozen=True)
class Edit:
    """Sets its items, or removes what stands in their place. A segment stands for its start."""

    task: str
    items: tuple[Item, ...]
    remove: bool = False
    checked_range: TimeRange | None = None
    """Makes it a check: the person has gone through all labels between these times.

    The items are then the model's labels that she saw there, which no later model replaces.
    """
    guide: bool = False
    """Whether the model is to analyse the rest again, with this edit held fixed."""
    guided_by: str | None = None
    """The `guide_version_of` the harmony layer on which it has done so."""
    follow_ups: tuple["Edit", ...] = ()
    """What that model has changed, in harmony and cadences. It lapses with the model's layer."""
    withdrawn: tuple[TimeRange, ...] = ()
    """Of a check, the places where the label that she saw has been undone since."""
    key_only: bool = False
    """Whether she has decided only the items' key. It names whatever chords stand in their time."""
    decision: MotifDecision | None = None
    """Of an edit of motifs, what it does with its items. `motifs/editing.py` carries it out."""

    @property
    def vouched_ranges(self) -> tuple[TimeRange, ...]:
        """The passages for which a check still holds."""
        return without(self.checked_range, self.withdrawn) if self.checked_range else ()


def signed(edit: Edit, author: str | None) -> Edit:
    """The edit with its author on each label. A chord that only got a key stays the model's."""
    items = []
    for item in edit.items:
        origin = Origin("correction", author)
        if item.confidence is not None:
            origin = Origin("model", author, item.origin.model if item.origin else None)
        items.append(replace(item, origin=origin))
    return replace(edit, items=tuple(items))


def check_of(
    score: Score,
    model: Analysis | None,
    task: str,
    start: int,
    end: int,
    edits: Sequence[Edit] = (),
) -> Edit:
    """The check of a passage, widened to whole harmonies as the task's `edits` have left them."""
    items = model.items if model else ()
    for item in corrected(score, model, edits).items if edits else items:
        if isinstance(item, Harmony) and item.onset_ticks < end and item.offset_ticks > start:
            start, end = min(start, item.onset_ticks), max(end, item.offset_ticks)
    confirmed = [
        replace(item, confidence=None, alternatives=())
        if isinstance(item, Harmony)
        else replace(item, confidence=None)
        for item in within(score, items, [(start, end)])
    ]
    return Edit(task, tuple(confirmed), checked_range=(start, end))


def after_undoing(score: Score, check: Edit, undone: Edit) -> Edit:
    """A check that was made while a correction stood. It says nothing of what comes back there."""
    if undone.decision and undone.decision.action == "name":
        return check
    displaced = [
        item
        for item in check.items
        if isinstance(item, Link | Pattern) and item not in applied([item], undone, 0)
    ]
    places = [range_of(score, item) for item in (*undone.items, *displaced)]
    return replace(check, withdrawn=merged([*check.withdrawn, *places]))


def guide_version_of(layer: Analysis) -> str | None:
    """Follow-ups lapse with a harmony's model, and with the figures and symbols that it follows."""
    return layer.model and " ".join([layer.model, *layer.built_on])


def with_follow_ups(base: Analysis, edits: Sequence[Edit], guide_version: str | None) -> Analysis:
    """A model's layer as the `edits` of any task have guided it, but without the edits themselves.

    `guide_version` is that of the score's harmony layer.
    """
    if base.model == MODAL_RULES:
        # What a tonal model has made of corrections says nothing of these.
        return base
    items = list(base.items)
    for follow_up in follow_ups_of(edits, base.task, guide_version):
        items = applied(items, follow_up, 0)
    return (
        replace(base, items=tuple(sorted(items, key=place_of))) if base.source == "model" else base
    )


def follow_ups_of(edits: Sequence[Edit], task: str, guide_version: str | None) -> list[Edit]:
    """Those for a task that still hold, in their order."""
    current = (edit for edit in edits if edit.guided_by and edit.guided_by == guide_version)
    return [change for edit in current for change in edit.follow_ups if change.task == task]


def applied(items: list[Item], edit: Edit, end: int) -> list[Item]:
    """The items after one edit that is no check. `end` is that of the score."""
    for item in edit.items:
        if isinstance(item, Harmony | KeySpan):
            items = list(with_harmony(cast(list[Span], items), item, remove=edit.remove))
        elif isinstance(item, Cadence):
            kept = [c for c in items if isinstance(c, Cadence)]
            items = [c for c in kept if c.onset_ticks != item.onset_ticks]
            if not edit.remove:
                items.append(item)
        elif isinstance(item, Segment):
            items = _with_boundary(items, item, edit.remove, end)
        elif isinstance(item, Pattern):
            items = with_pattern(items, item, remove=edit.remove)
    if links := [item for item in edit.items if isinstance(item, Link)]:
        items = _with_links(items, links, edit.remove)
    return items


def corrected(score: Score, base: Analysis | None, edits: Sequence[Edit]) -> Analysis:
    """The whole reading after the edits of one task, in their order.

    Each label has its origin, with the author if the edits are `signed`. Where some are a model's,
    `checked` has the times at which a person has decided, and `checked_ranges` her checks.
    """
    items = base.with_origins() if base else []
    human = base is not None and base.source == "annotation"
    changes = [edit for edit in edits if edit.checked_range is None]
    checks = [
        (span, within(score, edit.items, [span])) for edit in edits for span in edit.vouched_ranges
    ]
    # Changes apply on top of checks, so that each can be undone alone. Where two checks overlap,
    # the person saw the earlier one's labels again.
    for span, confirmed in reversed(checks):
        items = _with_confirmed(score, items, span, confirmed)
    items.sort(key=place_of)
    for place, edit in enumerate(edits):
        if edit.key_only or (human and _has_predictions(edit)):
            later_checks = (later for later in edits[place:] if later.checked_range)
            checkers = {item.origin for check in later_checks for item in check.items}
            items = list(with_keys_of(cast(list[Harmony], items), edit.items, checkers))
        elif edit.checked_range is None:
            items = _with_edit(score, items, edit)
    # Under a key that a person has set, the chords are still the model's until they are checked.
    for (start, end), confirmed in checks:
        checker = next((item.origin for item in confirmed), None) or Origin("correction")
        for index, item in enumerate(items):
            predicted = item.confidence is not None
            if isinstance(item, Harmony) and predicted and start <= item.onset_ticks < end:
                items[index] = replace(item, confidence=None, alternatives=(), origin=checker)
    decided = (item for edit in changes for item in edit.items if item.confidence is None)
    times = {getattr(item, "onset_ticks", 0) for item in decided}
    judged = [(x, edit.remove) for edit in changes for x in edit.items if isinstance(x, Pattern)]
    return Analysis(
        base.task if base else edits[0].task,
        "correction",
        tuple(sorted(items, key=place_of)),
        until_ticks=base.until_ticks if base else None,
        checked=None if human else tuple(sorted(times)),
        checked_ranges=merged([*(base.checked_ranges if base else ()), *(x for x, _ in checks)]),
        from_ticks=base.from_ticks if base else 0,
        gaps=base.gaps if base else (),
        rejected=rejected_patterns(judged),
        removals=_removals(changes),
    )


def _with_edit(score: Score, items: list[Item], edit: Edit) -> list[Item]:
    """Like `applied`, also for the labels that need their notes."""
    for item in edit.items:
        if isinstance(item, Stated):
            items = list(with_stated(score, cast(list[Stated], items), item, remove=edit.remove))
    return applied(items, edit, score.duration_ticks)


def _has_predictions(edit: Edit) -> bool:
    """Up to format 5, setting a key stored the model's chords as they stood."""
    return any(item.confidence is not None for item in edit.items)


def _removals(edits: Sequence[Edit]) -> tuple[Removal, ...]:
    return tuple(
        Removal(item.onset_ticks, item.origin.author if item.origin else None)
        for edit in edits
        for item in edit.items
        if edit.remove and isinstance(item, Span | Cadence | Segment)
    )


def _with_confirmed(
    score: Score, items: list[Item], span: TimeRange, confirmed: Sequence[Item]
) -> list[Item]:
    outside = within(score, items, [(0, span[0]), (span[1], score.duration_ticks + 1)])
    entered = {link.second for link in confirmed if isinstance(link, Link)}
    joined = [x for x in outside if not (isinstance(x, Link) and x.second in entered)]
    joined += confirmed
    if not (segments := [item for item in joined if isinstance(item, Segment)]):
        return joined
    # Only the starts were checked, so each segment lasts until the next one of its level.
    result: list[Item] = []
    for level in LEVELS:
        own = sorted((s for s in segments if s.level == level), key=lambda s: s.onset_ticks)
        ends = [*(segment.onset_ticks for segment in own[1:]), score.duration_ticks]
        for segment, end in zip(own, ends, strict=False):
            arrives = segment.arrival_ticks is not None and segment.arrival_ticks <= end
            arrival = segment.arrival_ticks if arrives else None
            length = end - segment.onset_ticks
            result.append(replace(segment, duration_ticks=length, arrival_ticks=arrival))
    return result


def place_of(item: Item) -> tuple[object, ...]:
    """The key by which the labels of a combined layer are sorted."""
    if isinstance(item, Link):
        return (item.first, item.second)
    if isinstance(item, Pattern):
        return (item.onset_ticks, item.kind, item.notes)
    if isinstance(item, Occurrence):
        return (item.rank, item.onset_ticks, item.notes)
    return (getattr(item, "onset_ticks", 0), getattr(item, "level", ""))


def _with_links(items: list[Item], new: list[Link], remove: bool) -> list[Item]:
    """A new link takes the place of all that leave its first note or enter its second."""
    old, pairs = (item for item in items if isinstance(item, Link)), set(map(place_of, new))
    if remove:
        return [link for link in old if place_of(link) not in pairs]
    firsts, seconds = {link.first for link in new}, {link.second for link in new}
    return [*(x for x in old if x.first not in firsts and x.second not in seconds), *new]


def _with_boundary(items: list[Item], new: Segment, remove: bool, end: int) -> list[Item]:
    """Segments stay nested: a boundary is added to the levels below too, and removed above."""
    rank, time = LEVELS.index(new.level), new.onset_ticks
    result: list[Item] = []
    for level_rank, level in enumerate(LEVELS):
        own = {s.onset_ticks: s for s in items if isinstance(s, Segment) and s.level == level}
        ends = {s.onset_ticks: s.onset_ticks + s.duration_ticks for s in own.values()}
        before = max((start for start in own if start < time), default=None)
        if remove and level_rank >= rank and time in own and before is not None:
            ends[before] = ends[time]
            own[before] = replace(own[before], arrival_ticks=own.pop(time).arrival_ticks)
        elif not remove and (level_rank == rank or (own and level_rank < rank)):
            if time not in own:
                ends[time] = min((start for start in own if start > time), default=end)
                held = own.get(before) if before is not None else None
                later = held and held.arrival_ticks is not None and held.arrival_ticks > time
                arrival = held.arrival_ticks if held and later else None
                own[time] = Segment(
                    time, 0, level, "", arrival, None, held.function if held else ""
                )
                if before is not None:
                    ends[before] = min(ends[before], time)
                    own[before] = replace(own[before], arrival_ticks=None) if later else own[before]
                elif time:
                    own[0], ends[0] = Segment(0, 0, level, origin=new.origin), time
            label = new.label if level_rank == rank and new.label else own[time].label
            own[time] = replace(own[time], label=label, confidence=None, origin=new.origin)
            if level_rank == rank and new.arrival_ticks is not None:
                own[time] = replace(own[time], arrival_ticks=new.arrival_ticks)
            if level_rank == rank and new.function:
                _name_part(own, time, new.function)
        result += [replace(s, duration_ticks=ends[start] - start) for start, s in own.items()]
    return result


def _name_part(sections: dict[int, Segment], start: int, function: str) -> None:
    """The part goes on through the sections that had the same function as its first."""
    former = sections[start].function
    for time in sorted(time for time in sections if time >= start):
        if sections[time].function != former:
            break
        name = "" if function == NO_FUNCTION else function
        sections[time] = replace(sections[time], function=name)
