"""From what a user asks to change to an edit in the score's log."""

import re
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from graphstore.analyses.corrections import Correction, read_corrections
from graphstore.analyses.revision import Revision
from learners.cards import Card
from learners.tasks.cadence.agreement import agreeing_readings
from learners.tasks.patterns.catalogue import kinds_named
from scoregraph.errors import InputError
from scoregraph.model.analysis import (
    CADENCE_TYPES,
    MODAL_CADENCE_TYPES,
    SPAN_TASKS,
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
    Pattern,
    Segment,
)
from scoregraph.model.corrections import CorrectableTask, Edit
from scoregraph.model.harmonies import in_key
from scoregraph.model.idioms import WITHHELD
from scoregraph.model.notes import note_id
from scoregraph.model.ranges import range_of, within
from scoregraph.model.score import Score
from scoregraph.theory.cadences import key_of
from scoregraph.theory.pitch import Key, parse_class
from scoregraph.theory.syntax import plain_signs
from workers.labels.authorship import OWNER, Caller
from workers.labels.conflicts import Seen, require_seen
from workers.labels.harmony_edits import chosen_harmony
from workers.labels.modal_edits import chosen_modal_cadence
from workers.labels.motif_edits import LONGEST_NAME, MotifEditor, WantedOfMotif
from workers.labels.pattern_edits import Wanted, chosen_pattern
from workers.labels.span_edits import chosen_figures, chosen_key, chosen_symbol, holding, open_end
from workers.models.searching import patterns_card
from workers.runtime.context import Context

_TYPES = {name.casefold(): name for name in (*CADENCE_TYPES, *MODAL_CADENCE_TYPES)}
_FIELDS = {"figures": ("figures", "duration"), "symbols": ("text",), "keys": ("key", "duration")}
"""What a change of these tasks can say beside its place."""
_OF_MOTIFS = {"motif", "name", "into", "occurrences", "find"}
_OF_ANY_TASK = {"remove", "author", "guide", "rereading", "part_of", "seen"}


class Change(BaseModel):
    """What is left out stays as it is, so a change with only its place confirms what is there."""

    model_config = ConfigDict(extra="forbid", populate_by_name=True, allow_inf_nan=False)

    task: CorrectableTask
    remove: bool = False
    onset: float | None = Field(default=None, ge=0, le=1e9)
    duration: float | None = Field(default=None, gt=0, le=1e9)
    numeral: str | None = Field(default=None, max_length=40)
    key: str | None = Field(default=None, max_length=4)
    alternative: int | None = Field(default=None, ge=0, description="Counted from 0.")
    figures: str | list[Annotated[str, Field(max_length=40)]] | None = Field(
        default=None, max_length=40, description="From the top down, as `6 #4` or as a list."
    )
    text: str | None = Field(default=None, max_length=40, description="Of a chord symbol.")
    type: str | None = Field(default=None, max_length=40, description=", ".join(_TYPES.values()))
    goal: str | None = Field(default=None, max_length=4, description="Of a modal cadence, as `Bb`.")
    roles: dict[Literal["cantizans", "tenorizans", "bassizans"], str] | None = Field(
        default=None, description="Of a modal cadence, the id of each voice's note of arrival."
    )
    first: str | None = Field(default=None, alias="from")
    second: str | None = Field(default=None, alias="to")
    level: Literal["phrase", "theme", "section"] = "phrase"
    label: str = Field(default="", max_length=100)
    function: Literal["exposition", "development", "recapitulation", "coda", "none"] | None = Field(
        default=None, description="The part of a sonata form that starts with a section here."
    )
    kind: str | None = Field(default=None, max_length=100, description="Of a pattern.")
    notes: list[str] = Field(default=[], max_length=1000, description="The ids of its notes.")
    detail: str | None = Field(default=None, max_length=100)
    motif: str | None = Field(default=None, max_length=1000, description="Its name, as it is now.")
    name: str | None = Field(
        default=None, max_length=LONGEST_NAME, description="For the motif, or for a new one."
    )
    into: str | None = Field(
        default=None, max_length=1000, description="The motif that it or its occurrence goes into."
    )
    occurrences: list[Annotated[list[str], Field(min_length=2, max_length=1000)]] = Field(
        default=[], max_length=2000, description="More for the motif, each by the ids of its notes."
    )
    find: bool = Field(default=False, description="Adds wherever else the motif's figure comes.")
    author: str | None = Field(default=None, max_length=200)
    keep_chords: bool = Field(
        default=False, description="Names the chords of a whole range in `key`, as they sound."
    )
    guide: bool = Field(
        default=False, description="The model then analyses the harmony and cadences again."
    )
    rereading: bool = Field(
        default=False,
        description="The model is following the author's own changes, so its labels may differ.",
    )
    part_of: str | None = Field(
        default=None,
        pattern="^[0-9a-f]{32}$",
        description="The id of a correction that was typed in one go with it. Its id begins so.",
    )
    seen: Seen | None = Field(
        default=None, description="The labels that the author has seen there. Others refuse it."
    )


