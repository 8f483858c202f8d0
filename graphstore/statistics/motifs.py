"""The tables of the occurrences of motifs: by motif, variation, key, section and word."""

from dataclasses import replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.coverage import with_layer, with_rows
from graphstore.search.motifs import vary_so
from graphstore.search.query import UNCHANGED, Hits
from graphstore.search.sources import Support
from graphstore.search.surroundings import key_name, key_numbers, with_surroundings
from graphstore.statistics.events import Column, Events, Options, named
from graphstore.statistics.tonal import relative_keys
from scoregraph.arrays import Ints, expand_runs, pair_ranks
from scoregraph.model.analysis import FUNCTIONS, VARIATIONS


def _occurrences(corpus: Corpus, options: Options) -> Hits:
    table = f"{options.source} motif"
    hits = Hits.of_rows(corpus, table, np.arange(corpus.starts(table)[-1]))
    return with_surroundings(corpus, hits, options.source)


def _events(corpus: Corpus, places: Hits, columns: dict[str, Column]) -> Events:
    """An occurrence may be among the places several times, and is still one in the whole."""
    assert places.rows is not None
    supports = {"motifs": Support.of(corpus, places.table).only(places.rows)}
    labelled = with_layer(corpus, places.table)
    parts = 1 / np.bincount(places.rows)[places.rows]
    return Events(places, columns, supports, ("motifs",), labelled=labelled, part_of_one=parts)


def _also_counting(corpus: Corpus, events: Events, task: str, table: str) -> Events:
    """Such events rest on the labels of a second task, which stand `beside` their places."""
    assert events.labelled is not None
    support = Support.of(corpus, table).only(events.places.beside[task])
    return replace(
        events,
        supports=events.supports | {task: support},
        counted=("motifs", task),
        labelled=events.labelled & with_rows(corpus, table),
    )


def motifs(corpus: Corpus, options: Options) -> Events:
    """A name means something only within its score, so that is part of the label."""
    places = _occurrences(corpus, options)
    columns = {
        "title": named([score.title for score in corpus.scores], places.score),
        "score_id": (places.score, [score.id for score in corpus.scores]),
        "motif": (corpus.column(places.table, "motif"), corpus.words("motif")),
    }
    return replace(_events(corpus, places, columns), by_start=True)


def variations(corpus: Corpus, options: Options) -> Events:
    """An occurrence counts once for each way in which it differs from the first."""
    places, kinds = _occurrences(corpus, options), [UNCHANGED, *VARIATIONS]
    bits = corpus.column(places.table, "variation")
    rows, kind = np.nonzero(np.stack([vary_so(bits, name) for name in kinds], axis=1))
    return _events(corpus, places.only(rows), {"variation": (kind, kinds)})


def _in_keys(corpus: Corpus, options: Options) -> tuple[Hits, Ints]:
    """The occurrences that start in a known key, and its number."""
    places = _occurrences(corpus, options)
    places = places.only(places.beside["keys"] >= 0)
    return places, key_numbers(corpus, f"{options.source} key")[places.beside["keys"]]


def motif_keys(corpus: Corpus, options: Options) -> Events:
    """By the key in which each starts."""
    places, keys = _in_keys(corpus, options)
    numbers, code = np.unique(keys, return_inverse=True)
    events = _events(corpus, places, {"key": (code, [*map(key_name, numbers.tolist())])})
    return _also_counting(corpus, events, "keys", f"{options.source} key")


def motif_degrees(corpus: Corpus, options: Options) -> Events:
    """The same keys as degrees of the one in which the piece opens."""
    places, keys = _in_keys(corpus, options)
    # A person may have labelled only the middle of a piece, so the opening is not the source's.
    table = "model key" if options.source == "model" else "preferred key"
    home = key_numbers(corpus, table)[corpus.starts(table)[places.score]]
    degrees, words = relative_keys(keys, home)
    events = _events(corpus, places, {"degree": named(words, degrees)})
    return _also_counting(corpus, events, "keys", f"{options.source} key")


def motif_sections(corpus: Corpus, options: Options) -> Events:
    """By the part of a sonata form in which each starts."""
    places, table = _occurrences(corpus, options), f"{options.source} section"
    places = places.only(places.beside["form"] >= 0)
    functions = corpus.column(table, "function")[places.beside["form"]]
    events = _events(corpus, places, {"section": (functions, list(FUNCTIONS))})
    return _also_counting(corpus, events, "form", table)


def motif_words(corpus: Corpus, options: Options) -> Events:
    """An occurrence counts once for each word that is sung meanwhile, in any voice or verse."""
    places = _occurrences(corpus, options)
    occurrence, word = _words_during(corpus, places)
    plain = [text.casefold() for text in corpus.words("text")]
    code, words = named(plain, corpus.column("word", "text")[word])
    once = np.unique(pair_ranks(occurrence, code), return_index=True)[1]
    events = _events(corpus, places.only(occurrence[once]), {"word": (code[once], words)})
    return replace(events, labelled=with_layer(corpus, places.table) & with_rows(corpus, "word"))


def _words_during(corpus: Corpus, places: Hits) -> tuple[Ints, Ints]:
    """Each place with the row of each word that sounds in it."""
    onsets, offsets = corpus.times("word", "onset"), corpus.times("word", "offset")
    order = np.argsort(onsets, kind="stable")
    start, end = (corpus.on_one_axis(places.score, ticks) for ticks in (places.start, places.end))
    first = np.maximum.accumulate(offsets[order]).searchsorted(start, side="right")
    place, index = expand_runs(first, onsets[order].searchsorted(end))
    still_sung = offsets[order[index]] > start[place]
    return place[still_sung], order[index[still_sung]]
