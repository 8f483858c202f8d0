"""Finding progressions by the intervals between their roots, in any key and across keys."""

import numpy as np

from graphstore.search.cadences import cadence_test, closed_by, closing_cadences
from graphstore.search.chords import chord_hits, chords_of
from graphstore.search.chords_cypher import BY_MODEL, chord_tests, chords_cypher
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import where
from graphstore.search.motion import motion_steps
from graphstore.search.played import Played
from graphstore.search.played_cypher import labels_result
from graphstore.search.query import Hits, Query

_ROOT = (
    "({{F: -1, C: 0, G: 1, D: 2, A: 3, E: 4, B: 5}}[left({0}.root, 1)]"
    " + (size({0}.root) - 1) * CASE WHEN {0}.root CONTAINS '#' THEN 7 ELSE -7 END)"
)
_MOVES = """WITH s, chords,
  [c IN range(1, size(chords) - 1) WHERE chords[c][0].root <> chords[c - 1][0].root] AS moves
UNWIND range(0, size(moves) - {count}) AS m
WITH *, {bound}"""


def find_root_motion(corpus: Corpus, query: Query) -> Hits:
    """Chords in a row on one root count as one. A hit runs from the first change to the last."""
    wanted = "a step such as -5 (down a fifth), +2, -M3 or *"
    steps = motion_steps("root_motion", query.root_motion or "", wanted)
    corpus = Played.of(corpus)
    chords = chords_of(corpus, query.source)
    sure = query.sure(chords.support.confidence)
    moves = np.diff(corpus.column(chords.table, "root")[chords.first])
    before = np.flatnonzero(moves)
    count = max(len(before) - len(steps) + 1, 0)
    moves, sure_after, matching = moves[before], sure[before + 1], np.ones(count, bool)
    for place, allowed in enumerate(steps):
        own = slice(place, place + count)
        matching &= np.isin(moves[own], allowed, kind="table") & sure_after[own]
    change = np.flatnonzero(matching)
    first, last = before[change], before[change + len(steps) - 1] + 1
    stretch = corpus.stretch(chords.table)[chords.first]
    fits = (stretch[first] == stretch[last]) & sure[first]
    fits &= query.scores(corpus)[chords.score[first]]
    hits = chord_hits(corpus, chords, chords.first[first[fits]], last[fits], _cypher(query, steps))
    if query.cadence:
        cadence = closing_cadences(corpus, query, chords)[last[fits]]
        hits = closed_by(corpus, query.source, hits, cadence)
    return hits


def _cypher(query: Query, steps: list[list[int]]) -> str:
    count = len(steps)
    chord = ["chords[moves[m] - 1]", *(f"chords[moves[m + {place}]]" for place in range(count))]
    bound = ", ".join(f"{own} AS c{place}" for place, own in enumerate(chord))
    tests = [test for place in range(count + 1) for test in chord_tests(query, f"c{place}")]
    for place, allowed in enumerate(steps):
        old, new = _ROOT.format(f"c{place}[0]"), _ROOT.format(f"c{place + 1}[0]")
        tests.append(f"{new}\n    - {old} IN {allowed}")
    if query.source == "annotation":
        tests.append(f"none(c IN chords[moves[m]..moves[m + {count - 1}]] WHERE {BY_MODEL})")
    if query.cadence:
        tests.append(cadence_test(query, f"c{count}"))
    moves = _MOVES.format(count=count, bound=bound)
    result = labels_result("c0[0]", "c0[-1]", f"c{count}[0]", f"c{count}[-1]", key="c0[0].key")
    return f"{query.cypher()}\n{chords_cypher(query)}\n{moves}{where(tests)}{result}"