class _Counting(dict[str, Analysis]):
    """By task, the layer that counts, or an empty one. Each is read when it is first asked for."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision

    def __missing__(self, task: str) -> Analysis:
        self[task] = next(iter(self._revision.counting([task])), Analysis(task, "model", ()))
        return self[task]


def correct(context: Context, score_id: str, change: Change, author: str) -> Correction:
    """Log a change. It is made from the labels as they are under the score's lock."""
    score, name = context.store.load(score_id), uuid.uuid4().hex
    if change.part_of:
        name = f"{change.part_of}-{name[:8]}"
    card = patterns_card(context) if change.task == "patterns" else None
    _refuse_foreign_fields(change)

    def add(revision: Revision) -> None:
        if change.task == "motifs":
            edit = MotifEditor.of(revision).edit(_wanted_of_motif(score, change), change.seen)
            revision.correct([Correction(edit, author, name)])
            return
        layers = _Counting(revision)
        log = read_corrections(revision.tx, score_id) if change.rereading else []
        theirs = [x.edit for x in log if x.author != author and x.edit.task == change.task]
        items = _items(score, layers, change, card, theirs)
        guide = change.guide and _can_guide(revision, items[0])
        edit = Edit(
            change.task, tuple(items), change.remove, guide=guide, key_only=change.keep_chords
        )
        revision.correct([Correction(edit, author, name)])

    context.store.revise(score, add)
    return next(found for found in context.store.corrections(score_id) if found.id == name)


def _refuse_foreign_fields(change: Change) -> None:
    """A label in the wrong field would else pass for a confirmation of the old one."""
    defaults = Change(task=change.task)
    said = {name for name, value in change if value != getattr(defaults, name)}
    if change.task == "motifs":
        if given := sorted(said - _OF_MOTIFS - _OF_ANY_TASK - {"notes"}):
            takes = "the `motif`, and an occurrence by its `notes`"
            raise InputError(f"A change of motifs has no `{given[0]}`. It names {takes}.")
    elif given := sorted(said & _OF_MOTIFS):
        raise InputError(f"`{given[0]}` is for the task motifs.")
    elif own := _FIELDS.get(change.task):
        foreign = {"numeral", "key", "type", "goal", "roles", "figures", "text", "duration"}
        if given := [x for x in sorted(foreign - set(own)) if getattr(change, x) is not None]:
            takes = " and ".join(f"`{name}`" for name in own)
            raise InputError(f"A change of {change.task} takes {takes}, and no `{given[0]}`.")
    elif change.figures is not None or change.text is not None:
        raise InputError("`figures` are for the task figures, and a `text` is for symbols.")


def _can_guide(revision: Revision, item: Item) -> bool:
    """Whether the harmony model labels the score, or is going to, and can learn from the item."""
    if isinstance(item, ModalCadence) or not isinstance(item, Harmony | Cadence):
        return False
    chosen = (header.layer for header in revision.stored if header.layer.chosen)
    if any(x.task == "harmony" and x.source == "annotation" for x in chosen):
        return False
    withheld = WITHHELD[revision.score.idiom.name] if revision.score.idiom else ()
    return revision.guide_version is not None or "harmony" not in withheld


def undo(context: Context, score_id: str, correction_id: str, caller: Caller = OWNER) -> None:
    """Take a correction or a check back. Later ones stay."""

    def take_back(revision: Revision) -> None:
        for found in read_corrections(revision.tx, score_id):
            if found.id == correction_id:
                caller.require_own_or_admin(found.author, "undo this")
        revision.undo(correction_id)

    context.store.revise(context.store.load(score_id), take_back)


