"""Finding the motifs that a person has seen among those that a later model has made.

Nothing goes by names. In doubt, two occurrences or motifs are taken for different ones, since her
decision must never land on another motif.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from scoregraph.model.analysis import Occurrence
from scoregraph.model.motif_decisions import Anchor

SAME_NOTES = 0.75
"""Two occurrences are one if they share this much of the longer one's notes."""


class Finds:
    """The occurrences that stand under a person's decisions, to be looked up by their notes."""

    def __init__(self, occurrences: Sequence[Occurrence]) -> None:
        self.occurrences = occurrences
        self._sizes = Counter(x.motif for x in occurrences)
        self._with_note: dict[int, list[int]] = defaultdict(list)
        for place, occurrence in enumerate(occurrences):
            for note in occurrence.notes:
                self._with_note[note].append(place)

    def sharing_notes(self, other: Occurrence) -> Iterator[tuple[int, int]]:
        """The place of each occurrence that has notes of the `other`, and how many."""
        places = (place for note in other.notes for place in self._with_note.get(note, ()))
        yield from Counter(places).items()

    def claims(self, anchors: Sequence[Anchor]) -> tuple[list[list[Occurrence]], list[Occurrence]]:
        """The occurrences of each anchor's motif, and those that belong to none.

        An anchor gets the occurrences that it has seen, and the rest of any motif that is mostly
        made of those. Unless most of what it has seen is there, it keeps the missing ones too.
        """
        paired = self.pairs([anchor.seen for anchor in anchors])
        owners = {place: number for number, pairs in enumerate(paired) for place in pairs.values()}
        votes = Counter((self.occurrences[place].motif, owner) for place, owner in owners.items())
        heirs = {name: owner for (name, owner), n in votes.items() if 2 * n > self._sizes[name]}
        claimed: list[list[Occurrence]] = [[] for _ in anchors]
        left = []
        for place, occurrence in enumerate(self.occurrences):
            owner = owners.get(place, heirs.get(occurrence.motif))
            if owner is None:
                left.append(occurrence)
            else:
                claimed[owner].append(occurrence)
        for anchor, pairs, own in zip(anchors, paired, claimed, strict=True):
            if 2 * len(pairs) <= len(anchor.seen):
                own += [x for number, x in enumerate(anchor.seen) if number not in pairs]
        return claimed, left

    def counterpart(self, occurrence: Occurrence, motif: Anchor) -> Occurrence | None:
        """What stands for one of a motif's occurrences, in a motif that is much the same."""
        (pairs,) = self.pairs([motif.seen])
        notes = [x.notes for x in motif.seen]
        if occurrence.notes not in notes or notes.index(occurrence.notes) not in pairs:
            return None
        found = self.occurrences[pairs[notes.index(occurrence.notes)]]
        shared = sum(self.occurrences[place].motif == found.motif for place in pairs.values())
        return found if 2 * shared > min(len(motif.seen), self._sizes[found.motif]) else None

    def pairs(self, motifs: Sequence[Sequence[Occurrence]]) -> list[dict[int, int]]:
        """For each motif, from the numbers of its occurrences to their places here, one to one."""
        candidates = []
        for motif, seen in enumerate(motifs):
            alike = [
                (share, number, place)
                for number, occurrence in enumerate(seen)
                for share, place in self._alike(occurrence)
            ]
            # Where two motifs have the same notes, it is the one that has more of the others.
            votes = Counter(self.occurrences[place].motif for _, _, place in alike)
            candidates += [
                (-share, -votes[self.occurrences[place].motif], motif, number, place)
                for share, number, place in alike
            ]
        pairs: list[dict[int, int]] = [{} for _ in motifs]
        taken = set()
        for _, _, motif, number, place in sorted(candidates):
            if place not in taken and number not in pairs[motif]:
                pairs[motif][number] = place
                taken.add(place)
        return pairs

    def _alike(self, other: Occurrence) -> Iterator[tuple[float, int]]:
        for place, shared in self.sharing_notes(other):
            share = shared / max(len(other.notes), len(self.occurrences[place].notes))
            if share >= SAME_NOTES:
                yield share, place
