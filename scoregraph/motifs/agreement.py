"""How far two analyses of a score's motifs agree. Their names play no part in it."""

from collections import Counter
from collections.abc import Iterable

from scoregraph.model.analysis import Analysis, Occurrence
from scoregraph.model.comparison import Comparison, Difference, covered_by_both, place_in_score
from scoregraph.model.motifs import motifs_of
from scoregraph.model.ranges import within
from scoregraph.model.score import Score
from scoregraph.motifs.anchoring import Finds

_Pair = tuple[Occurrence | None, Occurrence | None]


def compare_motifs(score: Score, first: Analysis, second: Analysis) -> Comparison:
    """Of the occurrences in either analysis, the share that both have, and have alike.

    `notes` is that share among the notes that are in any occurrence.
    """
    both = covered_by_both(score, first, second)
    compared = sum(end - start for start, end in both)
    ours, theirs = (
        [x for own in motifs_of(within(score, layer.items, both)).values() for x in own]
        for layer in (first, second)
    )
    if not ours and not theirs:
        return Comparison(compared, {}, ())
    (places,) = Finds(theirs).pairs([ours])
    shared = [(ours[number], theirs[place]) for number, place in places.items()]
    taken, partners = set(places.values()), _partners(shared)
    pairs: list[_Pair] = [*shared]
    pairs += [(x, None) for number, x in enumerate(ours) if number not in places]
    pairs += [(None, x) for place, x in enumerate(theirs) if place not in taken]
    differences = []
    for one, other in pairs:
        if (parts := _differing(one, other, partners)) and (either := one or other):
            place = place_in_score(score, either.onset_ticks, either.offset_ticks)
            names = (one.motif if one else None, other.motif if other else None)
            differences.append(Difference(*place, *names, parts))
    our_notes, their_notes = ({note for x in own for note in x.notes} for own in (ours, theirs))
    shares = {
        "label": 1 - len(differences) / len(pairs),
        "place": len(shared) / len(pairs),
        "notes": len(our_notes & their_notes) / len(our_notes | their_notes),
    }
    return Comparison(compared, shares, tuple(sorted(differences, key=lambda x: x.onset)))


def _partners(shared: Iterable[tuple[Occurrence, Occurrence]]) -> dict[str, str]:
    """Each motif with the other analysis's that has most of its occurrences, one to one."""
    partners: dict[str, str] = {}
    for (ours, theirs), _ in Counter((a.motif, b.motif) for a, b in shared).most_common():
        if ours not in partners and theirs not in partners.values():
            partners[ours] = theirs
    return partners


def _differing(
    one: Occurrence | None, other: Occurrence | None, partners: dict[str, str]
) -> tuple[str, ...]:
    if one is None or other is None:
        return ("place",)
    differs = {
        "motif": partners.get(one.motif) != other.motif,
        "notes": set(one.notes) != set(other.notes),
    }
    return tuple(part for part, holds in differs.items() if holds)
