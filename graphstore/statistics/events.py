"""What the statistics count. Each function lists its events in all scores."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from graphstore.search.cadences import arrivals, cadence_hits, surest_first
from graphstore.search.chords import Chords, chord_hits, chords_of, label_names
from graphstore.search.columns import ALL_CADENCE_TYPES
from graphstore.search.corpus import Corpus
from graphstore.search.matches import chord_source
from graphstore.search.query import Hits
from graphstore.search.sources import Support
from scoregraph.arrays import Floats, Ints, containing, pair_ranks
from scoregraph.theory.dcml import degree_name
from scoregraph.theory.pitch import Key
from scoregraph.typography import keyboard_signs

_KEY_SPAN = 64
"""Room for keys as numbers: twice the fifths from a home key, and the mode."""
_MODES = ["major", "minor"]


@dataclass(frozen=True)
class Options:
    source: str
    n: int
    inversions: bool
    six_four_apart: bool


@dataclass(frozen=True, eq=False)
class Events:
    """In the order of their scores."""

    places: Hits
    """The passages that show them."""
    columns: dict[str, tuple[Ints, list[str]]]
    """For each column, a code per event and the words for the codes."""
    supports: dict[str, Support]
    """By task, the labels that each rests on."""
    counted: tuple[str, ...] = ("harmony",)
    """The tasks whose labels are counted. A pattern's chords are only what it was found on."""
    amount: Floats | None = None
    """In quarters, where time is summed instead of counting."""

    @property
    def score(self) -> Ints:
        """Of each event."""
        return self.places.score

    @property
    def confidence(self) -> Floats:
        """The lowest of the labels that are counted."""
        lowest: Floats = np.min([self.supports[task].confidence for task in self.counted], axis=0)
        return lowest


def _chords(corpus: Corpus, options: Options) -> Chords:
    return chords_of(
        corpus, options.source, inversions=options.inversions, six_four_apart=options.six_four_apart
    )


def _in_one_key(chords: Chords, last: Ints, length: int) -> Ints:
    """The positions in `last` of the chords that end `length` in a row in one key."""
    first = last - length + 1
    return np.flatnonzero((first >= 0) & (chords.passage[first.clip(0)] == chords.passage[last]))


def _runs(corpus: Corpus, chords: Chords, last: Ints, length: int) -> tuple[Events, list[Ints]]:
    """So many chords up to each `last` one, and the names of each place."""
    first = last - length + 1
    places = chord_hits(corpus, chords, chords.first[first], last)
    mode = chords.minor[first].astype(np.int64), _MODES
    events = Events(places, {"mode": mode}, {"harmony": chords.support.over(first, last + 1)})
    return events, [chords.name[first + place] for place in range(length)]


def _all_runs(corpus: Corpus, chords: Chords, length: int) -> tuple[Events, list[Ints]]:
    return _runs(corpus, chords, _in_one_key(chords, np.arange(len(chords.first)), length), length)


def _joined(codes: list[Ints], words: list[str]) -> tuple[Ints, list[str]]:
    """Several columns of codes as one, whose words are those of a row with spaces between."""
    number = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        number = pair_ranks(number, code)
    first = np.unique(number, return_index=True)[1]
    rows = zip(*(code[first].tolist() for code in codes), strict=True)
    return number, [" ".join(words[index] for index in row) for row in rows]


def _keys(corpus: Corpus, table: str) -> Ints:
    """Each harmony's key as one number: twice its tonic's fifths, and one more in minor."""
    keys: Ints = 2 * corpus.column(table, "tonic").astype(np.int64) + corpus.column(table, "minor")
    return keys


def _harmonies_during(corpus: Corpus, source: str, places: Hits) -> Support:
    table = f"{source} harmony"
    start, end = (corpus.on_one_axis(places.score, ticks) for ticks in (places.start, places.end))
    first = np.searchsorted(corpus.times(table, "offset"), start, "right")
    return Support.of(corpus, table).over(first, np.searchsorted(corpus.times(table, "onset"), end))


def chords(corpus: Corpus, options: Options) -> Events:
    """`n` in a row."""
    own = _chords(corpus, options)
    runs, codes = _all_runs(corpus, own, options.n)
    return replace(runs, columns=runs.columns | {"chords": _joined(codes, own.names)})


def transitions(corpus: Corpus, options: Options) -> Events:
    """From each chord to the next."""
    own = _chords(corpus, options)
    runs, (old, new) = _all_runs(corpus, own, 2)
    return replace(runs, columns=runs.columns | {"from": (old, own.names), "to": (new, own.names)})


def cadences(corpus: Corpus, options: Options) -> Events:
    """By type."""
    table = f"{options.source} cadence"
    types = corpus.column(table, "type")
    places = cadence_hits(corpus, options.source, np.arange(len(types)))
    supports = {"cadence": Support.of(corpus, table)}
    return Events(places, {"type": (types, list(ALL_CADENCE_TYPES))}, supports, ("cadence",))


def patterns(corpus: Corpus, options: Options) -> Events:
    """By kind."""
    table = f"{options.source} pattern"
    kinds = corpus.column(table, "kind")
    places = Hits.of_rows(corpus, table, np.arange(len(kinds)))
    supports = {
        "patterns": Support.of(corpus, table),
        "harmony": _harmonies_during(corpus, chord_source(table, options.source), places),
    }
    return Events(places, {"kind": (kinds, corpus.words("kind"))}, supports, ("patterns",))


def figures(corpus: Corpus, options: Options) -> Events:
    """The same with what tells those of one kind apart, such as a suspension's figures."""
    found = patterns(corpus, options)
    # As for search, a detail is the same with whatever dash or accidental it was typed.
    words, code = np.unique([*map(keyboard_signs, corpus.words("detail"))], return_inverse=True)
    details = code[corpus.column(f"{options.source} pattern", "detail")], words.tolist()
    return replace(found, columns=found.columns | {"detail": details})


