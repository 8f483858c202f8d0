"""`ingest`, `annotate`, `export`, `backup` and `restore`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli.console import JsonFlag, complain, counting, print_json, progress_bar, remark, say
from api.cli.files import (
    FormatOption,
    GridOption,
    HarmonyAsOption,
    MotifOption,
    OutOption,
    OverwriteFlag,
    PathsArgument,
    RebuiltFlag,
    UnfoldFlag,
    find_all,
)
from api.cli.options import OfComposer, OfCorpus
from api.cli.packs import TrustFlag
from api.cli.session import connected, follow, stored_id
from scoregraph.errors import InputError, NotFoundError, naming
from scoregraph.limits import UNLIMITED
from scoregraph.model.catalog import Entry
from scoregraph.model.idioms import IDIOMS, parse_choice

if TYPE_CHECKING:
    from ingest.files.sources import Found, SourceFile

_FILES_AT_ONCE = 100
"""The workers begin while the later files are still being queued."""


def ingest(
    paths: PathsArgument,
    corpus: Annotated[str | None, typer.Option(help="The corpus that the scores join.")] = None,
    manifest: Annotated[
        Path | None, typer.Option(help="A table of titles, composers, labels and roles.")
    ] = None,
    analyze: Annotated[bool, typer.Option(help="Run the models on each score.")] = True,
    grid: GridOption = None,
    as_json: JsonFlag = False,
    replaces: Annotated[
        str | None,
        typer.Option(
            metavar="SCORE_ID", help="The stored score that the file is a new edition of."
        ),
    ] = None,
    analysis: Annotated[
        list[Path] | None, typer.Option(help="A person's analysis of the score; may be repeated.")
    ] = None,
    idiom: Annotated[
        str | None, typer.Option(help=f"One of {', '.join(IDIOMS)}; by default that of the notes.")
    ] = None,
) -> None:
    """Store scores in the graph, and wait for their analyses."""
    from ingest.files.manifest import read_manifest

    chosen = parse_choice(idiom)
    entries = read_manifest(manifest, remark) if manifest else {}
    found, failures = find_all(paths)
    scores = _likely_scores(found)
    if replaces and len(scores) > 1:
        raise InputError(f"--replaces takes one file, and there are {len(scores)}.")
    if analysis and len(scores) > 1:
        raise InputError(f"--analysis goes with one score, and there are {len(scores)}.")
    described = [(file, entries.get(file.path.resolve())) for file in found]
    if manifest and (unlisted := [file.path for file, entry in described if entry is None]):
        remark(f"{manifest} has no row for {len(unlisted)} of the files, such as {unlisted[0]}.")
    given: dict[str, Any] = {"grid": grid} | ({"corpus": corpus} if corpus else {})
    if chosen:
        given["idiom"] = chosen
    files = [(file, replace(entry or Entry(), **given)) for file, entry in described]
    failures += ingest_files(
        files,
        analyze=analyze,
        as_json=as_json,
        target=next(iter(scores), None),
        replaces=replaces,
        analyses=_analyses_at(analysis or ()),
    )
    raise typer.Exit(1 if failures else 0)


def _likely_scores(found: Sequence["Found"]) -> Sequence["Found"]:
    """By their names. A scan or any other stray file beside a score is no second score."""
    from ingest.files.layouts import SUFFIXES
    from ingest.files.unread import why_unread

    named = [file for file in found if file.path.name.lower().endswith(SUFFIXES)]
    return named or [file for file in found if not why_unread(file.path.name)] or found


def _analyses_at(paths: Sequence[Path]) -> list["SourceFile"]:
    from ingest.files.sources import SourceFile
    from ingest.files.unread import why_unread

    analyses = []
    for path in paths:
        if cause := why_unread(path.name):
            remark(f"An annotation is left out. {path}: {cause}")
        else:
            analyses.append(SourceFile.at(path))
    return analyses


def ingest_files(
    files: Sequence[tuple["Found", Entry]],
    *,
    analyze: bool,
    as_json: bool = False,
    target: "Found | None" = None,
    replaces: str | None = None,
    analyses: Sequence["SourceFile"] = (),
) -> int:
    """Returns the number of files that failed. `replaces` and `analyses` are the `target`'s."""
    from workers.library.uploads import ingest_request, submit_ingests, with_analyses

    outcomes: dict[Path, dict[str, object]] = {}
    stored = new = 0
    with connected() as context, progress_bar() as bar:
        task = bar.add_task("Ingesting and analysing" if analyze else "Ingesting", total=len(files))

        def record(path: Path, scores: list[str], error: str | None) -> None:
            ids = {"score_id": next(iter(scores), None), "score_ids": scores}
            outcomes[path] = {"file": str(path), **ids, "error": error}
            bar.advance(task)
            if error:
                complain(error)

        jobs, paths = [], dict[str, Path]()
        for start in range(0, len(files), _FILES_AT_ONCE):
            requests = {}
            for file, entry in files[start : start + _FILES_AT_ONCE]:
                try:
                    own, old_id = (analyses, replaces) if file is target else ((), None)
                    source = with_analyses(file.load(), own)
                    requests[file.path] = ingest_request(
                        context, source, entry, analyze=analyze, replaces=old_id
                    )
                except InputError as error:
                    record(file.path, [], str(error))
            submitted = submit_ingests(context, list(requests.values()))
            paths |= {job.id: path for job, path in zip(submitted, requests, strict=True)}
            jobs += submitted
        for job in (job for job in follow(context, jobs) if job.ended):
            path, result = paths[job.id], job.result or {"scores": [], "new": 0, "warnings": []}
            record(path, result["scores"], job.error and _with_path(job.error, path))
            for name in ("resembles", "left_behind"):
                if result.get(name):
                    outcomes[path][name] = result[name]
            stored, new = stored + len(result["scores"]), new + result["new"]
            for warning in result["warnings"]:
                remark(f"{path}: {warning}")
    failed = sum(bool(outcome["error"]) for outcome in outcomes.values())
    if as_json:
        print_json([outcomes[file.path] for file, _ in files])
    elif target and replaces and new:
        say(f"{outcomes[target.path]['score_id']} replaces {replaces}.")
    else:
        say(f"Scores: {new} new, {stored - new} already stored, {failed} failed.")
    return failed


