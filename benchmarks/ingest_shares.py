"""What motifs and ties add to the time of an ingest.

    python benchmarks/ingest_shares.py FOLDER... [--scores 40]

Starts a Neo4j of its own, and does the workers' jobs in this process. A sample of each folder is
ingested in small batches, each once without motifs and once with them, in changing order. Then the
sample's ties are found. A first batch, which does not count, loads the models and plans the queries.
"""

import argparse
import time
from collections import defaultdict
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

BATCH = 4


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
    costs: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
    kinds = ["without", "with"]
    for start in range(0, len(files), BATCH):
        earlier = stored(context)
        for kind in kinds:
            delete_all_but(context, earlier)
            batch = files[start : start + BATCH]
            costs[kind] += timed(platform, partial(store, context, batch, kind))
        kinds.reverse()
    ties = timed(platform, lambda: list(upkeep_steps(context)))
    notes, base = stored(context), costs["without"]
    delete_all_but(context, {})
    lines = [
        f"{len(notes)} scores, {sum(notes.values()):,} notes",
        f"  ingest without motifs: {base[0]:.1f} s, {base[1]:.1f} processor seconds",
    ]
    for name, cost in (("motifs", costs["with"] - base), ("ties", ties)):
        wall, processor = cost / base
        lines.append(f"  {name} add {wall:.0%} of the time, {processor:.0%} of processor time")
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
        measure(context, platform, sample(options.folders[0], BATCH))
        for folder in options.folders:
            print(f"{folder.name}:", measure(context, platform, sample(folder, options.scores)))


if __name__ == "__main__":
    main()
