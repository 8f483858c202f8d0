"""The tables of numerals, tonal cadences, keys and patterns."""

from dataclasses import replace

import numpy as np

from graphstore.search.cadences import arrivals, cadence_hits, surest_first
from graphstore.search.chords import Chords, chord_hits, chords_of, label_names
from graphstore.search.columns import ALL_CADENCE_TYPES
from graphstore.search.corpus import Corpus
from graphstore.search.coverage import with_cadences, with_layer, with_rows
from graphstore.search.matches import chord_source
from graphstore.search.modal import are_modal
from graphstore.search.query import Hits
from graphstore.search.sources import Support
from graphstore.search.surroundings import key_numbers
from graphstore.statistics.events import Events, Options, joined, named
from scoregraph.arrays import Ints, containing, pair_ranks
from scoregraph.theory.dcml import degree_name
from scoregraph.theory.pitch import Key
from scoregraph.typography import keyboard_signs

_KEY_SPAN = 64
"""Room for keys as numbers: twice the fifths from a home key, and the mode."""
_AROUND_A_KEY = 8
"""In quarters."""
_MODES = ["major", "minor"]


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


def _harmonies_during(corpus: Corpus, source: str, places: Hits) -> Support:
    table = f"{source} harmony"
    start, end = (corpus.on_one_axis(places.score, ticks) for ticks in (places.start, places.end))
    first = np.searchsorted(corpus.times(table, "offset"), start, "right")
    return Support.of(corpus, table).over(first, np.searchsorted(corpus.times(table, "onset"), end))


def chords(corpus: Corpus, options: Options) -> Events:
    """`n` in a row."""
    own = _chords(corpus, options)
    runs, codes = _all_runs(corpus, own, options.n)
    return replace(runs, columns=runs.columns | {"chords": joined(codes, own.names)})


def transitions(corpus: Corpus, options: Options) -> Events:
    """From each chord to the next."""
    own = _chords(corpus, options)
    runs, (old, new) = _all_runs(corpus, own, 2)
    steps = {"from": (old, own.names), "to": (new, own.names)}
    return replace(runs, columns=runs.columns | steps, by_start=True)


def cadences(corpus: Corpus, options: Options) -> Events:
    """The tonal ones by type."""
    return cadence_events(corpus, options.source, modal=False)


def cadence_events(corpus: Corpus, source: str, *, modal: bool) -> Events:
    """Modal and tonal cadences are never shares of each other."""
    table, rows = f"{source} cadence", np.flatnonzero(are_modal(corpus, source) == modal)
    return Events(
        cadence_hits(corpus, source, rows),
        {"type": (corpus.column(table, "type")[rows], list(ALL_CADENCE_TYPES))},
        {"cadence": Support.of(corpus, table).only(rows)},
        ("cadence",),
        labelled=with_cadences(corpus, source, modal=modal),
    )


def patterns(corpus: Corpus, options: Options) -> Events:
    """By kind."""
    table = f"{options.source} pattern"
    kinds = corpus.column(table, "kind")
    places = Hits.of_rows(corpus, table, np.arange(len(kinds)))
    supports = {
        "patterns": Support.of(corpus, table),
        "harmony": _harmonies_during(corpus, chord_source(table, options.source), places),
    }
    columns = {"kind": (kinds, corpus.words("kind"))}
    return Events(places, columns, supports, ("patterns",), labelled=with_layer(corpus, table))


def details(corpus: Corpus, options: Options) -> Events:
    """The same with what tells those of one kind apart, such as a suspension's figures."""
    found = patterns(corpus, options)
    # As for search, a detail is the same with whatever dash or accidental it was typed.
    texts = [*map(keyboard_signs, corpus.words("detail"))]
    own = named(texts, corpus.column(f"{options.source} pattern", "detail"))
    return replace(found, columns=found.columns | {"detail": own})


