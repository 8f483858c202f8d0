"""A file's directions as the jumps of its measures. This is the one rule for all formats.

What the file states for programs counts before its words. Where it leaves the fine or the segno to
the player's good sense, they are added.
"""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

from ingest.building.directions import CODA
from ingest.building.jump_words import Instruction
from ingest.building.landmarks import Landmarks, Placed
from scoregraph.model.meter import Jump, Measure
from scoregraph.model.repeats import Fault
from scoregraph.model.score import Score

_REACH = 4
"""In measures: how far before their barline long words may start."""
_FEW_FERMATAS = 3
_WAYS_OUT: tuple[Jump, ...] = ("fine", "to coda")
_MOST_SIGNED = 500
"""Measures with a jump, or with a sign that one leads to."""


@dataclass
class _Return:
    """A da capo or a dal segno that is being read."""

    kind: Jump
    is_stated: bool
    segno: str = ""
    says: Instruction = Instruction()  # noqa: RUF009
    target: int = 0


def with_jumps(score: Score, placed: Sequence[Placed]) -> tuple[Sequence[Measure], list[Fault]]:
    """The score's measures with their jumps and counts, and what had to be guessed or left."""
    if not placed:
        return score.measures, []
    signs = get_args(Jump)
    signed = sorted({x.bar for x in placed if x.says.sign or x.direction.sign in signs})
    if len(signed) > _MOST_SIGNED:
        cause = f"Jumps and their signs stand in over {_MOST_SIGNED} measures, and are left out"
        return score.measures, [Fault(cause, signed[0])]
    reader = _JumpReader(score, sorted(placed, key=lambda found: (found.bar, found.share)))
    return reader.read(), reader.faults


