"""What the statistics count. Each function lists its events in all scores."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.patterns import in_root_position
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import CADENCE_TYPES
from scoregraph.theory.dcml import degree_name
from scoregraph.theory.numerals import shown
from scoregraph.theory.pitch import Key

_PLAN_KEYS = 6
_KEY_SPAN = 64
"""Room for keys as numbers: twice the fifths from a home key, and the mode."""


@dataclass(frozen=True)
class Options:
    source: str
    n: int
    inversions: bool


@dataclass(frozen=True, eq=False)
class Events:
    score: Ints
    confidence: Floats
    """The lowest of the labels that an event rests on."""
    columns: dict[str, tuple[Ints, list[str]]]
    """For each column, a code per event and the words for the codes."""
    amount: Floats | None = None
    """In quarters, where time is summed instead of counting."""
    start: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    end: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """In ticks: the passage that shows the event."""


def _placed(events: Events, corpus: Corpus, table: str, first: Ints, last: Ints) -> Events:
    """With the passages from one row of a table to another."""
    start, end = corpus.column(table, "onset")[first], corpus.column(table, "offset")[last]
    return replace(events, start=start.astype(np.int64), end=end.astype(np.int64))


def _numerals(corpus: Corpus, source: str, inversions: bool) -> tuple[Ints, list[str]]:
    def make() -> tuple[Ints, list[str]]:
        plain = corpus.numerals if inversions else list(map(in_root_position, corpus.numerals))
        words, code = np.unique(
            [shown(n, s) for n in plain for s in (False, True)], return_inverse=True
        )
        numeral, six_four = (corpus.column(f"{source} harmony", n) for n in ("numeral", "six_four"))
        return code[2 * numeral + six_four], words.tolist()

    return corpus.kept(("shown", source, inversions), make)


def _keys(corpus: Corpus, source: str) -> tuple[Ints, Ints, Floats]:
    """Per harmony: its score, its key as a number, and its confidence."""
    table = f"{source} harmony"
    key = 2 * corpus.column(table, "tonic").astype(np.int64) + corpus.column(table, "minor")
    return corpus.owner(table), key, corpus.column(table, "confidence")


def _runs(corpus: Corpus, options: Options, length: int) -> tuple[Events, list[Ints]]:
    """Chords in a row in one key, and the numerals of each place. A repeated one counts once."""
    owner, key, shares = _keys(corpus, options.source)
    code, table = (
        _numerals(corpus, options.source, options.inversions)[0],
        f"{options.source} harmony",
    )
    place = corpus.stretch(table) * 1024 + key
    kept = np.flatnonzero((np.diff(place, prepend=-2048) != 0) | (np.diff(code, prepend=-1) != 0))
    stretch = np.cumsum(np.diff(place[kept], prepend=-2048) != 0)
    start = np.arange(max(len(kept) - length + 1, 0))
    start = start[stretch[start] == stretch[start + length - 1]]
    rows = [kept[start + i] for i in range(length)]
    lowest = np.min([shares[r] for r in rows], axis=0)
    events = Events(owner[rows[0]], lowest, {"mode": (key[rows[0]] % 2, _MODES)})
    return _placed(events, corpus, table, rows[0], rows[-1]), [code[r] for r in rows]


def _joined(codes: list[Ints], words: list[str]) -> tuple[Ints, list[str]]:
    number = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        number = np.unique(number * len(words) + code, return_inverse=True)[1]
    first = np.unique(number, return_index=True)[1]
    rows = zip(*(code[first].tolist() for code in codes), strict=True)
    return number, [" ".join(words[index] for index in row).strip() for row in rows]


_MODES = ["major", "minor"]


def chords(corpus: Corpus, options: Options) -> Events:
    """`n` in a row."""
    runs, codes = _runs(corpus, options, options.n)
    words = _numerals(corpus, options.source, options.inversions)[1]
    return replace(runs, columns=runs.columns | {"chords": _joined(codes, words)})


def transitions(corpus: Corpus, options: Options) -> Events:
    """From each chord to the next."""
    runs, (first, second) = _runs(corpus, options, 2)
    words = _numerals(corpus, options.source, options.inversions)[1]
    return replace(runs, columns=runs.columns | {"from": (first, words), "to": (second, words)})


def cadences(corpus: Corpus, options: Options) -> Events:
    """By type."""
    table = f"{options.source} cadence"
    kinds = {"type": (corpus.column(table, "type"), list(CADENCE_TYPES))}
    sure, onset = corpus.column(table, "confidence"), corpus.column(table, "onset").astype(np.int64)
    return Events(corpus.owner(table), sure, kinds, start=onset, end=onset + 1)


def patterns(corpus: Corpus, options: Options) -> Events:
    """By kind. The events are the rows of the table of patterns."""
    table = f"{options.source} pattern"
    kinds = {"kind": (corpus.column(table, "kind"), corpus.words("kind"))}
    events = Events(corpus.owner(table), corpus.column(table, "confidence"), kinds)
    rows = np.arange(len(events.score))
    return _placed(events, corpus, table, rows, rows)


def figures(corpus: Corpus, options: Options) -> Events:
    """The same with what tells those of one kind apart, such as a suspension's figures."""
    found = patterns(corpus, options)
    details = corpus.column(f"{options.source} pattern", "detail"), corpus.words("detail")
    return replace(found, columns=found.columns | {"detail": details})


