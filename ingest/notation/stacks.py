"""Figures as they are written: a stack for each item, and lines over the bass notes after it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from scoregraph.model.analysis import Figures
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import split_figure

LINE_FIGURE = "_"
"""In a row of a stack, the line by which the figure before goes on."""
_NO_WORD = re.compile(r"[\W\d_bnsf]*")


@dataclass(frozen=True)
class Stack:
    """What stands under the bass at one time."""

    position: int
    """That of its item in the layer."""
    ticks: int
    until_ticks: int
    rows: tuple[str, ...]
    """From the top down, each a figure or `LINE_FIGURE`."""
    note: int | None
    continues: bool = False
    """Whether it only has the lines of its item, over a later bass note."""


def are_figures(syllables: Sequence[str]) -> bool:
    """Whether the lyrics of a figured staff are its figures, which must not stand there twice."""
    signs = [text for text in syllables if _NO_WORD.fullmatch(text)]
    return 2 * len(signs) > len(syllables) and any("6" in text for text in signs)


def stacks_of(score: Score, items: Sequence[Figures]) -> list[Stack]:
    """In time order. An item without figures has none."""
    stacks: list[Stack] = []
    onsets = score.notes.onset_ticks
    for position, item in enumerate(items):
        if not item.figures:
            continue
        rows = _rows(score, item, items[position - 1]) if position and item.held else item.figures
        later = {int(onsets[x]): x for x in sorted(item.notes[1:]) if onsets[x] > item.onset_ticks}
        ends = [*later, item.offset_ticks]
        stacks.append(
            Stack(position, item.onset_ticks, ends[0], rows, next(iter(item.notes), None))
        )
        lines = (LINE_FIGURE,) * len(rows)
        for (ticks, note), end in zip(later.items(), ends[1:], strict=True):
            stacks.append(Stack(position, ticks, end, lines, note, continues=True))
    return stacks


def _rows(score: Score, item: Figures, before: Figures) -> tuple[str, ...]:
    """A line holds the note of the figure before it in its row, which may have been corrected."""
    if before.offset_ticks != item.onset_ticks:
        return item.figures

    def letter(stack: Figures, figure: str) -> tuple[str, int]:
        sign, interval = split_figure(figure)
        bass = int(score.notes.tpc[stack.notes[0]]) if stack.notes else 0
        return sign, (4 * bass + interval) % 7

    above = [letter(before, figure) for figure in before.figures]
    return tuple(
        LINE_FIGURE if x in item.held and above[row : row + 1] == [letter(item, x)] else x
        for row, x in enumerate(item.figures)
    )
