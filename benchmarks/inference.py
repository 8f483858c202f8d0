"""The shipped models in notes a second, beside ChordGNN in its published size.

    python benchmarks/inference.py SCORE...

The scores are read first, and then timed from their notes to their decoded layers, in batches.
ChordGNN takes them one by one, and does harmony only. Its random weights take the same time as
trained ones. The first 10,000 notes are also joined into one piece, and that is played ten times
over, to show how time and memory grow. Memory is read from Linux's `/proc`.
"""

import argparse
import multiprocessing
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import cycle, product
from pathlib import Path

import numpy as np
import torch

from ingest import read
from ingest.files.sources import find_scores
from learners.analyze import Analyst, analyze, observe_together
from learners.cards import shipped_models
from learners.config import configure
from learners.network import CONVENTIONS, Network
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score, assemble

MODELS = shipped_models()
GROUPS = (
    ("harmony", "cadence"),
    ("lines",),
    ("staves", "chords", "voices"),
    ("spelling",),
    ("harmony", "cadence", "form"),
    ("motifs",),
    ("harmony", "cadence", "lines", "form", "patterns"),
)
_BATCH = 30


def shipped(tasks: tuple[str, ...], score: Score) -> None:
    analyze(score, MODELS, tasks, device="cpu")


def together(tasks: tuple[str, ...], scores: list[Score]) -> None:
    """As in an ingest, where short scores share the encoders' passes."""
    for start in range(0, len(scores), _BATCH):
        analysts = [Analyst(x, MODELS, device="cpu") for x in scores[start : start + _BATCH]]
        observe_together(analysts, tasks)
        for analyst, task in product(analysts, tasks):
            analyst.layer(task)


def compare(scores: list[Score]) -> None:
    config = configure(["harmony"], {"method": "chordgnn", "conv": "sage"})
    peer = Network(
        ["harmony"], config, {CONVENTIONS: [], "harmony": {"common": [[0, 0, 0]]}}
    ).eval()

    @torch.no_grad()
    def chordgnn(some: list[Score]) -> None:
        for score in some:
            peer.tasks["harmony"].decode(peer.observe([(score, peer.sample(score))])[0])

    notes = sum(len(score.notes) for score in scores)
    print(f"{len(scores)} scores, {notes:,} notes, {torch.get_num_threads()} threads")
    runs = {", ".join(tasks): partial(together, tasks) for tasks in GROUPS}
    for name, run in (runs | {"ChordGNN": chordgnn}).items():
        run(scores[:1])
        started = time.perf_counter()
        run(scores)
        print(f"{name:40} {notes / (time.perf_counter() - started):8,.0f} notes/s")


def joined(scores: list[Score], notes: int) -> Score:
    grid = int(np.lcm.reduce([score.ticks_per_quarter for score in scores]))
    tables, measures, now = [], [], 0
    for score in cycle(scores):
        scale, table = grid // score.ticks_per_quarter, score.notes.table()
        table[:, :2] = table[:, :2] * scale + [now, 0]
        tables.append(table)
        for m in score.measures:
            times = {"onset_ticks": now + m.onset_ticks * scale, "lead_ticks": m.lead_ticks * scale}
            measures.append(replace(m, **times, duration_ticks=0))
        now += score.duration_ticks * scale
        if sum(map(len, tables)) >= notes:
            break
    rows = np.concatenate(tables)[:notes]
    kept = [measure for measure in measures if measure.onset_ticks <= rows[-1, 0]]
    return assemble(
        grid, Notes.from_rows(rows.tolist()), kept, max((s.parts for s in scores), key=len)
    )


def megabytes(field: str) -> float:
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def grow(
    tasks: tuple[str, ...],
    small: Score,
    score: Score,
    clock: Callable[[], float] = time.perf_counter,
) -> str:
    shipped(tasks, small)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = megabytes("VmRSS")
    timer = timeit.Timer(partial(shipped, tasks, score), timer=clock)
    times = timer.repeat(repeat=1, number=1)
    more = megabytes("VmHWM") - before
    seconds = np.median(times + timer.repeat(repeat=2, number=1))
    return f"{len(score.notes):8,} notes {seconds:6.2f} s {more:6,.0f} MB more at the peak"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    paths = parser.parse_args().paths
    scores = [read(found.load()).score for path in paths for found in find_scores(path)]
    small, once = (joined(scores, notes) for notes in (100, 10_000))
    for tasks, score in product(GROUPS, (once, joined([once], 100_000))):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(f"{', '.join(tasks):40}", fresh.submit(grow, tasks, small, score).result())
    compare(scores)


if __name__ == "__main__":
    main()