def approaches(corpus: Corpus, options: Options) -> Events:
    """The chord of the arrival and `n` before it in its key, once for each type of cadence."""
    own, table = _chords(corpus, options), f"{options.source} cadence"
    types = corpus.column(table, "type")
    rows = surest_first(corpus, options.source, ~are_modal(corpus, options.source))
    last = own.of_label[arrivals(corpus, options.source)[rows]]
    once = np.unique(pair_ranks(last, types[rows]), return_index=True)[1]
    once = once[_in_one_key(own, last[once], options.n + 1)]
    rows, (runs, codes) = rows[once], _runs(corpus, own, last[once], options.n + 1)
    return Events(
        replace(runs.places, beside={"cadence": rows}),
        {"type": (types[rows], list(ALL_CADENCE_TYPES)), "approach": joined(codes, own.names)},
        runs.supports | {"cadence": Support.of(corpus, table).only(rows)},
        ("harmony", "cadence"),
        labelled=with_rows(corpus, own.table) & with_cadences(corpus, options.source, modal=False),
    )


def relative_keys(key: Ints, home: Ints) -> tuple[Ints, list[str]]:
    """Some `key_numbers` as degrees of their home keys."""
    fifths = (key // 2 - home // 2).clip(-15, 16) + 15
    words = [
        degree_name(Key(place // 2 - 15, bool(place % 2)), Key(0, minor))
        for minor in (False, True)
        for place in range(_KEY_SPAN)
    ]
    return home % 2 * _KEY_SPAN + 2 * fifths + key % 2, words


def _key_places(corpus: Corpus, source: str, first: Ints, last: Ints) -> Hits:
    """A melody's keys are long, so it is shown only around the start of the last one."""
    table = f"{source} key"
    hits = Hits.of_runs(corpus, table, first, last)
    is_melody = ~with_rows(corpus, f"{source} harmony")[hits.score]
    change, reach = corpus.column(table, "onset")[last], _AROUND_A_KEY * corpus.grids[hits.score]
    start = np.where(is_melody, np.maximum(hits.start, change - reach), hits.start)
    end = np.where(is_melody, np.minimum(hits.end, change + reach), hits.end)
    return replace(hits, start=start, end=end)


def modulations(corpus: Corpus, options: Options) -> Events:
    """Each new key as a degree of the one that it leaves."""
    table = f"{options.source} key"
    key = key_numbers(corpus, table)
    old = np.flatnonzero((np.diff(key) != 0) & (np.diff(corpus.stretch(table)) == 0))
    columns = {"mode": (key[old] % 2, _MODES), "to": relative_keys(key[old + 1], key[old])}
    supports = {"keys": Support.of(corpus, table).over(old, old + 2)}
    return Events(_key_places(corpus, options.source, old, old + 1), columns, supports, ("keys",))


def key_plans(corpus: Corpus, options: Options) -> Events:
    """All keys of each piece, as degrees of the key that it starts in.

    A plan rests on the first label in each key, and on the first after each change of source.
    """
    table = f"{options.source} key"
    owner, key, support = corpus.owner(table), key_numbers(corpus, table), Support.of(corpus, table)
    # The labels of a part of a piece do not tell the keys of the rest.
    whole = corpus.column(table, "partial") == 0
    new_score = np.diff(owner, prepend=-1) != 0
    new_key = new_score | (np.diff(key, prepend=0) != 0)
    opening, new = np.flatnonzero(whole & new_score), np.flatnonzero(whole & new_key)
    code, degrees = relative_keys(key[new], key[corpus.starts(table)[owner[new]]])
    by_score = np.split(code, new.searchsorted(opening))[1:]
    texts = [" ".join(degrees[index] for index in own) for own in by_score]
    words, plan = np.unique(np.array(texts, str), return_inverse=True)
    deciding = np.flatnonzero(whole & (new_key | (np.diff(support.sources, prepend=0) != 0)))
    first = deciding.searchsorted(opening)
    rests_on = support.only(deciding).over(first, np.append(first, len(deciding))[1:])
    places = _key_places(corpus, options.source, opening, opening)
    return Events(places, {"plan": (plan, words.tolist())}, {"keys": rests_on}, ("keys",))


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
    other_key = key_numbers(corpus, people)[ours] != key_numbers(corpus, model)[theirs]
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
