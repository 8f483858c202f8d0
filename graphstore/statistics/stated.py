"""The tables of the harmony that scores state: figures and chord symbols."""

import re
from dataclasses import replace

import numpy as np

from graphstore.search.corpus import Corpus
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
from graphstore.search.query import Hits
from graphstore.search.sources import Support
from graphstore.search.stacks import figured_basses, succession_name
from graphstore.statistics.events import Column, Events, Options, combined, joined, named
from scoregraph.arrays import Ints
from scoregraph.theory.figured_bass import MINOR_THIRD
from scoregraph.theory.pitch import class_name
from scoregraph.theory.symbols import KINDS, NO_CHORD, NO_QUALITY, Symbol

_SPELLINGS = (0, -5, 2, -3, 4, -1, 6, 1, -4, 3, -2, 5)
"""For each number of semitones, the fifths with which it is spelled."""
_PLAIN_TONES = frozenset({0, THIRD, MINOR_THIRD, FIFTH, FIFTH - 7, FIFTH + 7, SEVENTH, SEVENTH - 7})
_ROOT_AND_BASS = re.compile(r"^[A-G][#b♯♭]*|/[A-Ga-g][#b♯♭]*$|\s")


def figures(corpus: Corpus, options: Options) -> Events:
    """`n` stacks in a row, of which at least one is written."""
    played = Played.of(corpus)
    basses = figured_basses(played, options.source)
    first = basses.runs(played, options.n)
    rows = [first + place for place in range(options.n)]
    name, names = named([stack.name(options.match) for stack in basses.stacks], basses.stack)
    stays = [(basses.note[row] == basses.note[row - 1]).astype(np.int64) for row in rows[1:]]
    number, successions = combined([*(name[row] for row in rows), *stays])
    texts = [
        succession_name(
            [names[code] for code in own[: options.n]],
            [*map(bool, own[options.n :])],
            shorten=options.match != "exact",
        )
        for own in successions
    ]
    places = Hits.of_runs(played, basses.table, first, rows[-1])
    return _events(played, places, "figures", {"figures": named(texts, number)})


def symbols(corpus: Corpus, options: Options) -> Events:
    """`n` chords in a row. Several are transposed to end on C, unless the match is exact."""
    played = Played.of(corpus)
    chords, shapes = _chords(played, options)
    first = np.arange(max(len(chords.word) - options.n + 1, 0))
    first = first[chords.score[first] == chords.score[first + options.n - 1]]
    if options.n > 1:
        sounds = np.array([shape is not None for shape in shapes], bool)[chords.word]
        first = first[np.all([sounds[first + place] for place in range(options.n)], axis=0)]
    words = [chords.word[first + place] for place in range(options.n)]
    if options.n == 1 or options.match == "exact":
        code, names = named([_name(shape) for shape in shapes], np.arange(len(shapes)))
        codes = [code[word] for word in words]
    else:
        on_each_root = [_name(shape, root) for shape in shapes for root in _SPELLINGS]
        code, names = named(on_each_root, np.arange(len(on_each_root)))
        root = np.array([semitones(shape[0].root) if shape else 0 for shape in shapes], np.int64)
        codes = [code[12 * word + (root[word] - root[words[-1]]) % 12] for word in words]
    places = chords.hits(played, first, first + options.n - 1)
    return _events(played, places, "symbols", {"symbols": joined(codes, names)})


def qualities(corpus: Corpus, options: Options) -> Events:
    """Of the chords that `symbols` counts one by one."""
    played = Played.of(corpus)
    chords, shapes = _chords(played, options)
    column = named([shape[0].quality if shape else NO_QUALITY for shape in shapes], chords.word)
    each: Ints = np.arange(len(chords.word))
    return _events(played, chords.hits(played, each, each), "symbols", {"quality": column})


def _events(corpus: Corpus, places: Hits, task: str, columns: dict[str, Column]) -> Events:
    assert places.rows is not None and places.widths is not None
    support = Support.of(corpus, places.table).over(places.rows, places.rows + places.widths)
    return Events(places, columns, {task: support}, (task,))


Shape = tuple[Symbol, str] | None
"""A symbol as it is counted, and what follows its root in its name."""


def _chords(corpus: Corpus, options: Options) -> tuple[SymbolChords, list[Shape]]:
    """With a shape for each of the corpus's words. Those in a row with one name are one chord."""
    known, suffixes = known_symbols(corpus), dict[frozenset[int], str]()
    for text, symbol in zip(corpus.words("symbol"), known, strict=True):
        if symbol:
            suffixes.setdefault(tones_of(symbol), _ROOT_AND_BASS.sub("", text))
    suffixes |= {frozenset(kind.tones): kind.suffixes[0] for kind in KINDS}
    counted = [_as_counted(symbol, options) if symbol else None for symbol in known]
    shapes = [(symbol, suffixes[tones_of(symbol)]) if symbol else None for symbol in counted]
    names = named([_name(shape) for shape in shapes], np.arange(len(shapes)))[0]
    return symbol_chords(corpus, options.source).joined(names), shapes


def _as_counted(symbol: Symbol, options: Options) -> Symbol:
    """Without extensions, only a triad and its minor or diminished seventh are left."""
    if not options.inversions:
        symbol = replace(symbol, bass=symbol.root)
    if options.extensions:
        return symbol
    plain = tones_of(symbol) & _PLAIN_TONES
    if {THIRD, SEVENTH} <= plain:
        plain = frozenset({0, THIRD, FIFTH, SEVENTH})
    kind = next((kind for kind in KINDS if plain == frozenset(kind.tones)), None)
    if kind is None or not plain & {THIRD, MINOR_THIRD}:
        return symbol
    return replace(symbol, quality=kind.quality, tones=tuple(symbol.root + x for x in kind.tones))


def _name(shape: Shape, root: int | None = None) -> str:
    """On its own root or on another."""
    if shape is None:
        return NO_CHORD
    symbol, suffix = shape
    bass = symbol.bass
    if root is None:
        root = symbol.root
    else:
        bass = root + _SPELLINGS[semitones(symbol.bass - symbol.root)]
    return class_name(root) + suffix + (f"/{class_name(bass)}" if bass != root else "")
