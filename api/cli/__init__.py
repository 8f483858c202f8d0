"""The `scoregraph` command. Commands import what they need when they run, to keep `--help` fast."""

import logging
import os
import sys
from typing import Annotated

import typer

from api.cli import (
    analyses,
    borrowing,
    catalogue,
    collections,
    compare,
    figures,
    files,
    jobs,
    library,
    models,
    motifs,
    packs,
    query,
    scores,
    search,
    service,
    tokens,
    upkeep,
)
from api.cli.console import complain
from scoregraph import __version__
from scoregraph.errors import ScoregraphError
from scoregraph.garbage import collect_garbage_seldom

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Scores as graphs in Neo4j, analysed by graph neural networks and queried in Cypher."""


for _panel, _commands in {
    "Platform": (service.up, service.down, service.status, service.serve),
    "Library": (
        library.ingest,
        library.annotate,
        library.export,
        figures.figure,
        catalogue.works,
        upkeep.reread,
        library.backup,
        library.restore,
    ),
    "Questions": (
        search.search,
        motifs.motifs,
        search.patterns,
        search.statistics,
        compare.compare,
        query.cypher,
    ),
    "Borrowing": (borrowing.relatives, borrowing.shared, borrowing.network),
    "Models": (models.train, packs.pack, models.evaluate, models.explain, upkeep.reanalyze),
    "Files, without the platform": (files.convert, files.analyze, packs.train_pack),
}.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)
models.app.command()(packs.add)
app.add_typer(scores.app, name="scores", rich_help_panel="Library")
app.add_typer(analyses.app, name="analyses", rich_help_panel="Library")
app.add_typer(collections.app, name="collections", rich_help_panel="Library")
app.add_typer(catalogue.app, name="composers", rich_help_panel="Library")
app.add_typer(models.app, name="models", rich_help_panel="Models")
app.add_typer(jobs.app, name="jobs", rich_help_panel="Platform")
app.add_typer(tokens.app, name="tokens", rich_help_panel="Platform")


def main() -> None:
    collect_garbage_seldom()
    # The driver logs each retry, and the error that follows says it all.
    logging.getLogger("neo4j").setLevel(logging.CRITICAL)
    # graphstore reads this at its import, here and in the processes that are started from here.
    os.environ["GRAPHSTORE_LEAN_DRIVER"] = "1"
    try:
        app(prog_name="scoregraph")
    except ScoregraphError as error:
        complain(str(error))
        sys.exit(1)
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}." if error.filename else str(error))
        sys.exit(1)
