"""Finding the onsets at which a set of pitch classes sounds, in any transposition."""

from dataclasses import replace

import numpy as np

from graphstore.search import parsing
from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits, Query
from graphstore.search.set_classes import SETS, bits_of, sought_forms
from scoregraph.arrays import Ints

_CYPHER = """
MATCH (n:Note {{score_id: s.id, grace: false}})
WITH s, n.onset AS onset, n.measure AS measure, collect(n) AS struck
WITH s, onset, measure, struck, struck[0] AS n
WITH s, onset, measure, struck + [(held)-[:DURING]->(n) | held] AS m
WITH s, onset, measure, m, [n IN m | n.midi % 12] AS classes
WHERE {test}
RETURN s.id AS score_id, measure, onset, [n IN m | n.id] AS notes, 0.0 AS duration"""
_HAS_FORM = """any(form IN {forms} WHERE any(t IN {shifts}
  WHERE all(i IN form WHERE (t + i) % 12 IN classes){only}))"""


def find_sonority(corpus: Corpus, query: Query) -> Hits:
    """The notes of `sonority`, and never their inversion."""
    wanted = "a note such as Eb, or semitones such as 7"
    classes = parsing.tokens("sonority", query.sonority or "", parsing.pitch_class, wanted)
    intervals = sorted({(value - classes[0]) % 12 for value in classes})
    shifts = classes[:1] if query.match == "exact" else list(range(12))
    return _find(corpus, query, [intervals], shifts, same_bass=query.same_bass)[0]


def find_sounding_set(corpus: Corpus, query: Query) -> Hits:
    """The notes of a `pitch_set`, together."""
    forms, shifts = sought_forms(query.pitch_set or "", exact=query.match == "exact")
    hits, rows = _find(corpus, query, forms, shifts, same_bass=False)
    return replace(hits, classes=corpus.column("sonority", "classes")[rows])


def sonority_hits(corpus: Corpus, rows: Ints, cypher: str = "") -> Hits:
    """Each is a moment."""
    onset = corpus.column("sonority", "onset")[rows].astype(np.int64)
    return Hits(corpus.owner("sonority")[rows], onset, onset + 1, cypher)


def form_test(
    forms: list[list[int]], shifts: list[int], *, subset: bool = False, same_bass: bool = False
) -> str:
    """Cypher for whether the pitch `classes` of the notes `m` are one of the forms."""
    only = ""
    if not subset:
        only += "\n  AND all(c IN classes WHERE (c - t + 12) % 12 IN form)"
    if same_bass:
        lowest = "reduce(b = 127, n IN m | CASE WHEN n.midi < b THEN n.midi ELSE b END)"
        only += f"\n  AND t = {lowest} % 12"
    return _HAS_FORM.format(forms=forms, shifts=shifts, only=only)


def _find(
    corpus: Corpus, query: Query, forms: list[list[int]], shifts: list[int], *, same_bass: bool
) -> tuple[Hits, Ints]:
    """With their rows. A set is a number with a bit for each class, so a table tells which fit."""
    every_set, fits = np.arange(SETS), np.zeros((12, SETS), bool)
    for form in forms:
        for shift in shifts:
            own = bits_of(form, shift)
            fits[shift] |= every_set & own == own if query.subset else every_set == own
    sounding = corpus.column("sonority", "classes")
    searched = corpus.by_row("sonority", query.scores(corpus))
    rows = np.flatnonzero(fits.any(axis=0).take(sounding) & searched)
    if same_bass:
        rows = rows[fits[corpus.column("sonority", "bass")[rows] % 12, sounding[rows]]]
    test = form_test(forms, shifts, subset=query.subset, same_bass=same_bass)
    return sonority_hits(corpus, rows, query.cypher() + _CYPHER.format(test=test)), rows
