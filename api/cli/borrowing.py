"""`relatives`, `shared` and `network`: which scores have material in common."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.console import CsvFlag, JsonFlag, counting, print_json, print_table, remark, say
from api.cli.files import OverwriteFlag
from api.cli.options import (
    FirstYear,
    IdOrFile,
    LastYear,
    OfComposer,
    OfCorpus,
    OfIdiom,
    OfTag,
    OfWork,
    Words,
    names_a_file,
    refuse_json_with_csv,
)
from api.cli.session import connected, stored_id
from scoregraph.errors import InputError, NotFoundError
from scoregraph.limits import UNLIMITED
from scoregraph.prose.ties import ties_are_coming

if TYPE_CHECKING:
    from scoregraph.model.score import Score
    from workers.library.sharing import Shared
    from workers.runtime.context import Context

WaitOption = Annotated[bool, typer.Option(help="Until all new scores have been compared.")]
_LISTED_TIES = 50
_PAUSE_SECONDS, _PATIENCE_SECONDS = 0.3, 20


def await_ties(context: "Context") -> None:
    """Return when no score waits for its ties. A failure of their job is raised."""
    from graphstore.borrowing.index import waiting_scores
    from workers.library.ties import JOB_ID, advance_ties

    if not (total := waiting_scores(context.database)):
        return
    complain_at = time.monotonic() + _PATIENCE_SECONDS
    with counting("Finding shared material") as progress:
        while waiting := waiting_scores(context.database):
            total = max(total, waiting)
            progress(total - waiting, total)
            context.check_room()
            advance_ties(context)
            time.sleep(_PAUSE_SECONDS)
            jobs = context.jobs.get_many([JOB_ID])
            if errors := [job.error for job in jobs if job.error]:
                raise InputError(f"The ties were not found. {errors[0]} --no-wait goes without.")
            # All scores wait while the job makes their index.
            if any(job.state == "running" for job in jobs):
                complain_at = float("inf")
            if waiting == total and time.monotonic() > complain_at:
                remark(
                    "The ties come after all uploads, and need a worker: see `scoregraph status`. "
                    "With --no-wait the answer is what there is so far."
                )
                complain_at = float("inf")
        progress(total, total)


def relatives(
    score: Annotated[str, typer.Argument(help="A stored score's id, or its file.")],
    limit: Annotated[int | None, typer.Option(min=1, help="By default all.")] = None,
    wait: WaitOption = True,
    as_json: JsonFlag = False,
) -> None:
    """List the pieces that share material with a score, the strongest tie first."""
    from graphstore.borrowing.relatives import relatives_of

    with connected() as context:
        score = stored_id(context, score)
        context.store.check_current(score)
        if wait:
            await_ties(context)
        found = relatives_of(context.database, score, limit)
    if found.waiting:
        remark(ties_are_coming(found.waiting))
    if found.error:
        raise InputError(f"The score {score} could not be compared: {found.error}")
    if as_json:
        return print_json(found)
    rows = [
        (
            *(x.id, x.title, x.catalogue, x.composer, f"{x.weight:.0f}", x.strength, x.pairs),
            *(x.strongest.first.cited, x.strongest.second.cited),
        )
        for x in found.relatives
    ]
    if rows:
        header = (
            "id",
            "title",
            "number",
            "composer",
            "weight",
            "strength",
            "pairs",
            "here",
            "there",
        )
        print_table(header, rows, whole=1)
    elif not found.waiting:
        say("No other piece in the library shares more with it than chance would give.")
    if len(rows) < found.total:
        remark(f"{len(rows)} of {found.total} relatives.")
    if found.same_piece:
        remark(f"Other encodings of this piece: {', '.join(x.id for x in found.same_piece)}.")


def shared(
    first: IdOrFile, second: IdOrFile, as_json: JsonFlag = False, as_csv: CsvFlag = False
) -> None:
    """List the passages that any two scores share. Two files need no platform."""
    from scoregraph.borrowing.places import PAIR_COLUMNS
    from scoregraph.tables import to_csv

    refuse_json_with_csv(as_json, as_csv)
    found = _shared(first, second)
    if found.same_piece:
        remark("These are two encodings of one piece, which is no borrowing.")
    if as_json:
        return print_json(found)
    if as_csv:
        sys.stdout.write(to_csv(PAIR_COLUMNS, (pair.row() for pair in found.pairs)))
        return
    say(f"First:  {found.first.title}\nSecond: {found.second.title}")
    say(f"Weight: {found.weight:.0f} ({found.strength})")
    if found.pairs and found.strength == "chance":
        say("Unrelated pieces share as much. These are the passages that come nearest.")
    rows = [
        (x.first.cited, x.second.cited, f"{x.weight:.0f}", x.strength, x.voices, x.semitones)
        for x in found.pairs
    ]
    if rows:
        print_table(("first", "second", "weight", "strength", "voices", "semitones"), rows)


def _shared(first: str, second: str) -> "Shared":
    from workers.library.sharing import shared_by_files, shared_by_stored

    files = {name: _read(name) for name in (first, second) if names_a_file(name)}
    if first in files and second in files:
        return shared_by_files(files[first], files[second])
    with connected() as context:
        scores = [files[x] if x in files else context.store.load(x) for x in (first, second)]
        return shared_by_files(*scores) if files else shared_by_stored(context.database, *scores)


def _read(name: str) -> "Score":
    from ingest.files.sources import Found
    from ingest.reading import read

    score = read(Found(Path(name)).load(), shown_as=name).score
    for warning in score.warnings:
        remark(f"{name}: {warning}")
    return score


def network(
    words: Words = None,
    corpus: OfCorpus = None,
    composer: OfComposer = None,
    tag: OfTag = None,
    work: OfWork = None,
    year_from: FirstYear = None,
    year_to: LastYear = None,
    idiom: OfIdiom = None,
    min_weight: Annotated[float, typer.Option(min=0, help="No weaker ties than this.")] = 0,
    per_score: Annotated[
        int | None, typer.Option(min=1, max=UNLIMITED, help="Only each score's strongest ties.")
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(min=1, max=UNLIMITED, help=f"By default all; in a table {_LISTED_TIES}."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A file to write: .graphml or .csv.")] = None,
    overwrite: OverwriteFlag = False,
    wait: WaitOption = True,
    as_json: JsonFlag = False,
) -> None:
    """List the ties among the scores of a corpus or of the library, or write them to a file."""
    from graphstore.borrowing.relatives import network_of
    from scoregraph.borrowing.places import TIE_COLUMNS
    from scoregraph.files import check_output, write_output
    from scoregraph.tables import to_csv
    from workers.library.network_files import network_graphml, tie_rows

    if out:
        if out.suffix.lower() not in (".graphml", ".csv"):
            raise InputError(f"{out}: the name must end in .graphml or .csv.")
        check_output(out, overwrite=overwrite)
    with connected() as context:
        if wait:
            await_ties(context)
        found = network_of(
            context.database,
            min_weight=min_weight,
            per_score=per_score,
            limit=limit or (None if out or as_json else _LISTED_TIES),
            text=" ".join(words or ()),
            corpus=corpus,
            composer=composer,
            tag=tag,
            work=work,
            year_from=year_from,
            year_to=year_to,
            idiom=idiom,
        )
    if not found.total_scores:
        raise NotFoundError("No stored score matches.")
    if out:
        is_csv = out.suffix.lower() == ".csv"
        text = to_csv(TIE_COLUMNS, tie_rows(found)) if is_csv else network_graphml(found)
        write_output(out, text.encode(errors="replace"), overwrite=overwrite)
    if as_json:
        print_json(found)
    elif out:
        say(f"Written to {out}.")
    elif found.ties:
        titles = {score.id: score.title for score in found.scores}
        rows = [
            (x.first, x.second, f"{x.weight:.0f}", x.strength, titles[x.first], titles[x.second])
            for x in found.ties
        ]
        print_table(("first", "second", "weight", "strength", "titles", ""), rows, whole=2)
    remark(
        f"{len(found.ties):,} of {found.total_ties:,} ties among {found.total_scores:,} scores, "
        f"of which {found.untied_scores:,} have none."
    )
    if found.waiting:
        remark(ties_are_coming(found.waiting))
