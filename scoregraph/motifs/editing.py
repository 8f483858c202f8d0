"""The motifs that a person's decisions make of a model's, or of an annotation's."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count

from scoregraph.model.analysis import Analysis, Occurrence
from scoregraph.model.corrections import Edit
from scoregraph.model.motif_decisions import Anchor, MotifDecision
from scoregraph.model.motifs import free_letter, motifs_of
from scoregraph.model.ranges import TimeRange, merged
from scoregraph.model.score import Score
from scoregraph.motifs.anchoring import Finds
from scoregraph.motifs.variation import with_variations


@dataclass(eq=False)
class _Motif:
    letter: str
    """What it is called without a `name`, unless another motif has a better right to that."""
    found: list[Occurrence]
    """Before any decision."""
    anchor: Anchor | None = None
    name: str | None = None
    named_by: str | None = None
    rank: int = field(init=False)
    """0 for a person's own motif, which so comes first."""
    occurrences: dict[frozenset[int], Occurrence] = field(init=False)

    def __post_init__(self) -> None:
        self.rank = min((x.rank for x in self.found), default=0)
        self.occurrences = {frozenset(x.notes): x for x in self.found}


class EditedMotifs:
    """The motifs after the `signed` edits, in their order."""

    def __init__(self, score: Score, base: Analysis | None, edits: Sequence[Edit]) -> None:
        self._score, self._base, self._edits = score, base, edits
        found = base.with_origins() if base else []
        self._finds = Finds([x for x in found if isinstance(x, Occurrence)])
        self._rejected: dict[frozenset[int], Occurrence] = {}
        decided = [(edit, edit.decision) for edit in edits if edit.decision]
        anchors: dict[str, Anchor] = {}
        for anchor in (anchor for _, decision in decided for anchor in decision.motifs):
            anchors.setdefault(anchor.key, anchor)
        claimed, left = self._finds.claims(list(anchors.values()))
        self._by_key = {
            key: _Motif(anchor.seen[0].motif if anchor.seen else anchor.name, own, anchor)
            for (key, anchor), own in zip(anchors.items(), claimed, strict=True)
        }
        unclaimed = [_Motif(name, own) for name, own in motifs_of(left).items()]
        self._motifs = [*self._by_key.values(), *unclaimed]
        for edit, decision in decided:
            self._apply(edit, decision)
        names = self._names()
        self._taken = {*names.values(), *self._letters()}
        ranked = sorted(self._motifs, key=lambda motif: motif.rank)
        self._by_name = {names[motif]: motif for motif in ranked if motif.occurrences}

    def layer(self) -> Analysis:
        """Each occurrence has its origin. Ranks are counted anew, and variations follow."""
        items = []
        found = motifs_of(self._finds.occurrences)
        for rank, (name, motif) in enumerate(self._by_name.items(), start=1):
            own = sorted(motif.occurrences.values(), key=lambda x: (x.onset_ticks, x.notes))
            is_as_found = own == found.get(own[0].motif)
            own = [replace(x, motif=name, rank=rank, named_by=motif.named_by) for x in own]
            items += own if is_as_found else with_variations(self._score, own)
        base = self._base or Analysis("motifs", "model", ())
        changes = (edit for edit in self._edits if edit.checked_range is None)
        times = {x.onset_ticks for edit in changes for x in _decided(edit)}
        checks = (span for edit in self._edits for span in edit.vouched_ranges)
        return Analysis(
            "motifs",
            "correction",
            tuple(items),
            until_ticks=base.until_ticks,
            checked=None if base.source == "annotation" else tuple(sorted(times)),
            checked_ranges=merged([*base.checked_ranges, *checks]),
            from_ticks=base.from_ticks,
            gaps=base.gaps,
            rejected=tuple(self._rejected.values()),
        )

    def anchor(self, name: str) -> Anchor:
        """For a further decision on the motif that now has this name."""
        motif = self._by_name[name]
        if motif.anchor:
            return replace(motif.anchor, name=name)
        # Two copies of a store that decide on one motif get one key, and can be joined.
        key = hashlib.sha256(repr([x.notes for x in motif.found]).encode()).hexdigest()[:16]
        return Anchor(key, name, tuple(replace(x, motif=name) for x in motif.found))

    def free_name(self) -> str:
        """A letter that no motif has, and that none has under the corrections."""
        return free_letter(self._taken)

    def _apply(self, edit: Edit, decision: MotifDecision) -> None:
        items = [x for x in edit.items if isinstance(x, Occurrence)]
        author = items[0].origin.author if items and items[0].origin else None
        motifs = [self._by_key[anchor.key] for anchor in decision.motifs]
        if decision.name is not None:
            motifs[0].name, motifs[0].named_by = decision.name, author
        if decision.leaves:
            self._take_out(items[0], decision.leaves)
        if edit.checked_range:
            by_name = {anchor.name: self._by_key[anchor.key] for anchor in decision.motifs}
            self._check(edit.vouched_ranges, items, by_name)
        elif decision.action == "merge":
            self._merge(motifs[1], motifs[0], author)
        elif decision.action == "reject":
            if decision.is_whole:
                motifs[0].occurrences.clear()
            for item in items:
                self._remove(frozenset(item.notes))
                self._rejected[frozenset(item.notes)] = item
        elif decision.action != "name":
            self._set(items, motifs[0])

    def _take_out(self, occurrence: Occurrence, motif: Anchor) -> None:
        """A later model may have found it with a note more or less."""
        was_hers = any(x.notes == occurrence.notes and _is_hers(x) for x in motif.seen)
        if not was_hers and (other := self._finds.counterpart(occurrence, motif)):
            notes = frozenset(other.notes)
            for standing in self._motifs:
                if notes in standing.occurrences and not _is_hers(standing.occurrences[notes]):
                    del standing.occurrences[notes]
        self._remove(frozenset(occurrence.notes))

    def _remove(self, notes: frozenset[int]) -> None:
        for motif in self._motifs:
            motif.occurrences.pop(notes, None)

    def _set(self, occurrences: Sequence[Occurrence], motif: _Motif) -> None:
        """Each takes the place of the same notes in any motif, or else of its like in this one."""
        given = {frozenset(x.notes): x for x in occurrences}
        others = Finds([x for notes, x in motif.occurrences.items() if notes not in given])
        for notes, occurrence in given.items():
            if notes not in motif.occurrences and (like := overlapped(others, occurrence)):
                motif.occurrences.pop(frozenset(like.notes), None)
            self._remove(notes)
            self._rejected.pop(notes, None)
        motif.occurrences |= given

    def _merge(self, going: _Motif, staying: _Motif, author: str | None) -> None:
        if going is staying:
            return
        for notes, occurrence in going.occurrences.items():
            if occurrence.origin and occurrence.origin.source == "model":
                occurrence = replace(occurrence, origin=replace(occurrence.origin, author=author))
            if notes not in staying.occurrences or _is_hers(occurrence):
                staying.occurrences[notes] = occurrence
        staying.rank = min(staying.rank, going.rank)
        going.occurrences.clear()
        self._by_key |= {key: staying for key, motif in self._by_key.items() if motif is going}

    def _check(
        self, spans: Sequence[TimeRange], seen: Sequence[Occurrence], motifs: dict[str, _Motif]
    ) -> None:
        """In the passage, the occurrences that she has seen stand in place of any model's."""

        def is_inside(occurrence: Occurrence) -> bool:
            return any(start <= occurrence.onset_ticks < end for start, end in spans)

        for name, own in motifs_of(x for x in seen if is_inside(x)).items():
            self._set(own, motifs[name])
        for motif in self._motifs:
            for notes, x in list(motif.occurrences.items()):
                if is_inside(x) and x.origin and x.origin.source == "model":
                    del motif.occurrences[notes]

    def _names(self) -> dict[_Motif, str]:
        """Her names come first, then the letters that she has worked with, then the model's.

        A letter that she has worked with stays taken, so the history never means another motif.
        """
        names: dict[_Motif, str] = {}
        for motif in self._motifs:
            if motif.name and motif.occurrences:
                names[motif] = _numbered(motif.name, names.values())
        taken = set(names.values())
        for motif in self._motifs:
            if motif not in names:
                is_free = motif.letter not in taken
                names[motif] = motif.letter if is_free else free_letter(taken | self._letters())
            taken |= {names[motif], motif.letter}
        return names

    def _letters(self) -> set[str]:
        return {x.motif for x in self._finds.occurrences} | {x.letter for x in self._motifs}


def overlapped(finds: Finds, other: Occurrence) -> Occurrence | None:
    """The occurrence with the most of the other's notes, if that is most of the shorter one."""
    sharing = [
        (shared, -place)
        for place, shared in finds.sharing_notes(other)
        if 2 * shared > min(len(other.notes), len(finds.occurrences[place].notes))
    ]
    return finds.occurrences[-max(sharing)[1]] if sharing else None


def _is_hers(occurrence: Occurrence) -> bool:
    return occurrence.origin is not None and occurrence.origin.source == "correction"


def _decided(edit: Edit) -> list[Occurrence]:
    if edit.decision is None or not edit.decision.judges_occurrences:
        return []
    return [x for x in edit.items if isinstance(x, Occurrence)]


def _numbered(name: str, taken: Collection[str]) -> str:
    """Undoing a decision, or a backup, can leave her with one name for two motifs."""
    numbered = (f"{name} ({number})" for number in count(2))
    return next(x for x in chain([name], numbered) if x not in taken)
