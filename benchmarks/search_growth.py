"""Search on the columns of a corpus and of ten copies of it, and after one correction.

    python benchmarks/search_growth.py FOLDER --copies 1 10

Reads the files with their annotations, so it needs no database. The times are those of the search
itself, without HTTP and without the question to Neo4j whether a score has changed. The patterns
are drawn from the scores, so each has matches. The peer after a correction is a cold start.
"""

import argparse
import random
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import Digest, digest_of
from graphstore.search.query import Query
from graphstore.search.run import search
from ingest import read
from ingest.files.sources import find_scores
from scoregraph.theory.pitch import note_name

REQUESTS = 100


def read_digests(folder: Path) -> list[Digest]:
    readings = (read(found.load()) for found in find_scores(folder))
    return [digest_of(reading.score, reading.annotations) for reading in readings]


def draw_melody(digest: Digest, dice: random.Random) -> str:
    """Five to eight notes of the first voice."""
    onset, duration, midi, tpc, voice = (
        digest.columns[f"note.{name}"].tolist()
        for name in ("onset", "duration", "midi", "tpc", "voice")
    )
    tops = {
        onset[i]: note_name(tpc[i], midi[i])
        for i in range(len(onset))
        if duration[i] and not voice[i]
    }
    return " ".join(some_in_a_row(list(tops.values()), dice.randint(5, 8), dice))


def draw_progression(digest: Digest, dice: random.Random) -> str:
    """Two to five chords, with a star for each applied or altered one."""
    chords = [digest.words["numeral"][code] for code in digest.columns["preferred harmony.numeral"]]
    run = some_in_a_row(chords, dice.randint(2, 5), dice)
    return " ".join(chord if chord.isalnum() else "*" for chord in run)


def some_in_a_row(items: list[str], count: int, dice: random.Random) -> list[str]:
    start = dice.randrange(max(len(items) - count, 1))
    return items[start : start + count]


def draw_queries(digests: Sequence[Digest]) -> dict[str, list[Query]]:
    dice = random.Random(0)
    labelled = [d for d in digests if len(d.column("preferred harmony", "onset")) > 5]
    chosen = dice.choices(labelled, k=REQUESTS)
    melodies = [draw_melody(digest, dice) for digest in chosen]
    progressions = [draw_progression(digest, dice) for digest in chosen]
    sonorities = dice.choices(["0 4 7", "0 3 7", "0 3 6 9", "0 4 7 10", "0 4 8"], k=REQUESTS)
    steps = [dice.choices(["-5", "+5", "+2", "-2", "-3"], k=dice.randint(2, 4)) for _ in chosen]
    return {
        "melody": [Query(melody=text) for text in melodies],
        "melody by contour": [Query(melody=text, match="contour") for text in melodies],
        "melody with tolerance": [Query(melody=text, pitch_tolerance=1) for text in melodies],
        "progression": [Query(progression=text) for text in progressions],
        "progression with a gap": [
            Query(progression=text.replace(" ", " ... ", 1)) for text in progressions
        ],
        "root motion": [Query(root_motion=" ".join(own)) for own in steps],
        "sonority": [Query(sonority=text) for text in sonorities],
    }


def milliseconds(corpus: Corpus, query: Query) -> float:
    started = time.perf_counter()
    # Only a search for similar passages asks the database.
    search(None, corpus, query)
    return 1000 * (time.perf_counter() - started)


def with_a_correction(corpus: Corpus) -> Corpus:
    """In the first score, the first chord has become the second."""
    digest, name = corpus.digests[0], "preferred harmony.numeral"
    numerals = digest.columns[name].copy()
    numerals[0] = numerals[1]
    corrected = replace(digest, columns=digest.columns | {name: numerals})
    return corpus.updated(corpus.scores, [corrected, *corpus.digests[1:]])


def measure(digests: list[Digest], queries: dict[str, list[Query]]) -> None:
    listed = [Listed(str(i), "", str(i % 50), None, [], "") for i in range(len(digests))]
    corpus = Corpus(listed, digests)
    print(f"{len(digests):,} scores, {corpus.starts('note')[-1]:,} notes")
    cold = {name: milliseconds(corpus, own[0]) for name, own in queries.items()}
    corpus = with_a_correction(corpus)
    corrected = {name: milliseconds(corpus, own[0]) for name, own in queries.items()}
    for name, own in queries.items():
        median, high = np.percentile([milliseconds(corpus, query) for query in own], [50, 95])
        print(
            f"  {name:23} median {median:5,.0f} ms, 95% {high:5,.0f} ms; "
            f"first {cold[name]:5,.0f} ms, after a correction {corrected[name]:5,.0f} ms",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 10])
    options = parser.parse_args()
    digests = read_digests(options.folder)
    queries = draw_queries(digests)
    for copies in options.copies:
        measure(digests * copies, queries)


if __name__ == "__main__":
    main()