def approaches(corpus: Corpus, options: Options) -> Events:
    """The chord of the arrival, and `n` before it."""
    found, table = cadences(corpus, options), f"{options.source} cadence"
    harmonies, closing = f"{options.source} harmony", corpus.column(table, "harmony")
    known = np.flatnonzero(closing >= options.n)
    last = (closing + corpus.starts(harmonies)[found.score])[known]
    unbroken = corpus.stretch(harmonies)[last] == corpus.stretch(harmonies)[last - options.n]
    known, last = known[unbroken], last[unbroken]
    code, words = _numerals(corpus, options.source, options.inversions)
    rows, shares = (
        [last - back for back in range(options.n, -1, -1)],
        _keys(corpus, options.source)[2],
    )
    lowest = np.min([found.confidence[known], *(shares[r] for r in rows)], axis=0)
    kinds = (found.columns["type"][0][known], list(CADENCE_TYPES))
    columns = {"type": kinds, "approach": _joined([code[r] for r in rows], words)}
    return _placed(Events(found.score[known], lowest, columns), corpus, harmonies, rows[0], last)


def _relative(key: Ints, home: Ints) -> tuple[Ints, list[str]]:
    """Keys as degrees of their home keys. The last word is empty."""
    fifths = (key // 2 - home // 2).clip(-15, 16) + 15
    words = [
        degree_name(Key(place // 2 - 15, bool(place % 2)), Key(0, minor))
        for minor in (False, True)
        for place in range(_KEY_SPAN)
    ]
    return home % 2 * _KEY_SPAN + 2 * fifths + key % 2, [*words, ""]


def modulations(corpus: Corpus, options: Options) -> Events:
    """Each new key as a degree of the one that it leaves."""
    owner, key, shares = _keys(corpus, options.source)
    stretch = corpus.stretch(f"{options.source} harmony")
    old = np.flatnonzero((np.diff(key) != 0) & (np.diff(stretch) == 0))
    columns = {"mode": (key[old] % 2, _MODES), "to": _relative(key[old + 1], key[old])}
    events = Events(owner[old], np.minimum(shares[old], shares[old + 1]), columns)
    return _placed(events, corpus, f"{options.source} harmony", old, old + 1)


def key_plans(corpus: Corpus, options: Options) -> Events:
    """The first keys of each piece, as degrees of the key that it starts in."""
    owner, key, shares = _keys(corpus, options.source)
    # A few corrected labels do not tell which keys lie between them.
    table = f"{options.source} harmony"
    whole = ~np.isin(owner, owner[corpus.column(table, "skipped") > 0])
    owner, key, shares = owner[whole], key[whole], shares[whole]
    new = np.flatnonzero((np.diff(key, prepend=0) != 0) | (np.diff(owner, prepend=-1) != 0))
    scores, first, piece = np.unique(owner[new], return_index=True, return_inverse=True)
    code, words = _relative(key[new], key[new][first][piece])
    plan, place = (
        np.full((_PLAN_KEYS, len(scores)), len(words) - 1),
        np.arange(len(new)) - first[piece],
    )
    early = place < _PLAN_KEYS
    plan[place[early], piece[early]] = code[early]
    lowest = np.minimum.reduceat(shares[new], first) if len(new) else shares
    opening = corpus.starts(table)[scores]
    events = Events(scores, lowest, {"plan": _joined(list(plan), words)})
    return _placed(events, corpus, table, opening, opening)


def disagreements(corpus: Corpus, options: Options) -> Events:
    """The time in which the model and a person have different numerals or keys."""
    sources = ("annotation", "model")
    reach = 1 + max(int(corpus.column(f"{s} harmony", "offset").max(initial=0)) for s in sources)
    starts, ends = (
        [
            corpus.owner(t := f"{s} harmony").astype(np.int64) * reach + corpus.column(t, name)
            for s in sources
        ]
        for name in ("onset", "offset")
    )
    times = np.unique(np.concatenate([*starts, *ends]))
    ours, theirs = (np.searchsorted(start, times[:-1], side="right") - 1 for start in starts)
    both = (times[:-1] < np.append(ends[0], 0)[ours]) & (times[:-1] < np.append(ends[1], 0)[theirs])
    ours, theirs, length = ours[both], theirs[both], np.diff(times)[both]
    (owner, key, _), (_, guessed, shares) = (_keys(corpus, source) for source in sources)
    (true, words), (found, _) = (_numerals(corpus, s, options.inversions) for s in sources)
    other_key = key[ours] != guessed[theirs]
    differs = other_key | (true[ours] != found[theirs])
    ours, theirs = ours[differs], theirs[differs]
    columns = {
        "annotation": (true[ours], words),
        "model": (found[theirs], words),
        "key": (other_key[differs].astype(np.int64), ["same", "other"]),
    }
    start, length = times[:-1][both][differs] % reach, length[differs]
    quarters = length / corpus.grids[owner[ours]]
    return Events(owner[ours], shares[theirs], columns, quarters, start, start + length)


TABLES: dict[str, Callable[[Corpus, Options], Events]] = {
    table.__name__: table
    for table in (
        chords,
        transitions,
        cadences,
        approaches,
        modulations,
        key_plans,
        patterns,
        figures,
        disagreements,
    )
}