def _with_path(error: str, path: Path) -> str:
    """Workers know only a file's name, and many folders have a file of that name."""
    return str(path) + (
        error.removeprefix(path.name) if error.startswith(path.name) else f": {error}"
    )


def annotate(
    score: Annotated[str, typer.Argument(help="A stored score's id, or its file.")],
    files: Annotated[list[Path], typer.Argument(help="RomanText, DCML, Dezrann or cadence files.")],
    author: Annotated[str | None, typer.Option(help="By default as the file says.")] = None,
) -> None:
    """Add analyses by people to a stored score."""
    from ingest.files.sources import SourceFile
    from workers.labels.annotations import annotate

    failures = 0
    with connected() as context:
        score_id = stored_id(context, score)
        for path in files:
            try:
                file = SourceFile.at(path)
                if sum(other.name == path.name for other in set(files)) > 1:
                    file = replace(file, name=f"{path.parent.name}/{file.name}")
                found = annotate(context, score_id, file, author)
            except InputError as error:
                complain(str(error))
                failures += 1
                continue
            for warning in found.warnings:
                remark(warning)
            counts = [f"{len(layer.items)} of {layer.task}" for layer in found.layers]
            counts += [f"{found.corrections} corrected"] if found.corrections else []
            say(f"{path}: {', '.join(counts) or 'nothing new'}")
    raise typer.Exit(1 if failures else 0)


def export(
    to: FormatOption,
    out: OutOption,
    scores: Annotated[list[str] | None, typer.Argument(help="Score ids; by default all.")] = None,
    corpus: OfCorpus = None,
    composer: OfComposer = None,
    rebuilt: RebuiltFlag = False,
    unfold: UnfoldFlag = False,
    overwrite: OverwriteFlag = False,
    task: Annotated[
        list[str] | None, typer.Option(help="Only these analyses; may be repeated.")
    ] = None,
    as_of: Annotated[
        int | None,
        typer.Option(min=1, max=UNLIMITED, help="The number of one score's former labels."),
    ] = None,
    harmony_as: HarmonyAsOption = "numerals",
    motif: MotifOption = None,
) -> None:
    """Write stored scores with their analyses as OUT/ID.FORMAT."""
    from graphstore.scores.catalog import list_scores
    from ingest.export.formats import format_for
    from scoregraph.files import write_output
    from workers.library.exports import export_stored

    if as_of and len(scores or ()) != 1:
        raise InputError("--as-of goes with the id of one score.")
    chosen = format_for(
        to, rebuilt=rebuilt, harmony_as=harmony_as, motifs=motif or (), unfold=unfold
    )
    failures = 0
    with connected() as context, progress_bar() as bar:
        _, listed = list_scores(context.database, corpus=corpus, composer=composer)
        ids = scores or [score.id for score in listed]
        if corpus or composer:
            matching = {score.id for score in listed}
            ids = [score_id for score_id in ids if score_id in matching]
        if not ids:
            raise NotFoundError("No stored score matches.")
        for score_id in bar.track(ids, description="Exporting"):
            try:
                with naming(score_id):
                    score, layers = context.store.load_with_layers(
                        score_id, tasks=task or None, as_of=as_of
                    )
                    written = export_stored(context, chosen, score, layers, rebuilt=rebuilt)
                write_output(out / f"{score_id}.{to}", written.data, overwrite=overwrite)
                for warning in written.warnings:
                    remark(f"{score_id}: {warning}")
            except (InputError, NotFoundError) as error:
                complain(str(error))
                failures += 1
    say(f"Scores written to {out}: {len(ids) - failures}.")
    raise typer.Exit(1 if failures else 0)


def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to write.")],
    overwrite: OverwriteFlag = False,
) -> None:
    """Save all scores, originals, analyses and trained models in one file."""
    from workers.library.backups.backup import write_backup

    with connected() as context, counting("Saving") as progress:
        count = write_backup(context, file, progress, remark, overwrite=overwrite)
    say(f"Scores saved in {file}: {count}.")


def restore(
    file: Annotated[Path, typer.Argument(help="A daily save, or a file that `backup` wrote.")],
    scores: Annotated[
        list[str] | None, typer.Argument(help="The ids of the scores; by default all.")
    ] = None,
    undelete: Annotated[
        bool,
        typer.Option(
            "--undelete", help="Also bring back what was undone or deleted on stored scores."
        ),
    ] = False,
    trust_code: TrustFlag = False,
) -> None:
    """Add to the store the scores of a backup that it lacks, and labels that it has never had."""
    from workers.library.backups.restoring import restore_backup

    with connected() as context, counting("Restoring") as progress:
        count = restore_backup(
            context,
            file,
            progress,
            remark,
            only=scores or (),
            undelete=undelete,
            trust_code=trust_code,
        )
    say(f"Scores restored from {file}: {count}.")
