"""The signs of the order of playing as they are printed."""

from collections import defaultdict
from dataclasses import dataclass

from scoregraph.model.meter import Jump
from scoregraph.model.repeats import Return, Signs
from scoregraph.model.score import Score

_WORDS = {
    "segno": "Segno", "coda": "Coda", "to coda": "To Coda", "fine": "Fine", "da capo": "D.C.",
    "dal segno": "D.S.",
}  # fmt: skip


@dataclass(frozen=True)
class Direction:
    """A sign such as the segno, or words such as `D.C. al Fine`."""

    jump: Jump
    words: str
    target: int
    """The position of the measure that it leads to, or else of its own."""

    @property
    def opens(self) -> bool:
        """Whether it stands at the start of its measure, and not at the end."""
        return self.jump in ("segno", "coda")


def directions_of(score: Score) -> dict[int, list[Direction]]:
    """By the positions of their measures."""
    found: dict[int, list[Direction]] = defaultdict(list)
    if not any(measure.jumps for measure in score.measures):
        return found
    returns = Signs(score.measures).returns
    codas = {x.leaves_at: x.goes_on_at for x in returns.values() if x.to_coda}
    for position, measure in enumerate(score.measures):
        for jump in (jump for jump in measure.jumps if jump in _WORDS):
            words, target = _WORDS[jump], position
            if jump == "to coda":
                target = codas.get(position, position)
            elif jump in ("da capo", "dal segno"):
                way_back = returns.get(position)
                words += _how_far(way_back) if way_back else ""
                words += " con repetizione" if "con repetizione" in measure.jumps else ""
                target = way_back.target if way_back else position
            found[position].append(Direction(jump, words, target))
    return found


def _how_far(way_back: Return) -> str:
    if way_back.leaves_at is None:
        return ""
    return " al Coda" if way_back.to_coda else " al Fine"
