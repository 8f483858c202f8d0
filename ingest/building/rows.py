"""Rows of a table that cannot be used. Each costs only itself."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import filterfalse

from ingest.files.text import Table, number
from ingest.results import in_measures
from scoregraph.errors import InputError

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
"""Any other number with a comma shows that the table has decimal commas."""


def in_lines(lines: Sequence[int]) -> str:
    """`lines 3, 7 and 12 more`, for a warning."""
    return in_measures(map(str, sorted(lines))).replace("measure", "line")


def readable_rows(
    table: Table, *, integers: Sequence[str] = (), numbers: Sequence[str] = ()
) -> tuple[Table, list[str]]:
    """The rows that have a number in each of those columns, and a warning for the others.

    A column that has no number at all is an error, which names the first cell.
    """
    names = (*integers, *numbers)
    commas = [cell for name in names for cell in table.column(name) if "," in cell]
    if not all(map(_THOUSANDS.fullmatch, commas)):
        table = replace(table, comma=".")
    warnings: list[str] = []
    for name in names:
        is_number = partial(_is_number, comma=table.comma, whole=name in integers)
        table, found = rows_with(table, name, is_number, "number")
        warnings += found
    return table, warnings


def rows_with(
    table: Table, name: str, is_good: Callable[[str], bool], what: str
) -> tuple[Table, list[str]]:
    """The rows with a good cell in one column, which is a `what`, and a warning for the others."""
    cells = table.column(name)
    if not (bad := set(filterfalse(is_good, set(cells)))):
        return table, []
    if bad == set(cells):
        raise InputError(f"line {table.lines[0]}, {name}: {cells[0][:40]!r} is not a {what}.")
    lines = [line for line, cell in zip(table.lines, cells, strict=True) if cell in bad]
    warning = f"Rows whose {name} is no {what} are left out ({in_lines(lines)})."
    return table.where([cell not in bad for cell in cells]), [warning]


def with_good_cells(
    table: Table, name: str, is_good: Callable[[str], bool]
) -> tuple[Table, list[str]]:
    """For a column that may be missing or have empty cells: its bad cells are emptied."""
    cells = table.column(name, "")
    if not (bad := set(filterfalse(is_good, set(cells) - {""}))):
        return table, []
    index = table.header.index(name.lower())
    rows = [
        [*row[:index], "", *row[index + 1 :]] if cell in bad else row
        for row, cell in zip(table.rows, cells, strict=True)
    ]
    lines = [line for line, cell in zip(table.lines, cells, strict=True) if cell in bad]
    warning = (
        f"Cells of {name} that cannot be read are left out, such as {min(bad)[:40]!r} "
        f"({in_lines(lines)})."
    )
    return replace(table, rows=rows), [warning]


def is_integer(text: str) -> bool:
    """Whether it is a whole number, such as `3` or `3.0`."""
    return _is_number(text, ".", whole=True)


def _is_number(text: str, comma: str, whole: bool) -> bool:
    try:
        return number(text.replace(",", comma)).denominator == 1 or not whole
    except InputError:
        return False
