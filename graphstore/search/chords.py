"""Where the chord changes, for search and statistics alike. `chords_cypher` says it in Cypher.

A chord is a run of labels in one key that have one numeral, whatever their suspensions and other
changes: `V(64) V(4) V` is one `V`. A dominant with changes that goes on into its seventh chord
belongs to that, so `V(64) V7` is one `V7`.
"""

from dataclasses import dataclass, replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.parsing import in_root_position
from graphstore.search.query import Hits
from graphstore.search.sources import Support
from scoregraph.arrays import Bools, Ints
from scoregraph.theory.numerals import shown


@dataclass(frozen=True, eq=False)
class Chords:
    """Those of all scores. Their labels are the rows of `table`."""

    table: str
    first: Ints
    last: Ints
    """The rows of each chord's first and last label."""
    score: Ints
    minor: Bools
    passage: Ints
    """A number that it shares with the chords that it follows in one key, without a break."""
    support: Support
    name: Ints
    names: list[str]
    """The words that `name` and `label_name` point at."""
    label_name: Ints
    """Per label, its own numeral."""
    of_label: Ints
    """Per label, its chord."""


def chords_of(
    corpus: Corpus, source: str, *, inversions: bool = True, six_four_apart: bool = False
) -> Chords:
    """Without `inversions`, `I I6` is one chord. With `six_four_apart`, `V(64) V` is two."""
    table = f"{source} harmony"

    def make() -> Chords:
        own, names = label_names(corpus, source, inversions=inversions, six_fours=six_four_apart)
        keys = (corpus.column(table, name) for name in ("tonic", "minor"))
        passage = _starts_run(corpus.stretch(table), *keys).cumsum(dtype=np.int64)
        changed = corpus.having(table, "changes", bool)
        name = _resolved(own, names, passage, changed)
        starts = _starts_run(passage, name)
        first = np.flatnonzero(starts)
        stop = np.append(first, len(own))[1:]
        return Chords(
            table=table,
            first=first,
            last=stop - 1,
            score=corpus.owner(table)[first].astype(np.int64),
            minor=corpus.column(table, "minor")[first] > 0,
            passage=passage[first],
            support=Support.of(corpus, table).over(first, stop),
            name=name[first],
            names=names,
            label_name=own,
            of_label=np.cumsum(starts) - 1,
        )

    return corpus.kept((table, "chords", inversions, six_four_apart), make)


def label_names(
    corpus: Corpus, source: str, *, inversions: bool, six_fours: bool
) -> tuple[Ints, list[str]]:
    """A code for each label's numeral, and the words for the codes. `six_fours` are `V(64)`."""
    plain = [x if inversions else in_root_position(x) for x in corpus.words("numeral")]
    texts = [shown(numeral, six_four) for numeral in plain for six_four in (False, six_fours)]
    words, code = np.unique(texts, return_inverse=True)
    numeral, six_four = (corpus.column(f"{source} harmony", n) for n in ("numeral", "six_four"))
    return code[2 * numeral.astype(np.int64) + six_four], words.tolist()


def _starts_run(*columns: np.ndarray) -> Bools:
    """Whether a row is the first, or differs from the one before it in any of the columns."""
    starts = np.ones(len(columns[0]), bool)
    starts[1:] = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return starts


def _resolved(own: Ints, names: list[str], passage: Ints, changed: Bools) -> Ints:
    """The labels' names, in which a changed dominant has that of the seventh chord after it."""
    code = {name: index for index, name in enumerate(names)}
    sevenths = [code.get(f"V7{name[1:]}", -1) if name[:1] == "V" else -1 for name in names]
    starts = _starts_run(passage, own, changed)
    next_run = np.append(np.flatnonzero(starts), len(own))[np.cumsum(starts)]
    follower = np.minimum(next_run, len(own) - 1)
    resolves = changed & (passage[follower] == passage)
    resolves &= own[follower] == np.array(sevenths, np.int64)[own]
    return np.where(resolves, own[follower], own)


def chord_hits(corpus: Corpus, chords: Chords, label: Ints, chord: Ints, cypher: str = "") -> Hits:
    """The passages that each run from a label to the end of a chord."""
    last = chords.last[chord]
    inner = chords.last[chords.of_label[label]], chords.first[chord]
    hits = Hits.spanning(corpus, chords.table, label, last, cypher, inner=inner)
    return replace(hits, harmonies=np.stack([label, last]))
