"""How the bass moves under a succession of figures. Octaves and repeated notes do not count."""

from dataclasses import dataclass

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.motion import motion_steps
from graphstore.search.stacks import FiguredBasses
from scoregraph.arrays import Bools, Ints

_LINES = {"falling": "-2 -A1", "descending": "-2 -A1", "rising": "+2 +A1", "ascending": "+2 +A1"}
"""The steps of a line that goes one way, by seconds or chromatically."""
_HELD = "held"
_WANTED = "a step such as -2 (down a second), +4 or *, nor falling, rising or held"
_MOVES = """WITH s, m, i,
  [k IN range(1, size(stacks) - 1) WHERE stacks[k].bass <> stacks[k - 1].bass
  | {row: k, fifths: stacks[k].bass - stacks[k - 1].bass}] AS moves
WITH s, m, last([x IN moves WHERE x.row <= i | x.fifths]) AS approach,
  [x IN moves WHERE i < x.row < i + size(m) | x.fifths] AS inner,
  [x IN moves WHERE i < x.row | x.fifths] AS onward"""


@dataclass(frozen=True)
class BassMotion:
    """Distances are fifths. With neither a line nor steps, the bass is held."""

    line: list[int]
    """Each move under the figures is one of these. If there is none, the one before or after is."""
    steps: list[list[int]]
    """What each move may be, from the first stack's note on."""

    def fits(self, corpus: Corpus, basses: FiguredBasses, first: Ints, last: Ints) -> Bools:
        """For each run of rows, whether the bass moves so."""
        start, end, moves = basses.note[first], basses.note[last], _moves(corpus, basses)
        if self.steps:
            moves = np.append(moves, np.zeros(len(self.steps), np.int64))
            each = [np.isin(moves[start + place], x) for place, x in enumerate(self.steps)]
            return np.asarray(np.all(each, axis=0))
        if not self.line:
            return np.asarray(start == end)
        in_line = np.isin(moves, self.line)
        others = np.append(0, np.cumsum(~in_line))
        beside = in_line[start] | in_line[start - 1]
        return np.where(start == end, beside, others[end] == others[start])

    def cypher(self) -> str:
        """Keeps those runs `m` that start at `i` of the `stacks`, and under which it moves so."""
        if self.steps:
            test = "\n  AND ".join(f"onward[{n}] IN {step}" for n, step in enumerate(self.steps))
        elif self.line:
            test = (
                f"CASE WHEN inner = [] THEN any(x IN [approach, onward[0]] WHERE x IN {self.line})"
                f"\n  ELSE all(x IN inner WHERE x IN {self.line}) END"
            )
        else:
            test = "inner = []"
        return f"{_MOVES}\nWHERE {test}"


def bass_motion_of(text: str) -> BassMotion:
    """From a word such as `falling`, or from steps such as `+4 -5`."""
    word = text.strip().lower()
    if word == _HELD:
        return BassMotion([], [])
    if word in _LINES:
        steps = motion_steps("bass_motion", _LINES[word], _WANTED)
        return BassMotion([fifths for step in steps for fifths in step], [])
    return BassMotion([], motion_steps("bass_motion", text, _WANTED))


def _moves(corpus: Corpus, basses: FiguredBasses) -> Ints:
    """The fifths from each bass note to the next, and 0 from the last of a score."""
    rows = np.flatnonzero(np.diff(basses.note, prepend=-1))
    fifths = np.diff(corpus.column(basses.table, "bass")[rows].astype(np.int64), append=0)
    return np.where(np.diff(corpus.owner(basses.table)[rows], append=-1) == 0, fifths, 0)
