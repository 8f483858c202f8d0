"""The same requests and uploads in a small store and in a large one, which take turns.

    python benchmarks/two_sizes.py SMALL_URL LARGE_URL FOLDER...

Needs two platforms that were just started on this machine for the purpose, with the same models
and 105 scores in common. The folders hold 105 files that neither store has.
Each is uploaded, analysed and deleted again. Since the stores alternate, a machine whose speed
drifts slows both alike.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

import httpx
from latencies import PATHS, REQUESTS, ask, connect, summary

from ingest import SourceFile, read
from ingest.files.sources import find_scores
from scoregraph.client import Client

Subject = TypeVar("Subject")
WARM_UP = 5
"""So many turns of each kind load models, columns and query plans, and do not count."""


def upload(http: httpx.Client, file: SourceFile) -> float:
    """The seconds from the file to all its analyses. The score is deleted afterwards."""
    started = time.perf_counter()
    accepted = http.post("/scores", files={"file": (file.name, file.data)}).raise_for_status()
    path = f"/jobs/{accepted.json()['job_id']}"
    while (job := http.get(path).raise_for_status().json())["state"] not in ("done", "failed"):
        time.sleep(0.1)
    seconds = time.perf_counter() - started
    if job["error"]:
        raise SystemExit(job["error"])
    http.delete(f"/scores/{job['score_id']}").raise_for_status()
    return seconds


def print_in_turns(
    name: str,
    stores: dict[str, httpx.Client],
    timed: Callable[[httpx.Client, Subject], float | None],
    subjects: Sequence[Subject],
) -> None:
    """Time each subject in both stores, which take turns in going first."""
    seconds: dict[str, list[float | None]] = {store: [] for store in stores}
    order = list(stores)
    for subject in subjects:
        for store in order:
            seconds[store].append(timed(stores[store], subject))
        order.reverse()
    for store, own in seconds.items():
        print(f"{name}, {store}: {summary(own[WARM_UP:])}", flush=True)


def stored_ids(url: str) -> set[str]:
    """Of all its scores, with the replaced editions. Prints the store's size."""
    with Client(url) as graph:
        library = graph.scores()
        replaced = graph.cypher("MATCH (s:Score:Replaced) RETURN s.id AS id")
    print(f"{url}: {len(library):,} scores, {library.notes.sum():,} notes")
    return {*library.id, *replaced.id}


def new_files(folders: Sequence[Path], stored: set[str]) -> list[SourceFile]:
    """Those of scores that no store has, so that deleting them takes nothing away."""
    paths = [found.path for folder in folders for found in find_scores(folder)]
    files = [SourceFile(path.name, path.read_bytes()) for path in paths]
    return [file for file in files if read(file).score.id not in stored]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("small")
    parser.add_argument("large")
    parser.add_argument("folders", type=Path, nargs="+")
    options = parser.parse_args()
    in_small, in_large = stored_ids(options.small), stored_ids(options.large)
    turns = WARM_UP + REQUESTS
    ids = sorted(in_small & in_large)[:turns]
    files = new_files(options.folders, in_small | in_large)[:turns]
    if min(len(ids), len(files)) < turns:
        raise SystemExit(
            f"{len(ids)} common scores and {len(files)} new files; {turns} are needed."
        )
    with connect(options.small) as small, connect(options.large) as large:
        stores = {"small": small, "large": large}
        for kind in (*PATHS, "cypher", "search"):
            print_in_turns(kind, stores, partial(ask, kind=kind), ids)
        print_in_turns("from a file to all analyses", stores, upload, files)


if __name__ == "__main__":
    main()
