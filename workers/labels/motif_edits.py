"""From what a person asks to do with a motif to a decision that is anchored in notes."""

import unicodedata
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace

from graphstore.analyses.corrections import read_corrections
from graphstore.analyses.revision import Revision
from scoregraph.combining import edited_motifs
from scoregraph.errors import ConflictError, InputError
from scoregraph.model.analysis import Analysis, Occurrence
from scoregraph.model.corrections import Edit, signed
from scoregraph.model.motif_decisions import Anchor, MotifDecision
from scoregraph.model.motifs import motifs_of
from scoregraph.model.notes import note_id
from scoregraph.model.ranges import TimeRange
from scoregraph.model.score import Score
from scoregraph.motifs.anchoring import Finds
from scoregraph.motifs.editing import overlapped
from scoregraph.motifs.figure import figure_of
from scoregraph.motifs.matching import find_figure
from scoregraph.motifs.variation import occurrence_of
from workers.labels.conflicts import Seen, require_seen

LONGEST_NAME = 60
MOST_NOTES = 20_000
"""In all the occurrences of one change."""


@dataclass(frozen=True)
class WantedOfMotif:
    """What the person has said. `motif` and `into` are names as they are shown."""

    motif: str | None = None
    name: str | None = None
    into: str | None = None
    notes: tuple[int, ...] = ()
    occurrences: tuple[tuple[int, ...], ...] = ()
    find: bool = False
    remove: bool = False

    @property
    def adds_several(self) -> bool:
        return bool(self.occurrences or self.find)


class MotifEditor:
    """Makes the next edit of the motifs that some layers and the `signed` edits have made."""

    def __init__(self, score: Score, layers: Sequence[Analysis], edits: Sequence[Edit]) -> None:
        self._score = score
        self._edited = edited_motifs(score, layers, edits)
        self._layer = self._edited.layer()
        self._motifs = motifs_of(self._layer.items)

    @classmethod
    def of(cls, revision: Revision) -> "MotifEditor":
        """For the motifs as they stand under the score's lock."""
        log = read_corrections(revision.tx, revision.score.id)
        edits = [signed(x.edit, x.author) for x in log if x.edit.task == "motifs"]
        return cls(revision.score, revision.plain_layers("motifs"), edits)

    def edit(self, wanted: WantedOfMotif, seen: Seen | None = None) -> Edit:
        """Refused if the motifs are not as she has `seen` them."""
        _refuse_mixed(wanted)
        if seen is not None:
            self._require_seen(wanted, seen)
        if wanted.motif is None:
            return self._new(wanted)
        for name in (wanted.motif, wanted.into):
            if name is not None and name not in self._motifs:
                known = ", ".join(list(self._motifs)[:10]) or "none"
                raise InputError(f"The score has no motif {name!r}. Its first are: {known}.")
        if wanted.adds_several:
            return self._add_several(wanted.motif, wanted)
        if wanted.notes:
            return self._of_occurrence(wanted.motif, wanted)
        return self._of_motif(wanted.motif, wanted)

    def check(self, span: TimeRange) -> Edit:
        """The model's occurrences that start in a passage become hers."""
        inside = [x for x in self._layer.of(Occurrence) if span[0] <= x.onset_ticks < span[1]]
        items = [x for x in inside if self._layer.source_of(x) == "model"]
        anchors = tuple(map(self._edited.anchor, motifs_of(items)))
        return replace(_edit(items, MotifDecision("confirm", anchors)), checked_range=span)

    def _of_motif(self, name: str, wanted: WantedOfMotif) -> Edit:
        own, anchors = self._motifs[name], (self._edited.anchor(name),)
        if wanted.name is not None:
            given = self._free(wanted.name, besides=name)
            return _edit(own, MotifDecision("name", anchors, name=given, is_whole=True), given)
        if wanted.into is not None:
            both = (self._edited.anchor(wanted.into), *anchors)
            return _edit(own, MotifDecision("merge", both, is_whole=True), wanted.into)
        if wanted.remove:
            return _edit(own, MotifDecision("reject", anchors, is_whole=True))
        # What other people have set or annotated stays theirs.
        predicted = [x for x in own if self._layer.source_of(x) == "model"]
        return _edit(predicted or own, MotifDecision("confirm", anchors, is_whole=True))

    def _of_occurrence(self, name: str, wanted: WantedOfMotif) -> Edit:
        own = self._motifs[name]
        standing = [x for x in own if set(x.notes) == set(wanted.notes)]
        if not wanted.remove and wanted.into is None:
            action = MotifDecision("confirm" if standing else "add", (self._edited.anchor(name),))
            return _edit(standing or [self._occurrence(name, wanted.notes)], action)
        if not standing:
            raise InputError(
                f"Those notes are no occurrence of the motif {name!r}. Give all of one."
            )
        leaves = Anchor("", name, tuple(own))
        if wanted.into is None:
            return _edit(standing, MotifDecision("reject", leaves=leaves))
        target = self._edited.anchor(wanted.into)
        return _edit(standing, MotifDecision("move", (target,), leaves), wanted.into)

    def _add_several(self, name: str, wanted: WantedOfMotif) -> Edit:
        own = self._motifs[name]
        if not (items := self._gathered(name, wanted, own)):
            raise InputError(f"Nothing was found that the motif {name!r} does not have already.")
        return _edit(items, MotifDecision("add", (self._edited.anchor(name),)))

    def _new(self, wanted: WantedOfMotif) -> Edit:
        given = None if wanted.name is None else self._free(wanted.name)
        anchor = Anchor(uuid.uuid4().hex[:16], given or self._edited.free_name())
        items = self._gathered(anchor.name, wanted, [])
        return _edit(items, MotifDecision("new", (anchor,), name=given, is_whole=True))

    def _gathered(
        self, name: str, wanted: WantedOfMotif, standing: Sequence[Occurrence]
    ) -> list[Occurrence]:
        """Those that she gives. With `find` also their like, unless that is known or rejected."""
        chosen = [notes for notes in (wanted.notes, *wanted.occurrences) if notes]
        items = [self._occurrence(name, notes) for notes in dict.fromkeys(chosen)]
        if wanted.find:
            rejected = [x for x in self._layer.rejected if isinstance(x, Occurrence)]
            known = Finds([*items, *standing, *(x for x in rejected if standing)])
            figure = figure_of(self._score, (items or standing)[0].notes)
            hits = (self._occurrence(name, x.notes) for x in find_figure(figure, self._score))
            items += [hit for hit in hits if not overlapped(known, hit)]
        return sorted(items, key=lambda x: (x.onset_ticks, x.notes))

    def _occurrence(self, name: str, notes: Sequence[int]) -> Occurrence:
        occurrence = occurrence_of(self._score, name, notes)
        if len(occurrence.notes) < 2 or not occurrence.duration_ticks:
            raise InputError("An occurrence needs two notes or more, and not only grace notes.")
        return occurrence

    def _free(self, typed: str, besides: str | None = None) -> str:
        name = " ".join(unicodedata.normalize("NFC", typed).split())
        if not name or not name.isprintable():
            raise InputError(f"A motif's name needs 1 to {LONGEST_NAME} signs that can be printed.")
        if name != besides and name in self._motifs:
            raise InputError(
                f"Another motif is called {name!r}. Merge the two, or rename that one."
            )
        return name

    def _require_seen(self, wanted: WantedOfMotif, seen: Seen) -> None:
        """Two people may work on different occurrences of one motif at the same time."""
        whole = (0, self._score.duration_ticks)
        is_whole = not wanted.notes and not wanted.adds_several
        ids = set(map(note_id, wanted.notes))
        for name in filter(None, (wanted.motif, wanted.into)):
            claimed = [label for label in seen if label.motif == name]
            if claimed and name not in self._motifs:
                raise ConflictError(
                    f"The motif {name!r} has been renamed, merged or rejected in the meantime, or "
                    "the score has been analysed again. Look at the motifs again.",
                    [],
                )
            now = {frozenset(map(note_id, x.notes)) for x in self._motifs.get(name, ())}
            left = sum(frozenset(label.notes or ()) in now for label in claimed)
            is_another = bool(claimed) and 2 * left <= len(claimed)
            notes = None if is_another or (is_whole and name == wanted.motif) else ids
            require_seen(self._score, self._layer, whole, claimed, concerns=_About(name, notes))


