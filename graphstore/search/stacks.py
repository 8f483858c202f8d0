"""What a stack of figures stands for, for search and statistics alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.stated_columns import UNFIGURED
from scoregraph.arrays import Bools, Ints, pair_ranks
from scoregraph.theory.figured_bass import abbreviated, completed, figures_text, split_figure

Signs = Mapping[int, str]
"""The accidental of each interval of a stack, or an empty text."""

OCTAVE = 8
_TRIAD = "5/3"
_BY_MOVING_VOICE = {"4-5/3": "4-3", "5/3-6": "5-6", "6-5/3": "6-5", "5/3-#6": "5-#6"}


@dataclass(frozen=True)
class Stack:
    """Figures as they are written. Bass and signature are only given where they have a natural."""

    text: str
    bass: int = 0
    fifths: int = 0

    @property
    def written(self) -> list[str]:
        """From the top down."""
        return [] if self.text == UNFIGURED else self.text.split("/")

    @property
    def meant(self) -> tuple[str, ...]:
        """In full, with `#` for a natural that raises its note and `b` for one that lowers it."""
        figures = map(split_figure, self.written)
        return completed([f"{self._natural(n) if x == 'n' else x}{n}" for x, n in figures])

    def name(self, match: str) -> str:
        """As it is written for `exact`, and else in its usual short form.

        For `diatonic`, that has no accidentals.
        """
        if match == "exact":
            return self.text
        plain = [str(split_figure(figure)[1]) for figure in self.meant]
        return figures_text(abbreviated(plain if match == "diatonic" else self.meant)) or _TRIAD

    def _natural(self, number: int) -> str:
        # A step up is two fifths up. The naturals run from -1 to 5, and the signature shifts them.
        natural = (self.bass + 2 * (number - 1) + 1) % 7 - 1
        if natural > self.fifths + 5:
            return "#"
        return "b" if natural < self.fifths - 1 else ""


@dataclass(frozen=True, eq=False)
class FiguredBasses:
    """Those of all scores, with a value for each row of `table`."""

    table: str
    stack: Ints
    stacks: list[Stack]
    """The different ones, at which `stack` points."""
    figured: Bools
    note: Ints
    """A number that it shares with its neighbours on the same bass note, in whatever octave."""

    def runs(self, corpus: Corpus, length: int) -> Ints:
        """The rows at which so many follow each other in one score, of which some have figures."""
        first = np.arange(max(len(self.stack) - length + 1, 0))
        owner, so_far = corpus.owner(self.table), np.append(0, self.figured.cumsum())
        in_one_score = owner[first] == owner[first + length - 1]
        return np.flatnonzero(in_one_score & (so_far[first + length] > so_far[first]))


def figured_basses(corpus: Corpus, source: str) -> FiguredBasses:
    """With a row also for each bass note that has a triad without figures."""
    table = f"{source} stack"

    def make() -> FiguredBasses:
        text, bass, fifths = (
            corpus.column(table, name).astype(np.int64) for name in ("figures", "bass", "fifths")
        )
        moves = np.diff(bass, prepend=0) != 0
        moves |= np.diff(corpus.owner(table), prepend=-1) != 0
        has_natural = corpus.having(table, "figures", lambda figures: "n" in figures)
        bass, fifths = np.where(has_natural, bass, 0), np.where(has_natural, fifths, 0)
        stack = text
        for values in (bass, fifths):
            stack = pair_ranks(stack, values - values.min(initial=0))
        first, words = np.unique(stack, return_index=True)[1], corpus.words("figures")
        stacks = [Stack(words[text[row]], int(bass[row]), int(fifths[row])) for row in first]
        figured = corpus.having(table, "figures", lambda figures: figures != UNFIGURED)
        return FiguredBasses(table, stack, stacks, figured, moves.cumsum() - 1)

    return corpus.kept((table, "basses"), make)


def signs_of(figures: Sequence[str]) -> Signs:
    """A tenth is a third, and so on. Only a ninth is no second."""
    signs: dict[int, str] = {}
    for sign, number in map(split_figure, figures):
        simple = number - 7 if number > 9 else number
        if simple == 1:
            simple = OCTAVE
        signs[simple] = sign or signs.get(simple, "")
    return signs


def succession_name(names: list[str], on_one_note: list[bool], *, shorten: bool = False) -> str:
    """Such as `7-6 6/5`. `on_one_note` tells that of each but the first and the one before it.

    With `shorten`, a triad is named by the voice that moves, as in `4-3` and `5-6`.
    """
    text = ""
    for name, joined in zip(names, [False, *on_one_note], strict=True):
        text += ("-" if joined else " ") + name
    words = text.split()
    if shorten:
        words = [_BY_MOVING_VOICE.get(word, word) for word in words]
    return " ".join(words)
