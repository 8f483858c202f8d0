"""The tables of numerals, tonal cadences, keys and patterns."""

from dataclasses import replace

import numpy as np

from graphstore.search.cadences import arrivals, cadence_hits, closed_by, surest_first
from graphstore.search.chords import Chords, chord_hits, chords_of, label_names
from graphstore.search.columns import ALL_CADENCE_TYPES
from graphstore.search.corpus import Corpus
from graphstore.search.coverage import with_cadences, with_layer, with_rows
from graphstore.search.matches import chord_source
from graphstore.search.modal import are_modal
from graphstore.search.played import Played
from graphstore.search.query import Hits
from graphstore.search.sources import Support
from graphstore.search.surroundings import key_numbers
from graphstore.statistics.events import Events, Options, joined, named
from scoregraph.arrays import Ints, containing, pair_ranks
from scoregraph.model.passes import rows_as_played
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
    played = Played.of(corpus)
    own = _chords(played, options)
    runs, codes = _all_runs(played, own, options.n)
    return replace(runs, columns=runs.columns | {"chords": joined(codes, own.names)})


def transitions(corpus: Corpus, options: Options) -> Events:
    """From each chord to the next."""
    played = Played.of(corpus)
    own = _chords(played, options)
    runs, (old, new) = _all_runs(played, own, 2)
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
    played, table = Played.of(corpus), f"{options.source} cadence"
    own, types = _chords(played, options), played.column(table, "type")
    rows = surest_first(played, options.source, ~are_modal(played, options.source))
    last = own.of_label[arrivals(played, options.source)[rows]]
    once = np.unique(pair_ranks(last, types[rows]), return_index=True)[1]
    once = once[_in_one_key(own, last[once], options.n + 1)]
    rows, (runs, codes) = rows[once], _runs(played, own, last[once], options.n + 1)
    return Events(
        closed_by(played, options.source, runs.places, rows),
        {"type": (types[rows], list(ALL_CADENCE_TYPES)), "approach": joined(codes, own.names)},
        runs.supports | {"cadence": Support.of(played, table).only(rows)},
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


def _key_places(played: Played, source: str, first: Ints, last: Ints) -> Hits:
    """A melody's keys are long, so it is shown only around the start of the last one."""
    table = f"{source} key"
    hits = Hits.of_runs(played, table, first, last)
    assert hits.played is not None and hits.core is not None
    is_melody = ~with_rows(played.written, f"{source} harmony")[hits.score]
    change, reach = played.column(table, "onset")[last], _AROUND_A_KEY * played.grids[hits.score]
    times = np.where(is_melody, hits.played.clip(change - reach, change + reach), hits.played)
    start, end = played.first_stretches(hits.score, *times)
    return replace(hits, start=start, end=end, played=times)


def modulations(corpus: Corpus, options: Options) -> Events:
    """Each new key as a degree of the one that it leaves."""
    played, table = Played.of(corpus), f"{options.source} key"
    key = key_numbers(played, table)
    old = np.flatnonzero((np.diff(key) != 0) & (np.diff(played.stretch(table)) == 0))
    columns = {"mode": (key[old] % 2, _MODES), "to": relative_keys(key[old + 1], key[old])}
    supports = {"keys": Support.of(played, table).over(old, old + 2)}
    return Events(_key_places(played, options.source, old, old + 1), columns, supports, ("keys",))


def key_plans(corpus: Corpus, options: Options) -> Events:
    """The keys along each piece's course, as degrees of the key that it starts in.

    A plan rests on the first label in each key, and on the first after each change of source.
    """
    table, played = f"{options.source} key", Played.of(corpus)
    rows = _along_courses(corpus, table)
    # The labels of a part of a piece do not tell the keys of the rest.
    rows = rows[corpus.column(table, "partial")[rows] == 0]
    owner, key = corpus.owner(table)[rows], key_numbers(corpus, table)[rows]
    support = Support.of(corpus, table).only(rows)
    new_score = np.diff(owner, prepend=-1) != 0
    new_key = new_score | (np.diff(key, prepend=0) != 0)
    opening, new = np.flatnonzero(new_score), np.flatnonzero(new_key)
    code, degrees = relative_keys(key[new], key[owner.searchsorted(owner[new])])
    by_score = np.split(code, new.searchsorted(opening))[1:]
    texts = [" ".join(degrees[index] for index in own) for own in by_score]
    words, plan = np.unique(np.array(texts, str), return_inverse=True)
    deciding = np.flatnonzero(new_key | (np.diff(support.sources, prepend=0) != 0))
    first = deciding.searchsorted(opening)
    rests_on = support.only(deciding).over(first, np.append(first, len(deciding))[1:])
    first_played = played.starts(table)[owner[opening]]
    return Events(
        _key_places(played, options.source, first_played, first_played),
        {"plan": (plan, words.tolist())},
        {"keys": rests_on},
        ("keys",),
        of_whole_pieces=True,
    )


def _along_courses(corpus: Corpus, table: str) -> Ints:
    """The rows of a table of spans, as each piece's course passes through them."""
    stretches = (corpus.times("course", edge) for edge in ("onset", "offset"))
    spans = (corpus.times(table, edge) for edge in ("onset", "offset"))
    return rows_as_played(*stretches, *spans)[1]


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
