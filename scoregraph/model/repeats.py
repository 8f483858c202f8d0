"""What a score's repeat signs and jumps mean: where each leads, and how often."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from scoregraph.model.brackets import Bracket, brackets
from scoregraph.model.meter import Measure

MOST_TIMES = 100
"""A count above it is a mistake, or means "until the cue"."""

_SHORTEST_STRAIN = 4
"""In measures. Fewer between a fine and a repeat sign only lead back."""


class Fault(NamedTuple):
    """A sign that cannot be followed as it stands, and the position of its measure."""

    cause: str
    position: int


@dataclass(frozen=True)
class Endings:
    """The brackets of one repeat."""

    brackets: tuple[Bracket, ...]
    by_pass: tuple[Bracket, ...]
    """The one to take on each time through. On any later time, all are left out."""

    @property
    def stop(self) -> int:
        return self.brackets[-1].stop


@dataclass(frozen=True)
class Return:
    """A da capo or a dal segno."""

    kind: Literal["da capo", "dal segno"]
    target: int
    with_repeats: bool
    leaves_at: int | None
    """The measure with its fine or its "to coda", if it has one."""
    goes_on_at: int
    """The coda, or else whatever is written after the jump."""
    to_coda: bool = False


class Signs:
    """The signs of some measures, by their positions."""

    def __init__(self, measures: Sequence[Measure]) -> None:
        self._measures = measures
        self._with: dict[str, list[int]] = defaultdict(list)
        for position, measure in enumerate(measures):
            for jump in measure.jumps:
                self._with[jump].append(position)
        self._jumps = sorted({*self._with["da capo"], *self._with["dal segno"]})
        self.faults: list[Fault] = []
        self.endings: dict[int, Endings] = {}
        """By where the first bracket starts."""
        self.bracket_at: dict[int, Bracket] = {}
        self.repeats: dict[int, int] = {}
        """From the measure of a repeat sign to where it leads back to."""
        self.closing: dict[Bracket, int] = {}
        """The measure at which a bracket leads back, if it does."""
        self.returns: dict[int, Return] = {}
        self.fine_in_repeat: int | None = None
        """One that needs no jump: it ends the last time through the repeat that ends the score."""
        self._read_brackets()
        self._read_repeats()
        self._read_returns()

    def times(self, position: int) -> int:
        """How often the passage is played that a repeat sign closes."""
        times = self._measures[position].times
        return times if 1 <= times <= MOST_TIMES else 2

    def _read_brackets(self) -> None:
        for fork, run in groupby(brackets(self._measures), lambda bracket: bracket.fork):
            group = tuple(run)
            if not group[1:] and group[0].passes[0] > 1 and not self._has_repeat_end(group[0]):
                # A second ending without a first is simply what comes next.
                continue
            self.endings[fork] = Endings(group, self._by_pass(group))
            for bracket in group:
                self.bracket_at |= dict.fromkeys(range(bracket.start, bracket.stop), bracket)

    def _has_repeat_end(self, bracket: Bracket) -> bool:
        return any(x.repeat_end for x in self._measures[bracket.start : bracket.stop])

    def _by_pass(self, group: Sequence[Bracket]) -> tuple[Bracket, ...]:
        """A pass that no bracket names is like the one before. A higher count adds to the first."""
        named = {number: bracket for bracket in reversed(group) for number in bracket.passes}
        taken = [group[0]]
        for number in range(2, min(max(named), MOST_TIMES) + 1):
            taken.append(named.get(number, taken[-1]))
        passes = len(taken) if group[1:] else len(taken) + 1
        return (*[group[0]] * (self.times(group[0].stop - 1) - passes), *taken)

    def _read_repeats(self) -> None:
        """Without a start sign, a repeat goes back to where its strain starts."""
        opened: list[int] = []
        starts: dict[int, int] = {}
        """Of the repeats with endings, by their forks."""
        after_jumps = (jump + 1 for jump in self._jumps)
        strains = sorted({0, *self._with["coda"], *after_jumps, *renumbered(self._measures)})
        after_repeat = 0

        def start_for(end: int) -> int:
            if opened and opened[-1] <= end:
                return opened.pop()
            start = max(after_repeat, strains[bisect_right(strains, end) - 1])
            fines = _within(self._with["fine"], start, end - _SHORTEST_STRAIN)
            return min(fines[-1] + 1 if fines and self._jumps else start, end)

        for position, measure in enumerate(self._measures):
            if measure.repeat_start:
                opened.append(position)
            if not measure.repeat_end:
                continue
            if measure.times != self.times(position):
                cause = f"A repeat count outside 1 to {MOST_TIMES} is taken for 2"
                self.faults.append(Fault(cause, position))
            bracket = self.bracket_at.get(position)
            if bracket and self._closes(bracket, opened):
                if bracket.fork not in starts:
                    starts[bracket.fork] = start_for(bracket.fork)
                self.repeats[position], self.closing[bracket] = starts[bracket.fork], position
                after_repeat = self.endings[bracket.fork].stop
            elif bracket and not opened:
                self.faults.append(Fault("A repeat sign in a last ending is not taken", position))
            else:
                self.repeats[position], after_repeat = start_for(position), position + 1
        self.faults += [Fault("A repeat that has no end sign is not taken", x) for x in opened]

    def _closes(self, bracket: Bracket, opened: Sequence[int]) -> bool:
        """Whether a repeat sign under a bracket leads back for another ending."""
        endings = self.endings[bracket.fork]
        if bracket in self.closing or (
            opened and opened[-1] >= max(bracket.start, bracket.fork + 1)
        ):
            return False
        return len(endings.brackets) == 1 or bracket in endings.by_pass[:-1]

    def _read_returns(self) -> None:
        segnos, left, last = self._with["segno"], set[int](), len(self._measures) - 1
        for position in self._jumps:
            jumps = self._measures[position].jumps
            kind: Literal["da capo", "dal segno"] = "da capo"
            target = 0
            if "dal segno" in jumps and (before := bisect_right(segnos, position)):
                kind, target = "dal segno", segnos[before - 1]
            elif "da capo" not in jumps:
                self.faults.append(Fault("A dal segno without a segno is not followed", position))
                continue
            leaves_at, coda = self._way_out(target, position, left)
            goes_on_at = position + 1 if coda is None else coda
            with_repeats = "con repetizione" in jumps
            self.returns[position] = Return(
                kind, target, with_repeats, leaves_at, goes_on_at, coda is not None
            )
            if leaves_at is not None:
                left.add(leaves_at)
            elif position == last or kind == "da capo":
                cause = f"A {kind} has no fine, so all up to it is played again"
                self.faults.append(Fault(cause, position))
        if not self._jumps and last in self.repeats and last not in self.bracket_at:
            inner = [end for end in self.repeats if end < last]
            first = max(self.repeats[last], max(inner, default=-1) + 1)
            if fines := _within(self._with["fine"], first, last):
                self.fine_in_repeat = fines[0]
                left.add(fines[0])
        for sign in ("fine", "to coda"):
            idle = (x for x in self._with[sign] if x not in left and x < last)
            self.faults += [Fault(f'No jump leads to a "{sign}", so it is passed', x) for x in idle]

    def _way_out(self, target: int, jump: int, left: set[int]) -> tuple[int | None, int | None]:
        """Where a return is left, and its coda. Only the last jump before a coda takes it."""
        fines, turns = (_within(self._with[sign], target, jump) for sign in ("fine", "to coda"))
        if turns:
            turn = next((position for position in turns if position not in left), turns[-1])
            codas, last = self._with["coda"], len(self._measures) - 1
            found = _within(codas, jump + 1, last) or _within(codas, turn + 1, jump)
            coda = found[0] if found else self._jumps[-1] + 1
            if coda <= last and not _within(self._jumps, jump + 1, coda - 1):
                return turn, coda
        return (fines[0] if fines else None), None


def renumbered(measures: Sequence[Measure]) -> list[int]:
    """The positions at which the numbers start again, as in a new movement, or at its upbeat."""
    starts = []
    for position, (before, measure) in enumerate(pairwise(measures), 1):
        if measure.number in ("0", "1") and before.number not in ("0", "1"):
            is_uncounted = not before.number[:1].isdecimal() and not before.repeat_end
            is_upbeat = is_uncounted and before.duration_ticks < measure.duration_ticks
            starts.append(position - 1 if is_upbeat and not before.ending else position)
    return starts


def _within(positions: Sequence[int], first: int, last: int) -> Sequence[int]:
    """The first few that lie from `first` to `last`."""
    start = bisect_left(positions, first)
    return positions[start : min(bisect_right(positions, last), start + MOST_TIMES)]