def approaches(corpus: Corpus, options: Options) -> Events:
    """The chord of the arrival and `n` before it in its key, once for each type of cadence."""
    own, table = _chords(corpus, options), f"{options.source} cadence"
    types = corpus.column(table, "type")
    rows = surest_first(corpus, options.source, np.ones(len(types), bool))
    last = own.of_label[arrivals(corpus, options.source)[rows]]
    once = np.unique(pair_ranks(last, types[rows]), return_index=True)[1]
    once = once[_in_one_key(own, last[once], options.n + 1)]
    rows, (runs, codes) = rows[once], _runs(corpus, own, last[once], options.n + 1)
    return Events(
        replace(runs.places, beside={"cadence": rows}),
        {"type": (types[rows], list(ALL_CADENCE_TYPES)), "approach": _joined(codes, own.names)},
        runs.supports | {"cadence": Support.of(corpus, table).only(rows)},
        ("harmony", "cadence"),
    )


def _relative(key: Ints, home: Ints) -> tuple[Ints, list[str]]:
    """Keys as degrees of their home keys."""
    fifths = (key // 2 - home // 2).clip(-15, 16) + 15
    words = [
        degree_name(Key(place // 2 - 15, bool(place % 2)), Key(0, minor))
        for minor in (False, True)
        for place in range(_KEY_SPAN)
    ]
    return home % 2 * _KEY_SPAN + 2 * fifths + key % 2, words


def modulations(corpus: Corpus, options: Options) -> Events:
    """Each new key as a degree of the one that it leaves."""
    table = f"{options.source} harmony"
    key = _keys(corpus, table)
    old = np.flatnonzero((np.diff(key) != 0) & (np.diff(corpus.stretch(table)) == 0))
    columns = {"mode": (key[old] % 2, _MODES), "to": _relative(key[old + 1], key[old])}
    places = replace(Hits.spanning(corpus, table, old, old + 1), harmonies=np.stack([old, old + 1]))
    return Events(places, columns, {"harmony": Support.of(corpus, table).over(old, old + 2)})


def key_plans(corpus: Corpus, options: Options) -> Events:
    """All keys of each piece, as degrees of the key that it starts in.

    A plan rests on the first label in each key, and on the first after each change of source.
    """
    table = f"{options.source} harmony"
    owner, key, support = corpus.owner(table), _keys(corpus, table), Support.of(corpus, table)
    # The labels of a part of a piece do not tell the keys of the rest.
    whole = corpus.column(table, "partial") == 0
    new_score = np.diff(owner, prepend=-1) != 0
    new_key = new_score | (np.diff(key, prepend=0) != 0)
    opening, new = np.flatnonzero(whole & new_score), np.flatnonzero(whole & new_key)
    code, degrees = _relative(key[new], key[corpus.starts(table)[owner[new]]])
    by_score = np.split(code, new.searchsorted(opening))[1:]
    texts = [" ".join(degrees[index] for index in own) for own in by_score]
    words, plan = np.unique(np.array(texts, str), return_inverse=True)
    deciding = np.flatnonzero(whole & (new_key | (np.diff(support.sources, prepend=0) != 0)))
    first = deciding.searchsorted(opening)
    rests_on = support.only(deciding).over(first, np.append(first, len(deciding))[1:])
    places = Hits.spanning(corpus, table, opening, opening)
    places = replace(places, harmonies=np.stack([opening, opening]))
    return Events(places, {"plan": (plan, words.tolist())}, {"harmony": rests_on})


def _side_by_side(corpus: Corpus, ours: str, theirs: str) -> tuple[Hits, Ints, Ints]:
    """The spans in which neither of two tables changes its harmony, and the row of each there."""
    starts = [corpus.times(table, "onset") for table in (ours, theirs)]
    ends = [corpus.times(table, "offset") for table in (ours, theirs)]
    borders = np.unique(np.concatenate([*starts, *ends]))
    time, length = borders[:-1], np.diff(borders)
    our_row, their_row = (containing(own, time) for own in starts)
    both = (time < np.append(ends[0], 0)[our_row]) & (time < np.append(ends[1], 0)[their_row])
    our_row, their_row = our_row[both], their_row[both]
    score = corpus.owner(ours)[our_row]
    start = time[both] - corpus.on_one_axis(score, np.zeros_like(score))
    return Hits(score, start, start + length[both], cypher=""), our_row, their_row


def disagreements(corpus: Corpus, options: Options) -> Events:
    """The time in which the model and a person have different numerals or keys."""
    people, model = "annotation harmony", "model harmony"
    places, ours, theirs = _side_by_side(corpus, people, model)
    (true, words), (found, _) = (
        label_names(corpus, source, inversions=options.inversions, six_fours=True)
        for source in ("annotation", "model")
    )
    other_key = _keys(corpus, people)[ours] != _keys(corpus, model)[theirs]
    differs = other_key | (true[ours] != found[theirs])
    places, ours, theirs = places.only(differs), ours[differs], theirs[differs]
    columns = {
        "annotation": (true[ours], words),
        "model": (found[theirs], words),
        "key": (other_key[differs].astype(np.int64), ["same", "other"]),
    }
    given, guessed = Support.of(corpus, people).only(ours), Support.of(corpus, model).only(theirs)
    supports = {"harmony": Support(given.sources | guessed.sources, guessed.confidence)}
    quarters = (places.end - places.start) / corpus.grids[places.score]
    return Events(places, columns, supports, amount=quarters)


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