@dataclass(frozen=True)
class _About:
    """Tells the records of a motif's occurrences, or of the one with these notes."""

    motif: str
    notes: set[str] | None

    def __call__(self, record: dict[str, object]) -> bool:
        own = record.get("notes")
        has_notes = self.notes is None or (isinstance(own, list) and set(own) == self.notes)
        return record.get("motif") == self.motif and has_notes


def _edit(items: Sequence[Occurrence], decision: MotifDecision, name: str | None = None) -> Edit:
    plain = (
        replace(x, motif=name or x.motif, confidence=None, named_by=None, origin=None)
        for x in items
    )
    return Edit("motifs", tuple(plain), decision.action == "reject", decision=decision)


def _refuse_mixed(wanted: WantedOfMotif) -> None:
    """One change does one thing. A field that was passed over would make it a confirmation."""
    has_notes = bool(wanted.notes or wanted.occurrences)
    if sum(map(len, (wanted.notes, *wanted.occurrences))) > MOST_NOTES:
        raise InputError(f"One change takes {MOST_NOTES:,} notes at most. Make several.")
    if wanted.motif is None:
        if not has_notes or wanted.remove or wanted.into is not None:
            raise InputError("A change of motifs needs a `motif`, or the `notes` of a new one.")
        return
    asked = {
        "`name`": wanted.name is not None,
        "`into`": wanted.into is not None,
        "`remove`": wanted.remove,
        "`occurrences` or `find`": wanted.adds_several,
    }
    if len(given := [field for field, is_given in asked.items() if is_given]) > 1:
        raise InputError(f"{given[0]} and {given[1]} are two changes. Make one after the other.")
    if wanted.name is not None and has_notes:
        raise InputError(
            "A `name` is for a whole motif. Leave out the `notes`, or else the `motif`."
        )
    if wanted.into == wanted.motif:
        raise InputError("`into` must be another motif than the `motif`.")
