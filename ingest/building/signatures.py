"""The key signature of a score, from the part that is best able to give it."""

from dataclasses import dataclass, field

from ingest.building.draft import Draft
from scoregraph.theory.pitch import tpc_of

IRREGULAR = "A key signature that is no run of fifths counts as none"


@dataclass
class _Staff:
    concert: dict[int, int] = field(default_factory=dict)
    """Fifths by measure."""
    has_accidentals: bool = False
    transposes: bool = False


class Signatures:
    """Gathers what each staff says. Drums, horns and timpani often show none, whatever the key."""

    def __init__(self) -> None:
        self._staves: dict[tuple[int, int], _Staff] = {}

    def add(self, place: tuple[int, int], bar: int, written: int, transposition: int = 0) -> None:
        """`place` is a part and a staff. The signature and the transposition are in fifths."""
        staff = self._staves.setdefault(place, _Staff())
        staff.concert[bar] = written + transposition
        staff.has_accidentals |= written != 0
        staff.transposes |= transposition != 0

    def settle(self, draft: Draft) -> None:
        """Give the measures the signatures of one part's top staff.

        That is the first part that has pitched notes, shows sharps or flats and sounds as
        written, or else the first that comes nearest to this.
        """
        pitched = {head.part for head in draft.heads}
        tops: dict[int, _Staff] = {}
        for part, staff in sorted(self._staves):
            tops.setdefault(part, self._staves[part, staff])

        def unfitness(part: int) -> tuple[bool, ...]:
            return part not in pitched, not tops[part].has_accidentals, tops[part].transposes

        if tops:
            for index, fifths in tops[min(tops, key=unfitness)].concert.items():
                if index < len(draft.bars):
                    draft.bars[index].fifths = fifths


def signature_alter(step: str, fifths: int) -> int:
    """By how many semitones a signature raises a letter."""
    return -((tpc_of(step) - fifths + 1) // 7)


def key_alters(fifths: int) -> dict[str, int]:
    """The same for each of the letters `A` to `G`."""
    return {step: signature_alter(step, fifths) for step in "ABCDEFG"}


def fifths_of(alters: dict[str, int]) -> int | None:
    """The reverse of `key_alters`, or `None` for accidentals that are no run of fifths."""
    fifths = sum(alters.values())
    return fifths if key_alters(fifths) == key_alters(0) | alters else None
