"""`convert` and `analyze`: from files to files, without the database."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from api.cli.console import complain, progress_bar, remark, remark_some, say
from scoregraph.errors import InputError

if TYPE_CHECKING:
    from api.conversion import Conversion
    from ingest.files.sources import Found

PathsArgument = Annotated[list[Path], typer.Argument(help="Score files, folders or zips.")]
FormatOption = Annotated[
    str,
    typer.Option(
        "--to",
        help="json, rntxt, tsv, dez, mid, csv, parquet or graphml; or musicxml, mxl, mei, mscx, "
        "mscz or krn, which put the labels into the score's own file if it has that format.",
    ),
]
RebuiltFlag = Annotated[
    bool,
    typer.Option("--rebuilt", help="Write musicxml, mxl or mei anew from the notes."),
]
UnfoldFlag = Annotated[
    bool,
    typer.Option("--unfold", help="Write repeats, endings and jumps out, as they are played."),
]
OutOption = Annotated[Path, typer.Option("--out", help="The folder to write to.")]
OverwriteFlag = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Also replace files that Scoregraph did not write, or that were edited."
    ),
]
HarmonyAsOption = Annotated[
    Literal["numerals", "symbols", "figures"],
    typer.Option(help="Write the harmonies as Roman numerals, chord symbols or figured bass."),
]
MotifOption = Annotated[
    list[str] | None,
    typer.Option(help="A motif to mark in the notation, such as a, or all; may be repeated."),
]
GridOption = Annotated[
    int | None, typer.Option(help="The note value to round a MIDI performance to, such as 16.")
]


def find_all(paths: Sequence[Path]) -> tuple[list["Found"], int]:
    """The scores at the paths, each once, and the number of paths that were complained about."""
    from ingest.files.sources import find_scores

    found: dict[Path, Found] = {}
    failures, left_out = 0, list[str]()
    for path in paths:
        try:
            found |= {file.path.resolve(): file for file in find_scores(path, left_out.append)}
        except InputError as error:
            complain(str(error))
            failures += 1
    remark_some(left_out)
    return list(found.values()), failures


def convert(
    paths: PathsArgument,
    to: FormatOption,
    out: OutOption,
    grid: GridOption = None,
    harmony_as: HarmonyAsOption = "numerals",
    rebuilt: RebuiltFlag = False,
    unfold: UnfoldFlag = False,
    overwrite: OverwriteFlag = False,
) -> None:
    """Write scores with their own annotations as OUT/NAME.FORMAT."""
    from api.conversion import Conversion

    conversion = Conversion(
        to, grid, rebuilt=rebuilt, overwrite=overwrite, harmony_as=harmony_as, unfold=unfold
    )
    _write_all(paths, conversion, out)


def analyze(
    paths: PathsArgument,
    to: FormatOption,
    out: OutOption,
    task: Annotated[
        list[str] | None,
        typer.Option(
            help="By default those of each score's idiom: for tonal music harmony, cadence, form, "
            "lines, patterns and motifs. A task that is named runs on any music."
        ),
    ] = None,
    idiom: Annotated[
        str | None,
        typer.Option(
            help="tonal, modal, lead-sheet, melody or not-tonal. By default the notes tell it."
        ),
    ] = None,
    convention: Annotated[str, typer.Option(help="A training corpus whose habits to follow.")] = "",
    grid: GridOption = None,
    form_method: Annotated[
        str | None, typer.Option(help="norm, g-pelt or g-window, instead of the model for form.")
    ] = None,
    harmony_as: HarmonyAsOption = "numerals",
    motif: MotifOption = None,
    rebuilt: RebuiltFlag = False,
    unfold: UnfoldFlag = False,
    overwrite: OverwriteFlag = False,
) -> None:
    """Analyse scores with the shipped models and write them as OUT/NAME.FORMAT."""
    from api.conversion import Conversion
    from learners.cards import check_convention, shipped_tasks
    from scoregraph.model.idioms import parse_choice
    from scoregraph.settings import load_settings

    check_convention(convention)
    if task and motif and "motifs" not in task:
        task = [*task, "motifs"]
    conversion = Conversion(
        to,
        grid,
        tuple(shipped_tasks(task)) if task else (),
        convention,
        load_settings().device,
        form_method,
        rebuilt,
        overwrite,
        by_default=not task,
        idiom=parse_choice(idiom),
        harmony_as=harmony_as,
        motifs=tuple(motif or ()),
        unfold=unfold,
    )
    _write_all(paths, conversion, out)


def _write_all(paths: Sequence[Path], conversion: "Conversion", out: Path) -> None:
    from api.conversion import convert_all

    found, failures = find_all(paths)
    out.mkdir(parents=True, exist_ok=True)
    written = 0
    with progress_bar() as bar:
        outcomes = convert_all(found, conversion, out)
        for outcome in bar.track(outcomes, len(found), description="Writing"):
            for warning in outcome.warnings:
                remark(warning)
            for error in outcome.errors:
                complain(error)
            written, failures = written + outcome.written, failures + len(outcome.errors)
    say(f"Files written to {out}: {written}.")
    raise typer.Exit(1 if failures else 0)
