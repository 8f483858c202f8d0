"""How quick "find this" is in a large library, and how much its prefilter loses.

    python benchmarks/find_this.py FOLDER --copies 1 10

Reads the files, so it needs no database. Each query is five to twelve notes of some score's first
voice. The peer is the thorough search, which compares every score.
"""

import argparse
import random
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from search_growth import read_digests, some_in_a_row

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import Digest
from graphstore.search.query import Query, Results, Selection
from graphstore.search.run import search
from scoregraph.model.notes import note_id

QUERIES, THOROUGH_QUERIES = 20, 12
NEAREST = (10, 50)
LISTED = 500
"""Enough to have the nearest in other scores after those in the query's own."""


def draw_queries(digests: Sequence[Digest]) -> list[Query]:
    dice, queries = random.Random(0), list[Query]()
    while len(queries) < QUERIES:
        score = dice.randrange(len(digests))
        onset, duration, voice = (
            digests[score].column("note", name).tolist() for name in ("onset", "duration", "voice")
        )
        tops = {onset[i]: note_id(i) for i in range(len(onset)) if duration[i] and not voice[i]}
        if len(notes := some_in_a_row(list(tops.values()), dice.randint(5, 12), dice)) >= 5:
            queries.append(Query(find=Selection(score_id=str(score), notes=notes), limit=50))
    return queries


def timed(corpus: Corpus, query: Query) -> tuple[float, Results]:
    """In seconds of this process, so that others on the machine do not count."""
    started = time.process_time()
    # Only a search for similar passages asks the database.
    results = search(None, corpus, query)
    return time.process_time() - started, results


def share_kept(corpus: Corpus, query: Query, whole: Results, count: int) -> float:
    """Of the nearest matches in other scores, the share that the quick search equals."""
    own = query.find and query.find.score_id
    quick = search(None, corpus, query.model_copy(update={"limit": LISTED}))
    best, kept = (
        [x.similarity or 0 for x in results.matches if x.score_id != own][:count]
        for results in (whole, quick)
    )
    return sum(x >= best[-1] for x in kept) / len(best) if best else 1


def measure_loss(corpus: Corpus, queries: Sequence[Query]) -> None:
    seconds, shares, totals = [], [], []
    for query in queries:
        taken, whole = timed(corpus, query.model_copy(update={"thorough": True, "limit": LISTED}))
        seconds.append(taken)
        shares.append([share_kept(corpus, query, whole, count) for count in NEAREST])
        totals.append(search(None, corpus, query).total / whole.total)
    print(f"  thorough: median {np.median(seconds):.1f} s")
    for count, share in zip(NEAREST, np.mean(shares, axis=0), strict=True):
        print(f"  of the nearest {count} in other scores, the quick search has {share:.0%}")
    print(f"  of all matches it has a median of {np.median(totals):.0%}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 10])
    options = parser.parse_args()
    originals = read_digests(options.folder)
    queries = draw_queries(originals)
    for copies in options.copies:
        digests = originals * copies
        corpus = Corpus(
            [Listed(str(i), "", "", None, [], "") for i in range(len(digests))], digests
        )
        print(f"{len(digests):,} scores, {corpus.starts('note')[-1]:,} notes")
        first, *later = (timed(corpus, query)[0] for query in queries)
        median, high = np.percentile(later, [50, 95])
        print(f"  median {median:.2f} s, 95% {high:.2f} s; the first {first:.2f} s")
        print(f"  a further page {timed(corpus, queries[-1])[0]:.2f} s", flush=True)
        if copies == 1:
            measure_loss(corpus, queries[:THOROUGH_QUERIES])


if __name__ == "__main__":
    main()
