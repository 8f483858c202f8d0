"""Search and statistics through the API, beside plain traversal and music21.

    python benchmarks/search.py URL --corpus dlc

Needs a running platform that holds the corpus. The patterns are drawn from its own scores, so
each has matches. music21 searches a sample of the scores, already parsed, and its time is scaled
to all their notes. Traversal follows `FOLLOWS` within voices. These slow peers run fewer searches,
and get no percentile. A refused request of ours ends the benchmark.
"""

import argparse
import random
import time
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice, pairwise

import music21
import numpy as np
from latencies import REQUESTS

from graphstore.statistics.catalogue import TABLES
from scoregraph.client import Client
from scoregraph.errors import ScoregraphError

ROWS_ON_THE_PAGE = 8
SONORITIES = ("0 4 7", "0 3 6 9", "0 4 7 10", "0 4 8")
TRAVERSAL = """
MATCH (:Corpus {{name: $corpus}})-[:CONTAINS]->(s), (n0:Note {{score_id: s.id}}){path}
WHERE {tests} RETURN count(*)
"""


def timed(name: str, calls: list[Callable[[], object]], scale: float = 1) -> None:
    times = []
    for call in calls:
        started = time.perf_counter()
        call()
        times.append(1000 * (time.perf_counter() - started) * scale)
    line = f"{name:34} {len(times):3} runs, median {np.median(times):9,.0f} ms"
    if len(times) >= REQUESTS:
        line += f", 95% {np.percentile(times, 95):9,.0f} ms"
    print(line, flush=True)


def traversal(graph: Client, corpus: str, melody: str) -> None:
    rises = np.diff(
        [music21.pitch.Pitch(n[0] + n[1:].replace("b", "-")).midi for n in melody.split()]
    )
    path = "".join(f"-[:FOLLOWS]->(n{i + 1})" for i in range(len(rises)))
    tests = (
        f"n{i + 1}.midi - n{i}.midi = {rise} "
        f"AND n{i + 1}.staff = n0.staff AND n{i + 1}.voice = n0.voice"
        for i, rise in enumerate(rises)
    )
    graph.cypher(TRAVERSAL.format(path=path, tests=" AND ".join(tests)), corpus=corpus)


def with_music21(streams: list[music21.stream.Stream], melody: str) -> None:
    pattern = [music21.note.Note(name[0] + name[1:].replace("b", "-")) for name in melody.split()]
    for stream in streams:
        music21.search.noteNameSearch(stream, pattern)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url")
    parser.add_argument("--corpus", default="dlc")
    options = parser.parse_args()
    graph, corpus, dice = Client(options.url), options.corpus, random.Random(0)
    library = graph.scores(corpus=corpus)
    print(f"{len(library)} scores, {library.notes.sum():,} notes")
    melodies, progressions, streams, sampled = [], [], [], 0
    analysed = list(library.id[library.tasks.map(lambda tasks: "harmony" in tasks)])
    for score_id in dice.sample(analysed, REQUESTS // 4):
        notes, chords = graph.notes(score_id), graph.labels(score_id, "harmony").numeral.tolist()
        sampled += len(notes)
        voices = notes[~notes.grace].groupby(["staff", "voice", "onset"]).name.last()
        lines = [line.tolist() for _, line in voices.groupby(["staff", "voice"])]
        for line in lines:
            names = (name[0] + name[1:].replace("b", "-") for name in line)
            streams.append(music21.stream.Stream([music21.note.Note(name) for name in names]))
        for size, other in pairwise((8, 7, 6, 5, 4)):
            start = dice.randrange(max(len(lines[0]) - size, 1))
            melodies.append(" ".join(lines[0][start : start + size]))
            start = dice.randrange(max(len(chords) - other, 1))
            progressions.append(
                " ".join(c if c.isalnum() else "*" for c in chords[start : start + other - 2])
            )

    def search(**query: object) -> Callable[[], object]:
        return lambda: graph.search(corpus=corpus, limit=50, **query)

    timed("first search, which loads the index", [search(melody=melodies[0])])
    timed("melody", [search(melody=m) for m in melodies])
    timed("melody, contour", [search(melody=m, match="contour") for m in melodies])
    timed("melody, tolerance 1", [search(melody=m, pitch_tolerance=1) for m in melodies])
    timed("progression", [search(progression=p) for p in progressions])
    timed(
        "progression with a gap",
        [search(progression=p.replace(" ", " ... ", 1)) for p in progressions],
    )
    timed("sonority", [search(sonority=s) for s in islice(cycle(SONORITIES), REQUESTS)])
    for table in TABLES:
        whole = [partial(graph.statistics, table, corpus=corpus, n=n) for n in (1, 2, 3)]
        first_rows = [partial(call, top=ROWS_ON_THE_PAGE) for call in whole]
        timed(f"statistics: {table}", list(islice(cycle(first_rows), REQUESTS)))
        timed("  with all its rows", whole)
    scale = library.notes.sum() / sampled
    timed(
        "music21, one transposition only",
        [lambda m=m: with_music21(streams, m) for m in melodies[:8]],
        scale,
    )
    try:
        timed("traversal", [lambda m=m: traversal(graph, corpus, m) for m in melodies[2:12:4]])
    except ScoregraphError as error:
        print(f"traversal: {error}")


if __name__ == "__main__":
    main()
