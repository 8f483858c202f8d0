"""`cypher`."""

import json
import sys
from itertools import islice
from typing import Annotated

import typer

from api.cli.borrowing import await_ties
from api.cli.console import CsvFlag, JsonFlag, print_json, print_table, remark
from api.cli.options import refuse_json_with_csv
from api.cli.session import connected
from scoregraph.errors import InputError
from scoregraph.prose.ties import asks_for_ties, ties_are_coming


def cypher(
    query: Annotated[str, typer.Argument(help="A read-only query, or - for standard input.")],
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
    param: Annotated[
        list[str] | None, typer.Option(help="NAME=VALUE, where VALUE is JSON or else text.")
    ] = None,
    wait: Annotated[
        bool, typer.Option(help="For a query on shared material, until all scores are compared.")
    ] = True,
) -> None:
    """Ask the graph a question in Cypher."""
    from graphstore.borrowing.index import waiting_scores
    from graphstore.cypher.pool import QueryPool
    from scoregraph.tables import csv_lines

    refuse_json_with_csv(as_json, as_csv)
    parameters = dict(map(_parameter, param or ()))
    with connected() as context, QueryPool(context.database.address, context.settings) as pool:
        query = sys.stdin.read() if query == "-" else query
        if asks_for_ties(query) and wait:
            await_ties(context)
        if asks_for_ties(query) and (waiting := waiting_scores(context.database)):
            remark(ties_are_coming(waiting))
        columns, rows = pool.run_whole(query, parameters)
    if as_json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv:
        sys.stdout.writelines(csv_lines(columns, rows))
    else:
        shown = list(islice(rows, context.settings.cypher_rows))
        print_table(columns, ([_cell(value) for value in row] for row in shown))
        if more := sum(1 for _ in rows):
            remark(f"{len(shown):,} of {len(shown) + more:,} rows. --csv and --json give all.")


def _cell(value: object) -> object:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict | bool) else value


def _parameter(text: str) -> tuple[str, object]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--param {text!r} is not of the form NAME=VALUE.")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value
