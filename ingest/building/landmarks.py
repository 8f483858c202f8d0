"""Where the sections of a score end, and so which measure a direction belongs to."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ingest.building.directions import Direction
from ingest.building.jump_words import Instruction, instruction_in, plain_words
from scoregraph.model.repeats import renumbered
from scoregraph.model.score import Score

_COMPARED_NOTES = 12


@dataclass(frozen=True)
class Placed:
    """A direction, with how far into its measure it stands: 0 at the start and 1 at the end."""

    direction: Direction
    share: Fraction

    @property
    def bar(self) -> int:
        return self.direction.bar

    @property
    def says(self) -> Instruction:
        return instruction_in(self.direction.text)


class Landmarks:
    """Double bars, headings and fermatas. Lists have positions of measures, in their order."""

    def __init__(self, score: Score, placed: Sequence[Placed]) -> None:
        self._score, measures = score, score.measures
        self.last = len(measures) - 1
        barlines = [x for x in placed if x.direction.sign in ("double bar", "fermata")]
        self._ends = {self.last, *(x.bar - (x.share == 0) for x in barlines)}
        for position, (measure, following) in enumerate(pairwise(measures)):
            ends_bracket = measure.ending not in ("", following.ending)
            if measure.repeat_end or following.repeat_start or ends_bracket:
                self._ends.add(position)
        self.before_trios = sorted({self._before(x) for x in placed if x.says.starts_trio} - {-1})
        codas = (x for x in placed if "coda" in (x.says.sign, x.direction.sign) and x.share == 0)
        self._ends.update(self.before_trios, (coda.bar - 1 for coda in codas))
        self._headings: dict[str, list[int]] = {}
        for found in placed:
            if found.direction.text and not found.says.sign:
                words = plain_words(found.direction.text)
                self._headings.setdefault(_key(words), []).append(self._before(found) + 1)
        ticks = [mark.onset_ticks for mark in score.marks if mark.kind == "fermata"]
        held = score.locate(np.array(ticks, dtype=np.int64)).measure_index.tolist()
        held += [x.bar - (x.share == 0) for x in barlines if x.direction.sign == "fermata"]
        self.fermatas: list[int] = sorted(set(held))
        self.renumbered = renumbered(measures)
        self.new_signatures = [
            x for x in range(self.last) if measures[x].fifths != measures[x + 1].fifths
        ]
        """The measures after which the key signature changes."""

    def ends_section(self, position: int) -> bool:
        return position in self._ends

    def opened_by(self, found: Placed) -> int:
        """The measure of a segno or a coda. One at a barline opens what follows."""
        return min(found.bar + (found.share >= 1), self.last)

    def closed_by(self, found: Placed, reach: int = 0) -> int:
        """The measure that words close. They may start up to `reach` measures before its end."""
        if found.share == 1 or self.ends_section(found.bar):
            return found.bar
        if found.share == 0 and found.bar and self.ends_section(found.bar - 1):
            return found.bar - 1
        ahead = range(found.bar + 1, found.bar + reach + 1)
        return next(filter(self.ends_section, ahead), found.bar)

    def heading(self, name: str, before: int) -> int | None:
        """The latest measure before a position at which a part of that name starts."""
        starts = self._headings.get(_key(name), []) if name else []
        index = bisect_left(starts, before)
        return starts[index - 1] if index else None

    def restates_opening(self, position: int) -> bool:
        """Whether the score's first notes come again there."""
        notes = self._score.notes
        first = int(notes.onset_ticks.searchsorted(self._score.measures[position].onset_ticks))
        again = notes.midi[first : first + _COMPARED_NOTES]
        return len(again) == _COMPARED_NOTES and np.array_equal(again, notes.midi[: len(again)])

    def _before(self, heading: Placed) -> int:
        """The last measure before a heading, which may stand over an upbeat or after it."""
        if heading.share > 0 and self.ends_section(heading.bar):
            return heading.bar
        before = heading.bar - 1
        is_upbeat = before >= 0 and self._score.measures[before].lead_ticks > 0
        if is_upbeat and (not before or self.ends_section(before - 1)):
            return before - 1
        return before


def _key(words: str) -> str:
    """`Menuet I` and `Minuetto. Allegretto` name one part, and `Menuet II` another."""
    first, *others = words.replace("minu", "menu").split() or [""]
    is_second = bool(others) and others[0] in ("ii", "2", "2do", "secondo")
    return first[:6] + (" ii" if is_second else "")
