"""From files to files, on all cores."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from ingest import Reading, read_all
from ingest.files.sources import Found
from learners.cards import shipped_models
from scoregraph.errors import InputError, naming
from scoregraph.files import write_whole
from scoregraph.model.analysis import Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.quantize import check_grid
from scoregraph.notation.arrangement import ARRANGING_TASKS
from scoregraph.writers import writer_for

_FILES_PER_PROCESS = 4
"""A process takes about as long to start as this many files take to read."""


@dataclass(frozen=True)
class Conversion:
    to: str
    grid: int | None = None
    tasks: tuple[str, ...] = ()
    convention: str = ""
    device: str = "auto"
    form_method: str | None = None

    def __post_init__(self) -> None:
        writer_for(self.to)
        check_grid(self.grid)

    def written(self, reading: Reading) -> bytes:
        layers, write = list(reading.annotations), writer_for(self.to)
        if self.tasks:
            from learners.analyze import analyze
            from learners.published.form_methods import published_form

            options = {"convention": self.convention, "device": self.device}
            needed = ARRANGING_TASKS if write.notation and not reading.score.spelled else ()
            tasks = list(dict.fromkeys(self.tasks + needed))
            learned = [task for task in tasks if task != "form" or not self.form_method]
            found = analyze(reading.score, shipped_models(), learned, **options)
            if self.form_method and "form" in tasks:
                segments = tuple(published_form(reading.score, self.form_method))
                found.append(Analysis("form", "model", segments, model=self.form_method))
            # Whoever asks for an analysis wants the model's, where there is room for only one.
            layers = [x for x in layers if write.all_layers or x.task not in self.tasks] + found
        return write(reading.score, layers)


@dataclass
class Outcome:
    written: int = 0
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def convert_all(files: Sequence[Found], conversion: Conversion, out: Path) -> Iterator[Outcome]:
    """One outcome per file, in order. The second score of `NAME` goes to `NAME.2.FORMAT`."""
    targets = _targets([file.path for file in files])
    work = (files, [conversion] * len(files), [out / targets[file.path] for file in files])
    processes = min(os.cpu_count() or 1, len(files) // _FILES_PER_PROCESS, 8)
    if processes < 2:
        yield from map(_convert, *work)
        return
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, spawning, initializer=_use_one_thread) as pool:
        yield from pool.map(_convert, *work)


def _use_one_thread() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"


def _convert(file: Found, conversion: Conversion, target: Path) -> Outcome:
    outcome = Outcome()
    try:
        readings = read_all(file.load(), Entry(grid=conversion.grid), shown_as=str(file.path))
    except InputError as error:
        return Outcome(errors=[str(error)])
    for number, reading in enumerate(readings, 1):
        name = f"{file.path}, score {number}" if readings[1:] else file.path
        try:
            with naming(name):
                ending = f".{number}.{conversion.to}" if number > 1 else f".{conversion.to}"
                write_whole(target.with_name(target.name + ending), conversion.written(reading))
            outcome.written += 1
        except InputError as error:
            outcome.errors.append(str(error))
        outcome.warnings += [f"{name}: {warning}" for warning in reading.score.warnings]
    return outcome


def _targets(paths: Sequence[Path]) -> dict[Path, str]:
    """Each file's name; where names clash, with as many of its folders as tell them apart."""
    groups: dict[str, list[Path]] = {}
    for path in paths:
        groups.setdefault(path.name.casefold(), []).append(path)
    targets: dict[Path, str] = {}
    for group in groups.values():
        parts = [path.resolve().parts[1:] for path in group]
        depth = 1
        while len({"/".join(p[-depth:]).casefold() for p in parts}) < len(group) and depth < 64:
            depth += 1
        names = ["/".join([*p[-depth:-1], path.name]) for p, path in zip(parts, group, strict=True)]
        targets |= dict(zip(group, names, strict=True))
    return targets
