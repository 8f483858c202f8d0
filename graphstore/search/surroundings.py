"""The key and the section in which hits start."""

from collections import Counter
from dataclasses import replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits
from scoregraph.arrays import Ints, containing
from scoregraph.model.analysis import FUNCTIONS
from scoregraph.theory.pitch import Key


def rows_at_start(corpus: Corpus, table: str, hits: Hits) -> Ints:
    """For each hit, the row that holds where it starts, or -1. The rows must not overlap."""
    onsets = corpus.kept((table, "starting"), lambda: corpus.times(table, "onset"), tables=[table])
    rows = containing(onsets, corpus.on_one_axis(hits.score, hits.start))
    begun = np.flatnonzero(rows >= 0)
    in_its_score = corpus.owner(table)[rows[begun]] == hits.score[begun]
    still_holds = corpus.column(table, "offset")[rows[begun]] > hits.start[begun]
    rows[begun[~(in_its_score & still_holds)]] = -1
    return rows


def with_surroundings(corpus: Corpus, hits: Hits, source: str) -> Hits:
    """With the rows of their keys and sections `beside` them."""
    keys, sections = (rows_at_start(corpus, f"{source} {x}", hits) for x in ("key", "section"))
    return replace(hits, beside=hits.beside | {"keys": keys, "form": sections})


def key_numbers(corpus: Corpus, table: str) -> Ints:
    """Each row's key as one number: twice its tonic's fifths, and one more in minor."""
    keys: Ints = 2 * corpus.column(table, "tonic").astype(np.int64) + corpus.column(table, "minor")
    return keys


def key_name(number: int) -> str:
    """Of one of the `key_numbers`."""
    return str(Key(number // 2, bool(number % 2)))


def by_key(corpus: Corpus, hits: Hits, source: str) -> dict[str, int]:
    """How many hits `with_surroundings` start in each key, the commonest first."""
    rows = hits.beside["keys"]
    counts = Counter(key_numbers(corpus, f"{source} key")[rows[rows >= 0]].tolist())
    return {key_name(number): count for number, count in counts.most_common()}


def by_section(corpus: Corpus, hits: Hits, source: str) -> dict[str, int]:
    """The same for the parts of a sonata form, in their order."""
    rows = hits.beside["form"]
    counts = Counter(corpus.column(f"{source} section", "function")[rows[rows >= 0]].tolist())
    return {FUNCTIONS[function]: counts[function] for function in sorted(counts)}
