"""Finding a progression, and a bass or melody in scale degrees over it.

Each step of the progression is found at one label. A numeral stands for a whole chord, and is found
at its last label. One with changes, such as `V(4)`, is found at the label that has them. The next
step may then be a later label of that chord, or the next chord if the changes only resolve first.
"""

from dataclasses import dataclass, replace

import numpy as np

from graphstore.search.cadences import closed_by, closing_cadences
from graphstore.search.chords import Chords, chord_hits, chords_of
from graphstore.search.corpus import Corpus
from graphstore.search.digest import DEGREE_OFFSET
from graphstore.search.parsing import Wanted
from graphstore.search.played import Played
from graphstore.search.progression_cypher import progression_cypher
from graphstore.search.query import Hits, Query
from graphstore.search.steps import Progression, Step, progression_of
from scoregraph.arrays import Bools, Ints, expand_runs

_NO_END = 2**31 - 1


@dataclass(frozen=True, eq=False)
class _Found:
    """The labels at which a step is found, such that the rest of the progression follows."""

    label: Ints
    start: Ints
    """The label with which the step starts."""
    opens: Bools
    """Whether it can be the first step in its chord."""
    end: Ints
    """The nearest chord in which the progression ends."""

    def only(self, kept: Bools) -> "_Found":
        return _Found(self.label[kept], self.start[kept], self.opens[kept], self.end[kept])


def find_progression(corpus: Corpus, query: Query) -> Hits:
    """From the last step back to the first."""
    corpus, sought = Played.of(corpus), progression_of(query)
    chords = chords_of(
        corpus, query.source, inversions=query.inversions, six_four_apart=sought.six_four_apart
    )
    usable = query.scores(corpus)[chords.score] & query.sure(chords.support.confidence)
    closing = closing_cadences(corpus, query, chords) if query.cadence else None
    *earlier, last = sought.steps
    found = _places(
        corpus, chords, sought, last, usable if closing is None else usable & (closing >= 0)
    )
    reach = last.reach
    for step in reversed(earlier):
        found = _before(corpus, chords, _places(corpus, chords, sought, step, usable), found, reach)
        reach = step.reach
    found = found.only(found.opens)
    # Of the matches that start in one chord, the shortest counts. A single label counts each time.
    place = chords.of_label[found.start] if earlier else found.start
    order = np.lexsort((found.end, -found.start, place))
    first = order[np.diff(place[order], prepend=-1) > 0]
    cypher = progression_cypher(corpus, query, sought)
    hits = chord_hits(corpus, chords, found.start[first], found.end[first], cypher)
    if closing is None:
        return hits
    return closed_by(corpus, query.source, hits, closing[found.end[first]])


def _places(
    corpus: Corpus, chords: Chords, sought: Progression, step: Step, usable: Bools
) -> _Found:
    """Where one step is found, as if it were the last."""
    table = chords.table
    minor = corpus.column(table, "minor") > 0
    by_numeral, by_changes = np.zeros((2, len(minor)), bool)
    in_major, in_minor = step.word.wanted(minor=False), step.word.wanted(minor=True)
    for wanted in dict.fromkeys([*in_major, *in_minor]):
        fits = _having(corpus, table, sought, wanted)
        if (wanted in in_major) != (wanted in in_minor):
            fits &= minor == (wanted in in_minor)
        if sought.is_label(wanted):
            by_changes |= fits
        else:
            by_numeral |= fits
    for name, degree in step.degrees.items():
        major_bits, minor_bits = (sum(1 << d + DEGREE_OFFSET for d in mode) for mode in degree)
        has = corpus.column(table, name) & np.where(minor, minor_bits, major_bits) != 0
        by_changes &= has
        by_numeral &= (np.bincount(chords.of_label, has) > 0)[chords.of_label]
    # Of labels in a row that say the same, the last stands for all.
    goes_on = np.diff(chords.of_label, append=-1) == 0
    same_numeral = goes_on & (np.diff(chords.label_name, append=-1) == 0)
    by_numeral &= ~same_numeral
    by_changes &= ~(same_numeral & (np.diff(corpus.column(table, "changes"), append=-1) == 0))
    label = np.flatnonzero((by_numeral | by_changes) & usable[chords.of_label])
    chord, own = chords.of_label[label], by_changes[label]
    return _Found(label, np.where(own, label, chords.first[chord]), own | ~goes_on[label], chord)


def _having(corpus: Corpus, table: str, sought: Progression, wanted: Wanted) -> Bools:
    """For each label, whether it has the wanted numeral and changes."""
    numerals = sought.numerals(corpus, wanted)
    fits = corpus.having(table, "numeral", lambda numeral: numeral in numerals)
    if (six_four := sought.six_four_of(wanted)) is not None:
        fits &= (corpus.column(table, "six_four") > 0) == six_four
    if wanted.changes:
        fits &= corpus.having(table, "changes", wanted.has_changes)
    return fits


def _before(corpus: Corpus, chords: Chords, found: _Found, later: _Found, reach: int) -> _Found:
    """Those places of a step that the next step follows, at most `reach` chords later."""
    chord = chords.of_label[found.label]
    furthest = chords.last[np.minimum(chord + reach, len(chords.last) - 1)]
    own, other = expand_runs(
        later.label.searchsorted(found.label, "right"), later.label.searchsorted(furthest, "right")
    )
    next_chord = chords.of_label[later.label[other]]
    moves_on = later.opens[other] & (chords.passage[next_chord] == chords.passage[chord[own]])
    if reach == 1:
        moves_on &= _only_resolves(corpus, chords, found.label)[own]
    follows = moves_on | (next_chord == chord[own])
    end = np.full(len(chord), _NO_END)
    np.minimum.at(end, own[follows], later.end[other[follows]])
    return replace(found, end=end).only(end != _NO_END)


def _only_resolves(corpus: Corpus, chords: Chords, labels: Ints) -> Bools:
    """Whether the rest of each label's chord has its numeral, and no changes."""
    own, rest = expand_runs(labels + 1, chords.last[chords.of_label[labels]] + 1)
    other = chords.label_name[rest] != chords.label_name[labels[own]]
    other |= corpus.having(chords.table, "changes", bool)[rest]
    resolves: Bools = np.bincount(own[other], minlength=len(labels)) == 0
    return resolves
