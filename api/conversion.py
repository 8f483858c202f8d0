"""From files to files, on all cores."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ingest import Reading, read_all
from ingest.export.exporting import fits, write_into, write_score
from ingest.export.formats import Format, format_for
from ingest.export.labelling import Written
from ingest.files.sources import Found
from learners.cards import shipped_models
from learners.registry import default_tasks
from scoregraph.errors import InputError, naming
from scoregraph.files import write_output
from scoregraph.machine import usable_cores
from scoregraph.model.analysis import Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.harmony_as import HarmonyAs
from scoregraph.model.idiom_rules import idiom_of
from scoregraph.model.idioms import Idiom, chosen_idiom
from scoregraph.model.notated import notated_layers
from scoregraph.model.quantize import check_grid
from scoregraph.transcription.arrangement import ARRANGING_TASKS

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
    rebuilt: bool = False
    """Whether to write notation anew even where the labels could go into the score's file."""
    overwrite: bool = False
    """Whether to replace files that are the user's."""
    by_default: bool = False
    """Whether each score gets the tasks of its idiom, with its voices, staves and spelling."""
    idiom: Idiom | None = None
    """A person's choice. By default each score's notes tell it."""
    harmony_as: HarmonyAs = "numerals"
    motifs: tuple[str, ...] = ()
    """The names of those to mark in notation."""
    unfold: bool = False
    """Whether to write the repeats and jumps out. The models read the score as it is written."""

    def __post_init__(self) -> None:
        _ = self.format
        check_grid(self.grid)

    @property
    def format(self) -> Format:
        """The one that `to` names. Options that it does not take are an `InputError`."""
        return format_for(
            self.to,
            rebuilt=self.rebuilt,
            harmony_as=self.harmony_as,
            motifs=self.motifs,
            unfold=self.unfold,
        )

    def with_idiom(self, reading: Reading) -> Reading:
        """The reading with a score that knows its idiom, where the result depends on that."""
        if self.idiom:
            idiom = chosen_idiom(self.idiom)
        elif self.tasks or self.by_default:
            idiom = idiom_of(reading.score, reading.with_edits(reading.annotations))
        else:
            return reading
        return replace(reading, score=replace(reading.score, idiom=idiom))

    def tasks_for(self, reading: Reading) -> tuple[str, ...]:
        """Those that the models are to answer for a score."""
        if not self.by_default:
            return self.tasks
        idiom = idiom_of(reading.score, reading.annotations).name
        return tuple(default_tasks(shipped_models(), spelled=True, idiom=idiom))

    def remarks(self, reading: Reading) -> list[str]:
        """The score's warnings, and why it gets no numerals if that is for its idiom."""
        remarks = list(reading.score.warnings)
        if self.by_default and "harmony" not in self.tasks_for(reading):
            idiom = idiom_of(reading.score, reading.annotations)
            remarks.append(
                f"No Roman numerals, since its idiom is {idiom.name!r}. {idiom.reason} "
                "`--task harmony` gives them anyway, and `--idiom` sets another idiom."
            )
        return remarks

    def written(self, reading: Reading, original: bytes | None = None) -> Written:
        """A score in the format. `original` is its file, which some formats need."""
        # A format that will be refused is not worth waiting for the models.
        possible = self.format.writer or fits(self.format, original)
        layers = self.layers(reading) if possible else reading.annotations
        return write_score(self.format, reading.score, layers, original, rebuilt=self.rebuilt)

    def labelled(self, readings: Sequence[Reading], original: bytes) -> Written:
        """The file that the scores were read from, with the labels of them all."""
        return write_into(self.format, original, [(x.score, self.layers(x)) for x in readings])

    def layers(self, reading: Reading) -> list[Analysis]:
        """The file's own layers, the models' for the tasks, and those that combine the two."""
        asked = self.tasks_for(reading)
        layers = [*reading.annotations, *(x for x in reading.predicted if x.task not in asked)]
        if asked:
            from learners.analyze import analyze
            from learners.published.form_methods import published_form

            is_arranged = self.by_default or self.format.content
            needed = ARRANGING_TASKS if is_arranged and not reading.score.spelled else ()
            tasks = list(dict.fromkeys(asked + needed))
            learned = [task for task in tasks if task != "form" or not self.form_method]
            # Whoever asks for an analysis wants the model's, where there is room for only one.
            if not self.format.all_layers:
                layers = [layer for layer in layers if layer.task not in asked]
                edits = tuple(edit for edit in reading.edits if edit.task not in asked)
                reading = replace(reading, edits=edits)
            found = analyze(
                reading.score,
                shipped_models(),
                learned,
                convention=self.convention,
                device=self.device,
                idiom=idiom_of(reading.score, layers).name,
                given=layers,
            )
            if self.form_method and "form" in tasks:
                segments = tuple(published_form(reading.score, self.form_method))
                found.append(Analysis("form", "model", segments, model=self.form_method))
            layers += found
        if self.by_default:
            layers += notated_layers(reading.score)
        return list(reading.with_edits(layers))


@dataclass
class Outcome:
    written: int = 0
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def convert_all(files: Sequence[Found], conversion: Conversion, out: Path) -> Iterator[Outcome]:
    """One outcome per file, in order.

    The second score of `NAME` goes to `NAME.2.FORMAT`, unless the labels go into the file itself.
    """
    targets = _targets([file.path for file in files])
    arguments = (files, [conversion] * len(files), [out / targets[file.path] for file in files])
    processes = min(usable_cores(), len(files) // _FILES_PER_PROCESS, 8)
    if processes < 2:
        yield from map(_convert, *arguments)
        return
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, spawning, initializer=_use_one_thread) as pool:
        yield from pool.map(_convert, *arguments)


def _use_one_thread() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"


def _convert(file: Found, conversion: Conversion, target: Path) -> Outcome:
    try:
        source = file.load()
        readings = read_all(source, Entry(grid=conversion.grid), shown_as=str(file.path))
    except InputError as error:
        return Outcome(errors=[str(error)])
    outcome, readings = Outcome(), list(map(conversion.with_idiom, readings))
    names = [f"{file.path}, score {n}" for n in range(1, len(readings) + 1)]
    names = names if readings[1:] else [str(file.path)]
    for name, reading in zip(names, readings, strict=True):
        outcome.warnings += [f"{name}: {warning}" for warning in conversion.remarks(reading)]

    if not conversion.rebuilt and fits(conversion.format, source.data):
        writers = {str(file.path): partial(conversion.labelled, readings, source.data)}
    else:
        each = (partial(conversion.written, reading, source.data) for reading in readings)
        writers = dict(zip(names, each, strict=True))
    for number, (name, write) in enumerate(writers.items(), 1):
        ending = f".{number}.{conversion.to}" if number > 1 else f".{conversion.to}"
        try:
            with naming(name):
                written, path = write(), target.with_name(target.name + ending)
                write_output(path, written.data, overwrite=conversion.overwrite)
        except InputError as error:
            outcome.errors.append(str(error))
        else:
            outcome.written += 1
            outcome.warnings += [f"{name}: {warning}" for warning in written.warnings]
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