def _items(
    score: Score,
    layers: dict[str, Analysis],
    change: Change,
    card: Card | None,
    theirs: Sequence[Edit],
) -> Sequence[Item]:
    """What the change sets or removes, if its author has seen what stands there.

    Where one of other people's edits, `theirs`, has removed a label or set a key, the model's
    labels must be as she saw them even during a rereading.
    """
    require = partial(require_seen, score, layers[change.task], seen=change.seen)
    if change.task in ("lines", "voices"):
        links = _links(score, layers, change)
        span = range_of(score, links[0])
        require(span, concerns=lambda label: label.get("from", change.first) == change.first)
        return links
    if card:
        pattern = _pattern(score, layers, change, card)
        own = {"kind": pattern.kind, "notes": [note_id(note) for note in pattern.notes]}
        require(range_of(score, pattern), concerns=partial(_has_or_lacks, own))
        return [pattern]
    if change.onset is None:
        raise InputError(f"A change of {change.task} needs an `onset` in quarters.")
    ticks = _ticks(score, change.onset)
    length = _length(score, change.duration) if change.task in SPAN_TASKS and change.duration else 1
    level = "section" if change.function else change.level
    span = (ticks, ticks + length)
    is_contested = any(within(score, edit.items, [span]) for edit in theirs)
    require(
        span,
        concerns=partial(_has_or_lacks, {"level": level}),
        people_only=change.rereading and not is_contested,
    )
    if change.keep_chords:
        return _renamed(score, layers, change, ticks)
    reader = {"harmony": _harmony, "cadence": _cadence, "form": _boundary}.get(change.task, _span)
    return [reader(score, layers, change, ticks)]


def _has_or_lacks(fields: Mapping[str, object], label: Mapping[str, object]) -> bool:
    return all(label.get(name, value) == value for name, value in fields.items())


def _ticks(score: Score, onset: float) -> int:
    if (ticks := round(onset * score.ticks_per_quarter)) >= score.duration_ticks:
        raise InputError(f"The score ends at quarter {score.quarters(score.duration_ticks):g}.")
    return ticks


def _note(score: Score, name: str | None, field: str) -> int:
    if not re.fullmatch(r"n\d{1,9}", name or "") or (note := int(str(name)[1:])) >= len(
        score.notes
    ):
        raise InputError(f"{field} must be ids of the score's notes, not {name!r}.")
    return note


def _pattern(score: Score, layers: dict[str, Analysis], change: Change, card: Card) -> Pattern:
    if change.kind is None or len(kinds := kinds_named(card, change.kind)) > 1:
        raise InputError("A change of patterns needs one `kind`, such as suspension or prinner.")
    wanted = Wanted(
        kinds[0],
        None if change.onset is None else _ticks(score, change.onset),
        None if change.duration is None else _length(score, change.duration),
        tuple(sorted({_note(score, name, "`notes`") for name in change.notes})),
        change.detail,
    )
    standing, harmonies = layers["patterns"].of(Pattern), layers["harmony"].of(Harmony)
    return chosen_pattern(score, standing, harmonies, wanted, remove=change.remove)


def _wanted_of_motif(score: Score, change: Change) -> WantedOfMotif:
    notes, *more = (
        tuple(sorted({_note(score, name, "`notes` and `occurrences`") for name in names}))
        for names in (change.notes, *change.occurrences)
    )
    return WantedOfMotif(
        change.motif, change.name, change.into, notes, tuple(more), change.find, change.remove
    )


def _end(score: Score, change: Change, ticks: int) -> int | None:
    """None if the change gives no duration."""
    if change.duration is None:
        return None
    return min(ticks + _length(score, change.duration), score.duration_ticks)


def _span(score: Score, layers: dict[str, Analysis], change: Change, ticks: int) -> Item:
    """Figures, a chord symbol or a key. What is removed is what stands there, whatever is typed."""
    layer, end = layers[change.task], _end(score, change, ticks)
    said = Change(task=change.task) if change.remove else change
    if change.task == "keys":
        key = Key.parse(plain_signs(said.key)) if said.key else None
        return chosen_key(score, layer.of(KeySpan), ticks, end, key)
    if change.task == "symbols":
        return chosen_symbol(score, layer.of(ChordSymbol), ticks, said.text)
    text = " ".join(said.figures) if isinstance(said.figures, list) else said.figures
    return chosen_figures(score, layer.of(Figures), ticks, end, text)


def _harmony(score: Score, layers: dict[str, Analysis], change: Change, ticks: int) -> Item:
    standing = layers["harmony"].of(Harmony)
    old, end = holding(standing, ticks), open_end(score, standing, ticks)
    key = Key.parse(plain_signs(change.key)) if change.key else _key_at(layers, ticks)
    new = chosen_harmony(old, change.numeral, key, change.alternative)
    if old is None and all(layers["harmony"].source_of(x) == "correction" for x in standing):
        # Where nobody has analysed the rest, one numeral must not stand for all of it.
        end = min(end, score.measure_at(ticks).offset_ticks)
    end = _end(score, change, ticks) or end
    return replace(new, onset_ticks=ticks, duration_ticks=end - ticks)


def _key_at(layers: dict[str, Analysis], ticks: int) -> Key | None:
    """That of the harmony there, else the melody's, else that of the harmony before."""
    begun = [x for x in layers["harmony"].of(Harmony) if x.onset_ticks <= ticks]
    if not holding(begun, ticks) and (span := holding(layers["keys"].of(KeySpan), ticks)):
        return span.key
    return begun[-1].chord.key if begun else None


