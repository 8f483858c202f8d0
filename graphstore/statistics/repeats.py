"""Which events are counted, where music is played or written out more than once."""

from dataclasses import replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.once import counted_once
from graphstore.search.query import Hits
from scoregraph.arrays import Bools, Ints, containing


def first_statements(corpus: Corpus, places: Hits) -> Bools:
    """False for the events that repeat others.

    A single chord counts only where it starts on its first pass. One that is held over from before
    a repeat sign starts anew when the music goes back there, and is still the same chord.
    """
    kept = counted_once(corpus, places)
    if places.core is not None and corpus.starts("order")[-1]:
        single = np.flatnonzero(places.core[0] == places.core[1])
        times = corpus.on_one_axis(places.score[single], places.core[0, single])
        starts, ends = corpus.kept("later passes", lambda: _later_passes(corpus), tables=["order"])
        is_first = times >= np.append(ends, 0)[containing(starts, times)]
        as_written = replace(places.only(single), core=None, played=None)
        kept[single] = is_first & counted_once(corpus, as_written)
    return kept


def _later_passes(corpus: Corpus) -> tuple[Ints, Ints]:
    """The starts and ends of the times at which music is heard again, as played, `on_one_axis`."""
    found = []
    for score in np.flatnonzero(np.diff(corpus.starts("order"))).tolist():
        edges = (corpus.digests[score].column("order", x).tolist() for x in ("onset", "offset"))
        time, heard = 0, list[tuple[int, int]]()
        for start, end in zip(*edges, strict=True):
            again = [(max(start, a), min(end, b)) for a, b in heard if a < end and b > start]
            found += [(score, time + a - start, time + b - start) for a, b in again]
            time, heard = time + end - start, _joined([*heard, (start, end)])
    owner, starts, ends = np.array(found, np.int64).reshape(-1, 3).T
    return corpus.on_one_axis(owner, starts), corpus.on_one_axis(owner, ends)


def _joined(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The same times as sorted spans that do not touch."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined
