"""`compare`: two analyses of one stored score."""

import sys
from typing import Annotated, Literal

import typer

from api.cli.console import JsonFlag, print_json, print_table, say
from api.cli.options import refuse_json_with_csv
from api.cli.session import connected
from scoregraph.errors import InputError

Task = Literal["harmony", "cadence", "figures", "symbols", "keys", "motifs"]
Name = Annotated[str | None, typer.Argument(help="Part of an analysis's name, such as its author.")]


def compare(
    score: Annotated[str, typer.Argument(help="A stored score's id.")],
    first: Name = None,
    second: Name = None,
    task: Annotated[Task, typer.Option(help="The labels.")] = "harmony",
    as_json: JsonFlag = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the differences as CSV.")] = False,
) -> None:
    """Print how far two analyses of a score agree, and where they differ."""
    from scoregraph.tables import to_csv
    from workers.labels import comparing

    refuse_json_with_csv(as_json, as_csv)
    with connected() as context:
        report = comparing.compare(context.store, score, task, first, second)
    if report.first is None or report.second is None:
        raise InputError(
            f"The score has no two analyses of {task}. Add one with `scoregraph annotate`."
        )
    if as_json:
        print_json(report)
        return
    if as_csv:
        sys.stdout.write(to_csv(*report.table()))
        return
    shares = ", ".join(f"{name} {share:.0%}" for name, share in report.agreement.items())
    say(f"Compared, in {report.compared:.0%} of the score: {report.first}; {report.second}.")
    say(f"Agreement: {shares or 'no labels to compare'}.")
    if report.differences:
        print_table(*report.table())