def _renamed(
    score: Score, layers: dict[str, Analysis], change: Change, ticks: int
) -> list[Harmony]:
    """The person decides only the key, so a model's chords stay the model's."""
    others = change.numeral or change.remove or change.alternative is not None
    if change.task != "harmony" or not change.key or change.duration is None or others:
        raise InputError(
            "`keep_chords` takes the `onset`, `duration` and `key` of a harmony, only."
        )
    key, end = Key.parse(plain_signs(change.key)), ticks + _length(score, change.duration)
    standing = within(score, layers["harmony"].with_origins(), [(ticks, end)])
    if not (found := [x for x in standing if isinstance(x, Harmony)]):
        raise InputError("No harmony stands there, so there is nothing to name in another key.")
    # The model is held to the key all through the range. People's labels in that key stay theirs.
    hers = [x for x in found if x.chord.key != key or layers["harmony"].source_of(x) == "model"]
    return [x if x.chord.key == key else in_key(x, key) for x in hers or found]


def _length(score: Score, quarters: float) -> int:
    return max(round(quarters * score.ticks_per_quarter), 1)


def _cadence(score: Score, layers: dict[str, Analysis], change: Change, ticks: int) -> Item:
    old = next((c for c in layers["cadence"].of(Cadence) if c.onset_ticks == ticks), None)
    if (change.remove and old is None) or not (typed := change.type or (old and old.type)):
        raise InputError("No cadence arrives there. To add one, give its `type`.")
    if (kind := _TYPES.get(" ".join(typed.casefold().split()))) is None:
        raise InputError(f"{typed!r} is no type of cadence. They are {', '.join(_TYPES.values())}.")
    if kind in MODAL_CADENCE_TYPES:
        return _modal_cadence(score, layers, change, ticks, kind)
    if change.goal is not None or change.roles is not None:
        raise InputError(f"A {kind} has a `key`. Only a modal cadence has a `goal` and `roles`.")
    harmony = holding(layers["harmony"].of(Harmony), ticks)
    key = Key.parse(change.key) if change.key else harmony.chord.key if harmony else None
    if change.guide and harmony and not change.key:
        # The key is the one in which the chords make that cadence, perhaps by another reading.
        others, _ = agreeing_readings(score, layers["harmony"].of(Harmony), ticks, kind)
        arrival = next((x for x in others if x.onset_ticks == harmony.onset_ticks), harmony)
        key = key_of(kind, arrival.chord)
    return Cadence(ticks, kind, key, score.notes_at(ticks))


def _modal_cadence(
    score: Score, layers: dict[str, Analysis], change: Change, ticks: int, kind: str
) -> ModalCadence:
    if change.key:
        raise InputError("A modal cadence has no `key`. Give its `goal`, such as G or Bb.")
    old = next((x for x in layers["cadence"].of(ModalCadence) if x.onset_ticks == ticks), None)
    goal = None if change.goal is None else parse_class(plain_signs(change.goal))
    roles: dict[str, int] | None = None
    if change.roles is not None:
        roles = {role: _note(score, name, "`roles`") for role, name in change.roles.items()}
    lines = layers["lines"].items
    return chosen_modal_cadence(score, lines, old, ticks=ticks, kind=kind, goal=goal, roles=roles)


def _boundary(score: Score, layers: dict[str, Analysis], change: Change, ticks: int) -> Item:
    starts = [s.onset_ticks for s in layers["form"].of(Segment) if s.level == change.level]
    if change.remove and ticks not in starts[1:]:
        raise InputError(f"No {change.level} starts there after another.")
    if change.function:
        return Segment(ticks, 0, "section", change.label, function=change.function)
    return Segment(ticks, 0, change.level, change.label)


def _links(score: Score, layers: dict[str, Analysis], change: Change) -> list[Link]:
    """In voices, a link is meant for the whole of its two chords."""
    chords = layers["chords"].of(ChordNotes) if change.task == "voices" else []
    ends = []
    for name in (change.first, change.second):
        note = _note(score, name, "`from` and `to`")
        ends.append(next((chord.notes for chord in chords if note in chord.notes), (note,)))
    first, second = ends[0][0], ends[1][0]
    if first == second or score.notes.offset_ticks[first] > score.notes.onset_ticks[second]:
        raise InputError(f"{change.second} starts before {change.first} has ended.")
    if change.remove and not any(
        (x.first, x.second) == (first, second) for x in layers[change.task].of(Link)
    ):
        raise InputError(f"No link leads from {change.first} to {change.second}.")
    return [Link(u, v) for u in ends[0] for v in ends[1]]
