"""The chords that symbols stand for, for search and statistics alike.

Symbols in a row that are the same count as one chord.
"""

from dataclasses import dataclass, replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits
from scoregraph.arrays import Ints
from scoregraph.theory.symbols import Symbol, parse_symbol

THIRD, FIFTH, SEVENTH = 4, 1, -2
"""In fifths above the root: those of a dominant seventh chord."""


@dataclass(frozen=True, eq=False)
class SymbolChords:
    """Those of all scores. Their symbols are the rows of `table`."""

    table: str
    first: Ints
    last: Ints
    score: Ints
    word: Ints
    """Points at the corpus's words for `symbol`."""

    def joined(self, names: Ints) -> "SymbolChords":
        """With those in a row as one whose words have the same of some `names`."""
        starts = np.diff(names[self.word], prepend=-1) != 0
        starts |= np.diff(self.score, prepend=-1) != 0
        first, last = self.first[starts], self.last[np.roll(starts, -1)]
        return replace(
            self, first=first, last=last, score=self.score[starts], word=self.word[starts]
        )

    def hits(
        self, corpus: Corpus, first: Ints, last: Ints, inner: tuple[Ints, Ints] | None = None
    ) -> Hits:
        """The passages from some chords to the ends of others.

        Where several chords count as one, `inner` has the last of each passage's first, and the
        first of its last.
        """
        before, after = inner or (first, last)
        rows = self.last[before], self.first[after]
        return Hits.of_runs(corpus, self.table, self.first[first], self.last[last], inner=rows)


def symbol_chords(corpus: Corpus, source: str) -> SymbolChords:
    """A symbol that only repeats the one before makes no new chord."""
    table = f"{source} symbol"

    def make() -> SymbolChords:
        word = corpus.column(table, "symbol").astype(np.int64)
        rows, score = np.arange(len(word)), corpus.owner(table).astype(np.int64)
        each = SymbolChords(table, rows, rows, score, word)
        return each.joined(np.arange(len(corpus.words("symbol"))))

    return corpus.kept((table, "chords"), make)


def known_symbols(corpus: Corpus) -> list[Symbol | None]:
    """What each of the corpus's words for `symbol` says. N.C. says nothing."""
    return corpus.kept("symbols", lambda: [parse_symbol(text) for text in corpus.words("symbol")])


def tones_of(symbol: Symbol) -> frozenset[int]:
    """In fifths above the root."""
    return frozenset(tone - symbol.root for tone in symbol.tones)


def semitones(fifths: int) -> int:
    """Lead sheets spell freely, so that Db7 and C#7 must be the same."""
    return fifths * 7 % 12
