"""`convert` and `analyze`: from files to files, without the database."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.console import complain, progress_bar, remark, say
from scoregraph.errors import InputError, naming

if TYPE_CHECKING:
    from ingest.sources import Found
    from scoregraph.analysis import Analysis
    from scoregraph.score import Score

PathsArgument = Annotated[list[Path], typer.Argument(help="Score files, folders or zips.")]
FormatOption = Annotated[str, typer.Option("--to", help="json, mei or csv.")]
OutOption = Annotated[Path, typer.Option("--out", help="The folder to write to.")]


def find_all(paths: Sequence[Path]) -> tuple[list["Found"], int]:
    """The scores at the paths, each once, and the number of paths that were complained about."""
    from ingest.sources import find_scores

    found: dict[Path, Found] = {}
    failures = 0
    for path in paths:
        try:
            found |= {file.path.resolve(): file for file in find_scores(path)}
        except InputError as error:
            complain(str(error))
            failures += 1
    return list(found.values()), failures


def convert(paths: PathsArgument, to: FormatOption, out: OutOption) -> None:
    """Write scores with their own annotations as OUT/NAME.FORMAT."""
    _write_all(paths, to, out, lambda score: ())


def analyze(
    paths: PathsArgument,
    to: FormatOption,
    out: OutOption,
    task: Annotated[
        list[str] | None, typer.Option(help="harmony, cadence or lines; by default all.")
    ] = None,
    convention: Annotated[str, typer.Option(help="A training corpus whose habits to follow.")] = "",
) -> None:
    """Analyse scores with the shipped models and write them as OUT/NAME.FORMAT."""
    from learners.cards import shipped_models
    from scoregraph.settings import load_settings

    shipped, device = shipped_models(), load_settings().device
    if unknown := [name for name in task or () if name not in shipped]:
        raise InputError(f"There is no task {unknown[0]!r}. The tasks are {', '.join(shipped)}.")
    tasks = list(dict.fromkeys(task or shipped))
    known = {name for model in shipped.values() for name in model.card.data}
    if convention and convention not in known:
        raise InputError(f"The convention {convention!r} is none of {', '.join(sorted(known))}.")

    def run(score: "Score") -> Sequence["Analysis"]:
        from learners.analyze import analyze

        return analyze(score, shipped, tasks, convention=convention, device=device)

    _write_all(paths, to, out, run)


def _write_all(
    paths: Sequence[Path], to: str, out: Path, run: Callable[["Score"], Sequence["Analysis"]]
) -> None:
    from ingest import read
    from scoregraph.files import write_whole
    from scoregraph.writers import writer_for

    write = writer_for(to)
    found, failures = find_all(paths)
    out.mkdir(parents=True, exist_ok=True)
    targets = _targets([file.path for file in found])
    written = 0
    with progress_bar() as bar:
        for file in bar.track(found, description="Writing"):
            try:
                reading = read(file.load(), shown_as=str(file.path))
                with naming(file.path):
                    data = write(reading.score, (*reading.annotations, *run(reading.score)))
                write_whole(out / f"{targets[file.path]}.{to}", data)
                written += 1
                for warning in reading.score.warnings:
                    remark(f"{file.path}: {warning}")
            except InputError as error:
                complain(str(error))
                failures += 1
    say(f"Files written to {out}: {written}.")
    raise typer.Exit(1 if failures else 0)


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
