"""`scoregraph ingest` with every default task, beside partitura's parsing of the same files.

    python benchmarks/throughput.py CORPORA [--piano 41] [--chorales 300] [--no-analyze]

Starts a platform of its own on loopback, in a temporary home. A few other scores go in first, so
that the workers have loaded their models; that time is printed too. partitura parses in one
process, with its imports done, and only the files that it can read are used. With
`--no-analyze` no model runs, which shows what reading and storing alone cost.
"""

import argparse
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import partitura
from own_platform import own_platform, processor_seconds, run_command

import scoregraph
from api.launch.platform import Platform
from ingest.files.sources import find_scores

WARM_UP = 6


def run(*arguments: object) -> float:
    """The seconds that a command takes."""
    started = time.perf_counter()
    run_command(*arguments)
    return time.perf_counter() - started


def parse_with_partitura(paths: Sequence[Path]) -> dict[Path, float]:
    """The seconds for each file that it can read."""
    seconds = {}
    for path in paths:
        started = time.perf_counter()
        with suppress(Exception), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            partitura.load_score(str(path))
            seconds[path] = time.perf_counter() - started
    return seconds


def measure(name: str, paths: Sequence[Path], platform: Platform, flag: str) -> None:
    peer = parse_with_partitura(paths)
    notes = sum(len(scoregraph.load(path).notes) for path in peer)
    before = processor_seconds(platform)
    seconds, parsing = run("ingest", *peer, flag), sum(peer.values())
    used = {service: own - before[service] for service, own in processor_seconds(platform).items()}
    # The ties come behind the ingest, and must not run into the next measurement.
    tying = run("network", "--limit", 1)
    print(
        f"{name}: {len(peer)} scores, {notes:,} notes; {notes / seconds:,.0f} notes a second, "
        f"partitura {notes / parsing:,.0f}, ratio {parsing / seconds:.2f}\n"
        f"  {seconds:.0f} s, in which the workers computed for {used['worker']:.0f} s "
        f"and Neo4j for {used['neo4j']:.0f} s; the ties take {tying:.0f} s more",
        flush=True,
    )


def spread(folder: Path, count: int) -> tuple[list[Path], list[Path]]:
    """Files at even distances, and the others."""
    paths = [found.path for found in find_scores(folder)]
    chosen = [paths[index * len(paths) // count] for index in range(count)]
    return chosen, [path for path in paths if path not in chosen]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--piano", type=int, default=41)
    parser.add_argument("--chorales", type=int, default=300)
    parser.add_argument("--no-analyze", action="store_true")
    options = parser.parse_args()
    flag = "--no-analyze" if options.no_analyze else "--analyze"
    warnings.simplefilter("ignore", scoregraph.errors.ReadingWarning)
    piano, others = spread(options.corpora / "piano", options.piano)
    chorales, _ = spread(options.corpora / "chorales", options.chorales)
    with own_platform() as platform:
        print(f"The first {WARM_UP} scores: {run('ingest', *others[-WARM_UP:], flag):.0f} s")
        run("network", "--limit", 1)
        measure("piano", piano, platform, flag)
        measure("chorales", chorales, platform, flag)


if __name__ == "__main__":
    main()
