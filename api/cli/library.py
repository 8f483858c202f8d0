"""`ingest`, `export`, `backup` and `restore`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.console import JsonFlag, complain, print_json, progress_bar, remark, say
from api.cli.files import FormatOption, OutOption, PathsArgument, find_all
from api.cli.session import connected, follow
from scoregraph.catalog import Entry
from scoregraph.errors import InputError, NotFoundError

if TYPE_CHECKING:
    from ingest.sources import Found


def ingest(
    paths: PathsArgument,
    corpus: Annotated[str | None, typer.Option(help="The corpus that the scores join.")] = None,
    manifest: Annotated[
        Path | None, typer.Option(help="A table of titles, composers, labels and roles.")
    ] = None,
    analyze: Annotated[bool, typer.Option(help="Run the models on each score.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Store scores in the graph, and wait for their analyses."""
    from ingest.manifest import read_manifest

    entries = read_manifest(manifest) if manifest else {}
    found, failures = find_all(paths)
    described = [(file, entries.get(file.path.resolve())) for file in found]
    if manifest and (unlisted := [file.path for file, entry in described if entry is None]):
        remark(f"{manifest} has no row for {len(unlisted)} of the files, such as {unlisted[0]}.")
    files = [
        (file, replace(entry or Entry(), corpus=corpus) if corpus else entry or Entry())
        for file, entry in described
    ]
    failures += ingest_files(files, analyze=analyze, as_json=as_json)
    raise typer.Exit(1 if failures else 0)


def ingest_files(
    files: Sequence[tuple["Found", Entry]], *, analyze: bool, as_json: bool = False
) -> int:
    """Returns the number of files that failed."""
    from workers.ingestion import submit_ingest

    outcomes: dict[Path, dict[str, object]] = {}
    stored = new = 0
    with connected() as context, progress_bar() as bar:
        task = bar.add_task("Ingesting and analysing" if analyze else "Ingesting", total=len(files))

        def record(path: Path, score_id: str | None, error: str | None) -> None:
            outcomes[path] = {"file": str(path), "score_id": score_id, "error": error}
            bar.advance(task)
            if error:
                complain(error)

        jobs, paths = [], {}
        for file, entry in files:
            try:
                jobs.append(submit_ingest(context, file.load(), entry, analyze=analyze))
                paths[jobs[-1].id] = file.path
            except InputError as error:
                record(file.path, None, str(error))
        for job in (job for job in follow(context, jobs) if job.ended):
            path = paths[job.id]
            record(path, job.score_id, job.error and _with_path(job.error, path))
            stored += job.state == "done"
            new += job.state == "done" and bool(job.result and job.result["new"])
            for warning in (job.result or {}).get("warnings", ()):
                remark(f"{path}: {warning}")
    failed = len(files) - stored
    if as_json:
        print_json([outcomes[file.path] for file, _ in files])
    else:
        say(f"Scores: {new} new, {stored - new} already stored, {failed} failed.")
    return failed


def _with_path(error: str, path: Path) -> str:
    """Workers know only a file's name, and many folders have a file of that name."""
    return str(path) + (
        error.removeprefix(path.name) if error.startswith(path.name) else f": {error}"
    )


def export(
    to: FormatOption,
    out: OutOption,
    scores: Annotated[list[str] | None, typer.Argument(help="Score ids; by default all.")] = None,
    corpus: Annotated[str | None, typer.Option(help="Only this corpus.")] = None,
    composer: Annotated[str | None, typer.Option(help="Only this composer.")] = None,
) -> None:
    """Write stored scores with their analyses as OUT/ID.FORMAT."""
    from graphstore.catalog import list_scores
    from scoregraph.files import write_whole
    from scoregraph.writers import writer_for

    write, failures = writer_for(to), 0
    with connected() as context, progress_bar() as bar:
        _, listed = list_scores(context.database, corpus=corpus, composer=composer)
        if not (ids := list(_selected(scores, [s.id for s in listed], bool(corpus or composer)))):
            raise NotFoundError("No stored score matches.")
        for score_id in bar.track(ids, description="Exporting"):
            try:
                write_whole(
                    out / f"{score_id}.{to}", write(*context.store.load_with_layers(score_id))
                )
            except (InputError, NotFoundError) as error:
                complain(str(error))
                failures += 1
    say(f"Scores written to {out}: {len(ids) - failures}.")
    raise typer.Exit(1 if failures else 0)


def _selected(named: list[str] | None, listed: list[str], filtered: bool) -> Iterator[str]:
    yield from (i for i in named or listed if not filtered or i in listed)


def backup(file: Annotated[Path, typer.Argument(help="The zip file to write.")]) -> None:
    """Save all scores, originals, analyses and trained models in one file."""
    from workers.backup import write_backup

    with connected() as context, progress_bar() as bar:
        task = bar.add_task("Saving")
        count = write_backup(context, file, lambda d, t: bar.update(task, completed=d, total=t))
    say(f"Scores saved in {file}: {count}.")


def restore(file: Annotated[Path, typer.Argument(help="A file that `backup` wrote.")]) -> None:
    """Add a backup to the store. Nothing that is stored already is replaced."""
    from workers.backup import restore_backup

    with connected() as context, progress_bar() as bar:
        task = bar.add_task("Restoring")
        count = restore_backup(context, file, lambda d, t: bar.update(task, completed=d, total=t))
    say(f"Scores restored from {file}: {count}.")
