"""Output. Results go to standard output; progress, warnings and errors to standard error."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
)
from rich.table import Table
from rich.text import Text

# Without markup, a title such as "[red]" stays text.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON.")]
CsvFlag = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Rows = Iterable[Sequence[object]]

_MOST_REMARKS = 20
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> Text:
    """Text from a file must not carry escape sequences to the terminal."""
    return Text(_CONTROL.sub("\N{REPLACEMENT CHARACTER}", text))


def say(message: str) -> None:
    out.print(plain(message), soft_wrap=True)


def remark(message: str) -> None:
    err.print(plain(message), soft_wrap=True)


def remark_some(messages: Sequence[str]) -> None:
    """A corpus may give a thousand warnings of one kind."""
    for message in messages[:_MOST_REMARKS]:
        remark(message)
    if messages[_MOST_REMARKS:]:
        remark(f"There are {len(messages) - _MOST_REMARKS} more such warnings.")


def complain(message: str) -> None:
    err.print(plain(message), style="red", soft_wrap=True)


def print_json(value: object) -> None:
    """Dataclasses become objects."""
    print(json.dumps(value, indent=1, default=asdict))


def print_records(
    records: object, header: Sequence[str], rows: Rows, *, as_json: bool, whole: int = 0
) -> None:
    """The `records` as JSON, or else their table."""
    if as_json:
        print_json(records)
    else:
        print_table(header, rows, whole)


def print_table(header: Sequence[str], rows: Rows, whole: int = 0) -> None:
    """The first `whole` columns are never folded, so that their ids can be copied."""
    table = Table(box=None, header_style="bold", pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(plain(name), overflow="fold", no_wrap=index < whole)
    for row in rows:
        table.add_row(*(plain("" if cell is None else str(cell)) for cell in row))
    # A pipe has no width to fold at.
    out.print(table) if out.is_terminal else Console(width=10_000).print(table)


def progress_bar(*, percent: bool = False) -> Progress:
    """It counts the steps, unless `percent` is set."""
    count = TaskProgressColumn() if percent else MofNCompleteColumn()
    description = TextColumn("{task.description}", markup=False)
    columns = (description, BarColumn(), count, TimeElapsedColumn())
    return Progress(*columns, console=err)


@contextmanager
def counting(description: str) -> Iterator[Callable[[int, int], None]]:
    """A function of the steps that are done and of all steps. Its first call shows a bar."""
    with progress_bar() as bar:
        line = bar.add_task(description, visible=False)
        yield lambda done, total: bar.update(line, completed=done, total=total, visible=True)


def confirmed(question: str) -> bool:
    """Whether the next line of input says yes."""
    remark(f"{question} [y/N]")
    return sys.stdin.readline().strip().lower() in ("y", "yes")
