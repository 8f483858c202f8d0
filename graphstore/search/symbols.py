"""Finding a succession of chord symbols, in any key.

Each typed symbol takes all the chords in a row that fit it, such as `G9 G7/B` for `G7`, up to one
that fits the next.
"""

import re
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from graphstore.search import parsing
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal
from graphstore.search.lead_sheets import (
    FIFTH,
    SEVENTH,
    THIRD,
    SymbolChords,
    known_symbols,
    semitones,
    symbol_chords,
    tones_of,
)
from graphstore.search.played import Played
from graphstore.search.played_cypher import labels_as_played, labels_result
from graphstore.search.query import Hits, Query
from scoregraph.arrays import Bools, Ints
from scoregraph.errors import InputError
from scoregraph.theory.symbols import Symbol, parse_symbol
from scoregraph.typography import keyboard_signs

_WORD = re.compile(r"(?:\([^()]*\)|[^\s,|>→-]|-(?![A-G*])(?<!\s-))+")
"""A dash parts symbols before a root or after a space. Else it is the minor of `D-7`."""
_NO_ROOT = -1
_CHORDS = """WITH s, COLLECT {{ {items} RETURN x ORDER BY x.onset_ticks }} AS symbols{played}
WITH s, symbols, [i IN range(0, size(symbols))
  WHERE i IN [0, size(symbols)] OR symbols[i].text <> symbols[i - 1].text] AS starts
UNWIND {shifts} AS t
WITH s, t, [i IN range(1, size(starts) - 1) | symbols[starts[i - 1]..starts[i]]] AS runs
WITH s, t, [run IN runs | {{first: run[0], last: run[-1], text: run[0].text,
  root: coalesce((run[0].root_tpc + 120) * 7 % 12, -1)}}] AS chords
WITH s, chords, [c IN chords | [
  {fits}, false]] AS fits
UNWIND range(0, size(chords) - 1) AS first
WITH * WHERE fits[first][0] AND NOT (first > 0 AND fits[first - 1][0] AND NOT fits[first][1]
  AND chords[first].root = chords[first - 1].root)
WITH s, chords, fits, reduce(at = [first], step IN range(0, {last}) | CASE WHEN fits[at[-1]][step]
  THEN at + head([i IN range(at[-1] + 1, size(chords)) WHERE i = size(chords)
    OR chords[i].root <> chords[at[-1]].root OR NOT fits[i][step] OR fits[i][step + 1]]) END) AS at
WHERE at IS NOT NULL
WITH s, chords[at[0]..at[-1]] AS m,
  chords[at[1] - 1].last AS before, chords[at[-2]].first AS after"""
_RESULT = labels_result("m[0].first", "before", "after", "m[-1].last", symbols="[c IN m | c.text]")


@dataclass(frozen=True)
class _Step:
    """One typed symbol: a chord, N.C. or `*`."""

    symbol: Symbol | None
    is_any: bool = False

    def has_shape(self, other: Symbol | None, *, extensions: bool) -> bool:
        """Whether a chord fits, whatever its root."""
        if self.symbol is None or other is None:
            return other is not None if self.is_any else self.symbol == other
        typed, own = tones_of(self.symbol), tones_of(other)
        bass, own_bass = (semitones(x.bass - x.root) for x in (self.symbol, other))
        if not extensions:
            return typed == own and bass == own_bass
        if bass and bass != own_bass:
            return False
        if {THIRD, SEVENTH} <= typed:
            # A dominant stays one, whatever becomes of its fifth.
            return typed - {FIFTH} <= own
        return typed <= own and not {THIRD, SEVENTH} <= own


def find_symbols(corpus: Corpus, query: Query) -> Hits:
    """In the order of the scores."""
    corpus = Played.of(corpus)
    steps, chords = _steps(query.symbols or ""), symbol_chords(corpus, query.source)
    known, exact = known_symbols(corpus), query.match == "exact"
    extensions = query.extensions and not exact
    shapes = [[step.has_shape(x, extensions=extensions) for x in known] for step in steps]
    roots = np.array([semitones(x.root) if x else _NO_ROOT for x in known], np.int64)[chords.word]
    in_shape = [np.array(own, bool)[chords.word] for own in shapes]
    shifts = [0] if exact or not any(step.symbol for step in steps) else list(range(12))
    found = []
    for shift in shifts:
        fits = [
            own & (roots == (semitones(step.symbol.root) + shift) % 12) if step.symbol else own
            for step, own in zip(steps, in_shape, strict=True)
        ]
        found.append(_runs(chords, roots, fits))
    runs = np.concatenate(found, axis=1)
    order = np.argsort(runs[0], kind="stable")
    first, before, after, last = runs[:, order[query.scores(corpus)[chords.score[runs[0, order]]]]]
    hits = chords.hits(corpus, first, last, (before, after))
    return replace(hits, cypher=_cypher(corpus, query, steps, shapes, shifts))


def _runs(chords: SymbolChords, roots: Ints, fits: list[Bools]) -> Ints:
    """[4, runs]: the first and last chord of each one's first step, and those of its last step.

    `fits` tells which chords fit each step.
    """
    new_root = (np.diff(roots, prepend=0) != 0) | (np.diff(chords.score, prepend=-1) != 0)
    following = [*fits[1:], np.zeros(len(roots), bool)]
    goes_on = np.roll(fits[0], 1) & ~new_root & ~following[0]
    # A row for each step with the chord at which it starts, and one more for the end.
    at = np.flatnonzero(fits[0] & ~goes_on)[None]
    score = np.append(chords.score, -1)
    for own, later in zip(fits, following, strict=True):
        at = at[:, np.append(own, False)[at[-1]] & (score[at[-1]] == score[at[0]])]
        stops = np.append(np.flatnonzero(new_root | ~own | later), len(roots))
        at = np.vstack([at, stops[stops.searchsorted(at[-1], "right")]])
    return np.stack([at[0], at[1] - 1, at[-2], at[-1] - 1])


def _steps(text: str) -> list[_Step]:
    words = [(word.start(), word[0]) for word in _WORD.finditer(keyboard_signs(text))]
    steps = parsing.word_values("symbols", words, _step, "a symbol such as Dm7, C/E or N.C., nor *")
    return [x for step, same in groupby(steps) for x in (same if step.is_any else [step])]


def _step(word: str) -> _Step | None:
    if word == "*":
        return _Step(None, is_any=True)
    try:
        return _Step(parse_symbol(word[0].upper() + word[1:]))
    except InputError:
        return None


def _cypher(
    corpus: Corpus, query: Query, steps: list[_Step], shapes: list[list[bool]], shifts: list[int]
) -> str:
    """`shapes` tells for each step which of the library's symbols fit it on some root."""
    tests = []
    for step, own in zip(steps, shapes, strict=True):
        if step.symbol is None:
            tests.append(f"c.root {'<>' if step.is_any else '='} {_NO_ROOT}")
        else:
            texts = [text for text, fits in zip(corpus.words("symbol"), own, strict=True) if fits]
            root = semitones(step.symbol.root)
            tests.append(f"c.root = (t + {root}) % 12 AND c.text IN {literal(texts)}")
    items, fits = query.layer_items("x", "symbols"), ",\n  ".join(tests)
    played, last = labels_as_played("symbols"), len(steps) - 1
    chords = _CHORDS.format(items=items, played=played, shifts=shifts, fits=fits, last=last)
    return f"{query.cypher()}\n{chords}{_RESULT}"