class _JumpReader:
    def __init__(self, score: Score, placed: Sequence[Placed]) -> None:
        self._measures, self._placed = list(score.measures), placed
        self._marks = Landmarks(score, placed)
        self._returns: dict[int, _Return] = {}
        self._at: dict[Jump, list[int]] = defaultdict(list)
        """The positions of each sign, in their order."""
        self._named_segnos: dict[str, list[int]] = defaultdict(list)
        self.faults: list[Fault] = []

    def read(self) -> list[Measure]:
        self._read_returns()
        self._read_closing("fine")
        self._read_closing("to coda")
        self._read_segnos()
        self._read_codas()
        self._read_counts()
        before = None
        for position in sorted(self._returns):
            self._complete(position, before)
            before = position
        self._settle_segnos()
        jumps: dict[int, list[Jump]] = defaultdict(list)
        for sign in get_args(Jump):
            for position in self._at[sign]:
                jumps[position].append(sign)
        for position, own in jumps.items():
            self._measures[position] = replace(self._measures[position], jumps=tuple(own))
        return self._measures

    def _add(self, sign: Jump, position: int) -> None:
        if not self._between(sign, position, position):
            insort(self._at[sign], position)

    def _between(self, sign: Jump, first: int, last: int) -> list[int]:
        return _between(self._at[sign], first, last)

    def _found(self, *signs: Jump) -> list[Placed]:
        """What the file states comes first."""
        stated = [x for x in self._placed if x.direction.sign in signs]
        return stated + [x for x in self._placed if not x.direction.sign and x.says.sign in signs]

    def _read_returns(self) -> None:
        for found in self._found("da capo", "dal segno"):
            if found.direction.sign in ("da capo", "dal segno"):
                jump = _Return(found.direction.sign, True, found.direction.name, found.says)
                self._returns.setdefault(found.bar, jump)
                continue
            position = self._marks.closed_by(found, _REACH)
            near = sorted(range(position - _REACH, position + 2), key=lambda x: abs(x - found.bar))
            stated = (x for x in near if x in self._returns and self._returns[x].is_stated)
            position = next(stated, position)
            if (known := self._returns.get(position)) is not None:
                known.says = known.says if known.says.until or known.says.name else found.says
            elif found.says.sign and not self._is_heading(found, position):
                self._returns[position] = _Return(found.says.sign, False, says=found.says)
        jumps = sorted(self._returns)
        for found in self._placed:
            if found.says.with_repeats or found.direction.sign == "con repetizione":
                is_after = found.share == 0 and found.bar - 1 in self._returns
                first = found.bar - (is_after and not found.direction.sign)
                for position in _between(jumps, first, self._marks.last)[:1]:
                    self._add("con repetizione", position)

    def _is_heading(self, found: Placed, position: int) -> bool:
        """Words may only name the piece, or a da capo that is written out after them."""
        if found.share > 0 or self._marks.ends_section(found.bar):
            return False
        return not found.bar or (position < found.bar and self._marks.restates_opening(found.bar))

    def _read_closing(self, sign: Jump) -> None:
        stated: list[int] = []
        for found in self._found(sign):
            if found.direction.sign:
                stated.append(found.bar)
                self._add(sign, found.bar)
            elif not _between(stated, found.bar - 1, found.bar + 1):
                self._add(sign, self._marks.closed_by(found))

    def _read_segnos(self) -> None:
        """Old prints have the sign again, with or without words, where the player goes back."""
        segnos = sorted(self._found("segno"), key=lambda found: (found.bar, found.share))
        is_pair = not self._returns and len(set(map(self._marks.opened_by, segnos))) == 2
        for found in segnos:
            position, closed = self._marks.opened_by(found), self._marks.closed_by(found)
            self._named_segnos[found.direction.name].append(position)
            if not self._between("segno", 0, position - 1):
                self._add_segno(found)
            elif is_pair and self._marks.ends_section(closed):
                if not any(x.repeat_end for x in self._measures[found.bar - 1 : found.bar + 1]):
                    self._returns[closed] = _Return("dal segno", is_stated=False)
            elif closed not in self._returns or closed < position <= max(self._returns):
                self._add_segno(found)
        if not self._returns:
            idle = (x for x in self._at["segno"] if not self._measures[x].repeat_start)
            self.faults += [Fault("No jump leads to a segno", position) for position in idle]

    def _add_segno(self, found: Placed) -> None:
        self._add("segno", self._marks.opened_by(found))
        if 0 < found.share < 1:
            self.faults.append(Fault("A segno inside a measure counts from its start", found.bar))

    def _read_codas(self) -> None:
        """The sign also stands where the player leaves for the coda, which is before any jump."""
        first_jump, has_turn = min(self._returns, default=-1), bool(self._at["to coda"])
        for found in self._found("coda"):
            position = self._marks.opened_by(found)
            is_sign = bool(found.direction.sign) or CODA in found.direction.text
            if position > first_jump:
                is_in_jump = position in self._returns and position - 1 not in self._returns
                is_in_turn = found.share > 0 and found.bar in self._at["to coda"]
                if (is_sign or self._returns) and not is_in_jump and not is_in_turn:
                    self._add("coda", position)
            elif is_sign and not has_turn and found.bar < first_jump:
                self._add("to coda", max(found.bar - (found.share == 0), 0))

    def _read_counts(self) -> None:
        ends = [index for index, measure in enumerate(self._measures) if measure.repeat_end]
        for found in (found for found in self._placed if found.says.times):
            index = bisect_left(ends, self._marks.closed_by(found))
            if index < len(ends) and self._measures[ends[index]].times == 2:
                self._measures[ends[index]] = replace(
                    self._measures[ends[index]], times=found.says.times
                )

    def _complete(self, position: int, before: int | None) -> None:
        """Find where a jump leads and where its return ends. `before` is the jump before it."""
        jump, floor = self._returns[position], 0 if before is None else before + 1
        if jump.kind == "da capo" and jump.says.until == "segno":
            self._until_segno(jump, position)
        trios = _between(self._marks.before_trios, floor + 1 if floor else 0, position - 1)
        fines, turns = (self._between(sign, floor, position) for sign in _WAYS_OUT)
        ends = fines or turns or trios
        if jump.kind == "dal segno":
            named = _between(self._named_segnos[jump.segno], 0, position) if jump.segno else []
            segnos = named or self._between("segno", 0, position)
            heading = self._marks.heading(jump.says.name, position)
            jump.target = segnos[-1] if segnos else -1 if heading is None else heading
        else:
            jump.target = self._capo(jump, position, ends[0] if ends else None, before)
        has_end = any(self._between(x, jump.target, position) for x in _WAYS_OUT)
        if jump.target >= 0 and not has_end and not jump.says.is_endless:
            self._add_fine(jump, position)

    def _until_segno(self, jump: _Return, position: int) -> None:
        """A "da capo al segno" ends at the sign, or starts there if a fine follows it."""
        if not (segnos := self._between("segno", 0, position)):
            return
        if not segnos[-1] or self._between("fine", segnos[-1], position):
            jump.kind = "dal segno"
        elif not self._between("to coda", 0, position):
            self._at["segno"].remove(segnos[-1])
            end = segnos[-1] if self._marks.ends_section(segnos[-1]) else segnos[-1] - 1
            self._add("to coda" if position < self._marks.last else "fine", end)

    def _capo(self, jump: _Return, position: int, end: int | None, before: int | None) -> int:
        """In a file of several pieces, the start of the one whose return ends at `end`."""
        earlier = None if before is None else self._returns[before]
        if end is None and earlier and earlier.kind == "da capo":
            return earlier.target
        heading = self._marks.heading(jump.says.name, position if end is None else end + 1)
        if heading is not None and not jump.is_stated:
            return heading
        if end is None:
            return 0
        starts = [0, *_between(self._marks.renumbered, 0, end)[-1:]]
        if before is not None and any(self._between(x, 0, before) for x in _WAYS_OUT):
            starts.append(before + 1)
        return max(starts)

    def _add_fine(self, jump: _Return, position: int) -> None:
        """A return without a fine ends where the trio starts, or else at a fermata or a new key."""
        marks, first, last = self._marks, jump.target, position - 1
        heading = marks.heading(jump.says.until, position)
        trios = _between(marks.before_trios, first, last)
        if trios or (heading or 0) > first:
            self._add("fine", heading - 1 if heading and heading > first else trios[0])
            return
        fermatas = _between(marks.fermatas, first, last)
        held = list(filter(marks.ends_section, fermatas))
        if not held and len(fermatas) <= _FEW_FERMATAS:
            held = _between(fermatas, first, position - _REACH)
        keys = list(filter(marks.ends_section, _between(marks.new_signatures, first, last)))
        is_away = self._measures[position].fifths != self._measures[first].fifths
        if held:
            end, where = held[-1], "at a fermata"
        elif keys and is_away:
            end, where = keys[0], "before a new key signature"
        else:
            return
        self._add("fine", end)
        self.faults.append(Fault(f"A {jump.kind} has no fine, and is taken to end {where}", end))

    def _settle_segnos(self) -> None:
        """A dal segno leads to the nearest segno, so none may stand between it and its own."""
        jumps = {x: jump for x, jump in self._returns.items() if jump.target >= 0}
        needed = {x.target for x in jumps.values() if x.target or x.kind == "dal segno"}
        for position in needed:
            self._add("segno", position)
        for position, jump in self._returns.items():
            self._add("dal segno" if jump.target else jump.kind, position)
            if position not in jumps or (jump.kind == "da capo" and not jump.target):
                continue
            for other in self._between("segno", jump.target + 1, position):
                if other in needed:
                    cause = "A jump past another segno leads only as far as that one"
                    self.faults.append(Fault(cause, position))
                    break
                self._at["segno"].remove(other)


def _between(positions: list[int], first: int, last: int) -> list[int]:
    return positions[bisect_left(positions, first) : bisect_right(positions, last)]
