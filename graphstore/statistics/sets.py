"""The tables of pitch-class sets. They rest on the notes alone."""

from dataclasses import replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.filters import Filters
from graphstore.search.melodic_sets import set_runs
from graphstore.search.query import Hits
from graphstore.search.set_classes import SETS, form_text, set_classes
from graphstore.search.sonority import sonority_hits
from graphstore.statistics.events import Events, Options, named

_SIZES = np.array([bits.bit_count() for bits in range(SETS)], np.int8)
_TRICHORD = 3


def sets(corpus: Corpus, options: Options) -> Events:
    """What sounds at each onset, if it has `n` pitch classes, or by default any number from two."""
    classes = corpus.column("sonority", "classes")
    sizes = _SIZES.take(classes)
    rows = np.flatnonzero(sizes == options.n if options.n > 1 else sizes > 1)
    return _by_class(replace(sonority_hits(corpus, rows), classes=classes[rows]), options)


def melodic_sets(corpus: Corpus, options: Options) -> Events:
    """Each run of `n` different pitch classes in a notated voice, or by default of three."""
    size = options.n if options.n > 1 else _TRICHORD
    return _by_class(set_runs(corpus, Filters(), "voices", size, np.equal(_SIZES, size)), options)


def _by_class(places: Hits, options: Options) -> Events:
    """An exact match tells a set from its inversion."""
    classes, of_set = set_classes()
    names = [
        f"{x.name}{x.side} {form_text(x.form)}"
        if options.match == "exact"
        else f"{x.name} {form_text(x.prime_form)}"
        for x in classes
    ]
    return Events(places, {"set_class": named(names, of_set[places.classes])}, {}, ())
