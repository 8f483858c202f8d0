"""What motifs and ties add to the time of an ingest.

    OMP_NUM_THREADS=1 python benchmarks/ingest_shares.py FOLDER... [--scores 40]

Starts a Neo4j of its own, and does the workers' jobs in this process, which gets one thread as each
of them does on two cores. A sample of each folder is ingested in small batches, each once without
motifs and once with them, in changing order. Then the sample's ties are found. Other scores of the
first folder go in before and stay, so that the models are loaded, and Neo4j does not plan its
queries anew as it does in an empty store.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from own_platform import own_platform, processor_seconds

from api.launch.platform import PROCESSES, Platform
from ingest import SourceFile
from ingest.files.sources import find_scores
from learners import registry
from scoregraph.arrays import Floats
from scoregraph.garbage import collect_garbage_seldom
from workers.library.ties import upkeep_steps
from workers.pipeline.reading import Upload
from workers.pipeline.stages import ingest
from workers.runtime.context import Context

BATCH, WARM_UP = 4, 24


def clocks(platform: Platform) -> Floats:
    """The wall's, and the processor seconds of this process and Neo4j together."""
    neo4j = processor_seconds(platform)["neo4j"]
    return np.array([time.perf_counter(), time.process_time() + neo4j])


def timed(platform: Platform, action: Callable[[], object]) -> Floats:
    before = clocks(platform)
    action()
    return clocks(platform) - before


def store(context: Context, files: Sequence[SourceFile], kind: str) -> None:
    on_request = (*registry.ON_REQUEST, "motifs") if kind == "without" else registry.ON_REQUEST
    with patch.object(registry, "ON_REQUEST", on_request):
        ingest(context, [(Upload(), file) for file in files])


def stored(context: Context) -> dict[str, int]:
    """The number of notes, by id."""
    found = context.database.read("MATCH (s:Score) RETURN s.id AS id, s.notes AS notes")
    return {row["id"]: row["notes"] for row in found}


def delete_all_but(context: Context, kept: dict[str, int]) -> None:
    for score_id in stored(context).keys() - kept.keys():
        context.store.delete(score_id)


def measure(context: Context, platform: Platform, files: Sequence[SourceFile]) -> str:
    """The medians over the batches, since now and then Neo4j takes seconds to plan anew."""
    per_note: dict[str, list[Floats]] = {"without": [], "with": []}
    kinds, notes = ["without", "with"], 0
    for start in range(0, len(files), BATCH):
        earlier, costs = stored(context), {}
        for kind in kinds:
            delete_all_but(context, earlier)
            costs[kind] = timed(
                platform, partial(store, context, files[start : start + BATCH], kind)
            )
        kinds.reverse()
        new = sum(stored(context).values()) - sum(earlier.values())
        for kind, cost in costs.items():
            per_note[kind].append(cost / new)
        notes += new
    base = np.median(per_note["without"], axis=0)
    shares = {
        "motifs": np.median(np.divide(per_note["with"], per_note["without"]), axis=0) - 1,
        "ties": timed(platform, lambda: list(upkeep_steps(context))) / notes / base,
    }
    lines = [f"{len(files)} files, {notes:,} notes; {1 / base[0]:,.0f} a second without motifs"]
    for name, (wall, processor) in shares.items():
        lines.append(f"  {name} add {wall:.0%} to the time, and {processor:.0%} to processor time")
    return "\n".join(lines)


def sample(folder: Path, count: int) -> list[SourceFile]:
    """Files at even distances."""
    found = find_scores(folder)
    places = sorted({index * len(found) // count for index in range(count)})
    return [found[place].load() for place in places]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--scores", type=int, default=40, help="Of each folder.")
    options = parser.parse_args()
    collect_garbage_seldom()
    with own_platform(retraining=False) as platform, Context(platform.settings) as context:
        for name in reversed(PROCESSES[1:]):
            platform.service(name).stop(patience=10)
        first, *others = options.folders
        files = sample(first, WARM_UP + options.scores)
        for start in range(0, WARM_UP, BATCH):
            store(context, files[start : start + BATCH], "with" if start else "without")
        list(upkeep_steps(context))
        print(f"{first.name}:", measure(context, platform, files[WARM_UP:]), flush=True)
        for folder in others:
            files = sample(folder, options.scores)
            print(f"{folder.name}:", measure(context, platform, files), flush=True)


if __name__ == "__main__":
    main()
