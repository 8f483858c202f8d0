"""Finding a pitch-class set as a run of a line, in any order of its notes.

A note that repeats the pitch class before it is passed over.
"""

from dataclasses import replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.filters import Filters
from graphstore.search.melody import note_hits, played_lines
from graphstore.search.played import Played
from graphstore.search.played_cypher import notes_result
from graphstore.search.query import Hits, Query
from graphstore.search.set_classes import SETS, bits_of, sought_forms
from graphstore.search.sonority import form_test
from graphstore.search.strands import strands
from scoregraph.arrays import Bools
from scoregraph.errors import InputError

_RUNS = """
WITH s, [i IN range(0, size(line) - 1)
  WHERE i = 0 OR (line[i].midi - line[i - 1].midi) % 12 <> 0 | line[i]] AS line
UNWIND range(0, size(line) - {count}) AS i
WITH s, line[i..i + {count}] AS m
WITH s, m, [n IN m | n.midi % 12] AS classes
WHERE {test}"""


def find_melodic_set(corpus: Corpus, query: Query) -> Hits:
    """As many notes in a row as the set has, so that `subset` has no part in it."""
    forms, shifts = sought_forms(query.pitch_set or "", exact=query.match == "exact")
    if (count := len(forms[0])) < 2:
        raise InputError("pitch_set: one pitch class is found everywhere. Give two or more.")
    fits = np.zeros(SETS, bool)
    fits[[bits_of(form, shift) for form in forms for shift in shifts]] = True
    runs = _RUNS.format(count=count, test=form_test(forms, shifts))
    cypher = query.cypher() + played_lines(query) + runs + notes_result("m")
    return replace(set_runs(corpus, query, query.along, count, fits), cypher=cypher)


def set_runs(corpus: Corpus, filters: Filters, along: str, count: int, fits: Bools) -> Hits:
    """The runs of so many notes that make one of the sets that `fits` allows."""
    corpus = Played.of(corpus)
    rows = strands(corpus, along, filters.source)
    linked = rows.linked if rows.confidence is None else rows.linked & filters.sure(rows.confidence)
    follows = np.roll(linked, 1)
    kept = np.flatnonzero(~follows | (np.roll(rows.rise, 1) % 12 != 0))
    note, follows, bit = rows.note[kept], follows[kept], np.int16(1) << rows.midi[kept] % 12
    runs = max(len(kept) - count + 1, 0)
    classes, whole = bit[:runs].copy(), np.ones(runs, bool)
    for place in range(1, count):
        classes |= bit[place : place + runs]
        whole &= follows[place : place + runs]
    start = np.flatnonzero(whole & fits[classes])
    start = start[filters.scores(corpus)[corpus.owner("note")[note[start]]]]
    start = start[np.argsort(note[start], kind="stable")]
    hits = note_hits(corpus, note[start[:, None] + np.arange(count)], along, filters.source)
    return replace(hits, classes=classes[start])
