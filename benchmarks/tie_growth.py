"""The upkeep of the ties between scores, in a library and in one of ten times the scores.

    python benchmarks/tie_growth.py FOLDER... [--sizes 33 330]

Starts a platform of its own. For each size it uploads so many files without analyses into an empty
library, and measures from the end of the upload until no score waits. Then it uploads a few more,
one at a time, and deletes them again. A first round, which is not printed, warms the platform up.
"""

import argparse
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil
from own_platform import own_platform, processor_seconds

from api.launch.platform import Platform
from graphstore.borrowing.index import waiting_scores
from ingest.files.sources import Found, find_scores
from workers.library.ties import advance_ties
from workers.library.uploads import delete_score, ingest_request, submit_ingests
from workers.runtime.context import Context

PROBES, WARM_UP = 5, 20
PAUSE_SECONDS = 0.1
COUNTS = """
RETURN COUNT { (:Score) } AS scores, COUNT { ()-[:COMPARED]->() } AS comparisons,
  COUNT { ()-[:SHARES_MATERIAL]->() } AS ties, COUNT { (:PassagePair) } AS pairs
"""
EMPTY = "MATCH (n) WHERE NOT n:Store CALL (n) { DETACH DELETE n } IN TRANSACTIONS"


@dataclass(frozen=True)
class Cost:
    """Of the upkeep, until no score waits."""

    seconds: float
    worker_seconds: float
    neo4j_seconds: float
    peak_mb: float
    """Of the largest of the worker's processes."""

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s, in which the workers computed for {self.worker_seconds:.1f} s "
            f"and Neo4j for {self.neo4j_seconds:.1f} s; at most {self.peak_mb:.0f} MB"
        )


def upload(context: Context, files: Sequence[Found]) -> list[str]:
    """Returns the scores' ids as soon as they are stored."""
    requests = [ingest_request(context, file.load(), analyze=False) for file in files]
    jobs = submit_ingests(context, requests)
    while context.jobs.arriving():
        time.sleep(PAUSE_SECONDS / 4)
    return [job.score_id for job in context.jobs.get_many([x.id for x in jobs]) if job.score_id]


def upkeep(context: Context, platform: Platform) -> Cost:
    started, before = time.perf_counter(), processor_seconds(platform)
    processes = psutil.Process(platform.running()["worker"]).children()
    peak = max(process.memory_info().rss for process in processes)
    advance_ties(context)
    while waiting_scores(context.database):
        peak = max(peak, *(process.memory_info().rss for process in processes))
        time.sleep(PAUSE_SECONDS)
    seconds, after = time.perf_counter() - started, processor_seconds(platform)
    return Cost(seconds, *(after[x] - before[x] for x in ("worker", "neo4j")), peak / 2**20)


def measure(
    context: Context, platform: Platform, files: Sequence[Found], probes: Sequence[Found]
) -> str:
    with context.database.session() as session:
        session.run(EMPTY).consume()
    upload(context, files)
    whole, (counts,) = upkeep(context, platform), context.database.read(COUNTS)
    added, deleted = [], []
    for probe in probes:
        score_ids = upload(context, [probe])
        added.append(upkeep(context, platform))
        for score_id in score_ids:
            delete_score(context, score_id)
        deleted.append(upkeep(context, platform))
    return (
        ", ".join(f"{count:,} {name}" for name, count in counts.items())
        + f"\n  all: {whole}\n  one more: {median(added)}\n  after a deletion: {median(deleted)}"
    )


def median(costs: Sequence[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--sizes", type=int, nargs="+", default=[33, 330])
    options = parser.parse_args()
    files = [found for folder in options.folders for found in find_scores(folder)]
    if len(files) < max(options.sizes) + PROBES:
        parser.error(f"there are only {len(files)} files, and {PROBES} of them come afterwards.")
    random.Random(0).shuffle(files)
    probes, files = files[:PROBES], files[PROBES:]
    with own_platform(retraining=False) as platform, Context(platform.settings) as context:
        measure(context, platform, files[:WARM_UP], probes[:2])
        for size in options.sizes:
            print(measure(context, platform, files[:size], probes), flush=True)


if __name__ == "__main__":
    main()
