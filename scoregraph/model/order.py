"""The order in which a score's measures are played.

Every repeat is taken. After a da capo or a dal segno none is, unless it says "con repetizione".
Each jump is taken once, on the last time through its measure. At the fine the music goes on with
whatever is written after the jump, such as a second trio.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from scoregraph.model.brackets import Bracket
from scoregraph.model.meter import Measure
from scoregraph.model.repeats import Endings, Fault, Return, Signs

StepKind = Literal["next", "repeat", "ending", "da capo", "dal segno", "coda", "fine"]
"""`next` leads to the written neighbour, `ending` over an ending, and `fine` on from a fine."""


class Step(NamedTuple):
    """From one measure to the one that is played next, by their positions."""

    source: int
    target: int
    kind: StepKind


@dataclass(frozen=True)
class Order:
    """The path through a score."""

    positions: tuple[int, ...]
    """Of the measures, as they are played."""
    steps: tuple[Step, ...]
    """Each pair of measures once, in the order in which they are first taken."""
    stretches: tuple[tuple[int, int], ...]
    """Where each run of written neighbours starts and ends in ticks, as they are played."""
    faults: tuple[Fault, ...] = ()


def playing_order(measures: Sequence[Measure]) -> list[int]:
    """The positions of the measures, as they are played."""
    return list(order_of(measures).positions)


def longest_order(measures: Sequence[Measure]) -> int:
    """How many measures an order may have. Only faulty signs ask for more."""
    return 10 * len(measures) + 2000


def order_of(measures: Sequence[Measure]) -> Order:
    """Any signs give an order. Those that make no sense are among its `faults`."""
    player = _Player(measures)
    player.play()
    faults = []
    if unclosed := player.unclosed_endings():
        faults = [Fault("A first ending has no repeat sign, and is given one", x) for x in unclosed]
        mended = list(measures)
        for position in unclosed:
            mended[position] = replace(measures[position], repeat_end=True)
        player = _Player(mended)
        player.play()
    if player.is_too_long:
        cause = "The repeats are too many to follow, so the measures are played as written"
        written = order_of([Measure(x.number, x.onset_ticks, x.duration_ticks) for x in measures])
        return replace(written, faults=(Fault(cause, player.positions[-1]),))
    unplayed = sorted(set(range(len(measures))) - set(player.positions))
    faults += player.signs.faults + player.untaken_jumps()
    faults += [Fault("The repeats and jumps never reach a measure", x) for x in unplayed]
    stretches = _stretches(measures, player.positions)
    return Order(tuple(player.positions), tuple(player.steps.values()), stretches, tuple(faults))


def _stretches(measures: Sequence[Measure], positions: list[int]) -> tuple[tuple[int, int], ...]:
    runs: list[tuple[int, int]] = []
    for before, position in zip([None, *positions], positions, strict=False):
        start = runs.pop()[0] if before == position - 1 else measures[position].onset_ticks
        runs.append((start, measures[position].offset_ticks))
    return tuple(runs)


class _Player:
    """Goes through the measures once, and keeps count as a musician does."""

    def __init__(self, measures: Sequence[Measure]) -> None:
        self.signs, self._count = Signs(measures), len(measures)
        self._longest = longest_order(measures)
        self.positions: list[int] = []
        self.steps: dict[tuple[int, int], Step] = {}
        self.is_too_long = False
        self._repeat_ends = sorted(self.signs.repeats)
        self._gone_back: Counter[int] = Counter()
        """How often, at each repeat sign outside the endings."""
        self._arrivals: Counter[int] = Counter()
        """How often, at each group of endings."""
        self._taken: set[int] = set()
        self._return: Return | None = None
        """The one that is being played."""
        self._jump = 0
        """Its measure."""

    def play(self) -> None:
        position = self._enter(0)
        while position < self._count:
            self.positions.append(position)
            if len(self.positions) > self._longest:
                self.is_too_long = True
                return
            target, kind = self._leave(position)
            target = self._enter(target)
            if target == position + 1:
                kind = "next"
            elif kind == "next":
                kind = "ending"
            if target < self._count:
                self.steps.setdefault((position, target), Step(position, target, kind))
            position = target

    def unclosed_endings(self) -> list[int]:
        """The last measure of each ending that lacks the way back which the next one needs."""
        played = set(self.positions)
        return [
            bracket.stop - 1
            for endings in self.signs.endings.values()
            for bracket in endings.brackets[:-1]
            if bracket not in self.signs.closing and bracket.stop not in played
        ]

    def untaken_jumps(self) -> list[Fault]:
        untaken = ((x, jump) for x, jump in self.signs.returns.items() if x not in self._taken)
        return [Fault(f"A {jump.kind} is never reached", position) for position, jump in untaken]

    @property
    def _takes_repeats(self) -> bool:
        return self._return is None or self._return.with_repeats

    def _enter(self, position: int) -> int:
        """The measure that is played on coming to a position, where endings may start."""
        while True:
            if position > self._jump:
                self._return = None
            if (endings := self.signs.endings.get(position)) is None:
                return position
            bracket = self._next_bracket(endings)
            self._arrivals[position] += 1
            if bracket:
                return bracket.start
            position = endings.stop

    def _next_bracket(self, endings: Endings) -> Bracket | None:
        """The one to take on the next arrival, or `None` to leave them all out."""
        first, last = endings.brackets[0], endings.brackets[-1]
        is_alone, arrivals = first == last, self._arrivals[first.start]
        if self._takes_repeats and arrivals < len(endings.by_pass):
            bracket = endings.by_pass[arrivals]
            if self._return is None or bracket in self.signs.closing:
                return bracket
        if self._return and self._return.leaves_at is not None:
            way_out = self.signs.bracket_at.get(self._return.leaves_at)
            if way_out and way_out.fork == first.start:
                return way_out
        return None if is_alone else last

    def _leave(self, position: int) -> tuple[int, StepKind]:
        jump = self._return
        if jump and position == jump.leaves_at and self._is_last_time(position):
            self._return = None
            return jump.goes_on_at, "coda" if jump.to_coda else "fine"
        if position == self.signs.fine_in_repeat and self._is_last_time(position):
            return self._count, "fine"
        if self._goes_back(position):
            self._gone_back[position] += 1
            return self.signs.repeats[position], "repeat"
        jump = self.signs.returns.get(position)
        if jump and position not in self._taken and self._is_last_time(position):
            self._taken.add(position)
            self._return, self._jump = jump, position
            self._gone_back.clear()
            if jump.with_repeats:
                self._arrivals.clear()
            return jump.target, jump.kind
        # A repeat around this one starts the count anew.
        self._gone_back.pop(position, None)
        bracket = self.signs.bracket_at.get(position)
        if bracket and position + 1 == bracket.stop:
            endings = self.signs.endings[bracket.fork]
            is_last = self._arrivals[bracket.fork] >= len(endings.by_pass)
            if (
                is_last
                and endings.brackets[0] in self.signs.closing
                and bracket not in self.signs.closing
            ):
                self._arrivals.pop(bracket.fork, None)
            return endings.stop, "next"
        return position + 1, "next"

    def _goes_back(self, position: int) -> bool:
        """Whether there is a repeat sign that is still to be taken."""
        if position not in self.signs.repeats or not self._takes_repeats:
            return False
        if (bracket := self._bracket_closed_at(position)) is None:
            return self._gone_back[position] + 1 < self.signs.times(position)
        endings = self.signs.endings[bracket.fork]
        passes = len(endings.by_pass) + (len(endings.brackets) == 1)
        return self._arrivals[bracket.fork] < passes

    def _bracket_closed_at(self, position: int) -> Bracket | None:
        bracket = self.signs.bracket_at.get(position)
        return bracket if bracket and self.signs.closing.get(bracket) == position else None

    def _is_last_time(self, position: int) -> bool:
        """Whether no repeat sign will bring the player back to a measure."""
        index = bisect_left(self._repeat_ends, position)
        if index == len(self._repeat_ends) or not self._takes_repeats:
            return True
        end = self._repeat_ends[index]
        if self.signs.repeats[end] > position:
            return True
        if (bracket := self._bracket_closed_at(end)) and position < bracket.fork:
            return self._next_bracket(self.signs.endings[bracket.fork]) not in self.signs.closing
        if bracket and position < bracket.start:
            return True
        return not self._goes_back(end)
