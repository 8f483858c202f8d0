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


class UsableRows:
    """A table of notes as it passes its checks, and a warning for all that they leave out."""

    def __init__(self, table: Table, *, integers: Sequence[str], numbers: Sequence[str]) -> None:
        """Starts from the `readable_rows`."""
        self.table, self.warnings = readable_rows(table, integers=integers, numbers=numbers)

    def keep_rows(self, name: str, is_good: Callable[[str], bool], what: str) -> None:
        """Keep the rows whose cell in a column is a `what`."""
        self.table, warnings = rows_with(self.table, name, is_good, what)
        self.warnings += warnings

    def keep_within(self, name: str, low: int, high: int) -> None:
        """Keep the rows whose number in a column lies from `low` to `high`."""

        def is_within(text: str) -> bool:
            return low <= number(text.replace(",", self.table.comma)) <= high

        self.keep_rows(name, is_within, f"number from {low:,} to {high:,}")

    def keep_where(self, good: list[bool], fault: str) -> None:
        """Keep the `good` rows. The others' `fault` is such as `name does not fit`."""
        self.table, warnings = rows_where(self.table, good, fault)
        self.warnings += warnings

    def keep_cells(self, name: str, is_good: Callable[[str], bool]) -> None:
        """Empty the bad cells of a column that a row can do without."""
        self.table, warnings = with_good_cells(self.table, name, is_good)
        self.warnings += warnings


def in_lines(lines: Sequence[int]) -> str:
    """`lines 3, 7 and 12 more`, for a warning."""
    return in_measures(map(str, sorted(lines))).replace("measure", "line")


def readable_rows(
    table: Table, *, integers: Sequence[str] = (), numbers: Sequence[str] = ()
) -> tuple[Table, list[str]]:
    """The rows that have a number in each of those columns, and a warning for the others.

    That includes the table's `broken` lines. A column that has no number at all is an error,
    which names the first cell.
    """
    names = (*integers, *numbers)
    commas = [cell for name in names for cell in table.column(name) if "," in cell]
    if not all(map(_THOUSANDS.fullmatch, commas)):
        table = replace(table, comma=".")
    warnings = _broken_rows(table)
    for name in names:
        is_good = partial(_is_number, comma=table.comma, whole=name in integers)
        table, found = rows_with(table, name, is_good, "number")
        warnings += found
    return table, warnings


def _broken_rows(table: Table) -> list[str]:
    """A warning for each cause that has broken some lines."""
    lines: dict[str, list[int]] = {}
    for line, cause in table.broken.items():
        lines.setdefault(cause, []).append(line)
    return [f"A line is left out, since {cause} ({in_lines(lines[cause])})." for cause in lines]


def rows_with(
    table: Table, name: str, is_good: Callable[[str], bool], what: str
) -> tuple[Table, list[str]]:
    """The rows with a good cell in one column, which is a `what`, and a warning for the others."""
    cells = table.column(name)
    if not (bad := set(filterfalse(is_good, set(cells)))):
        return table, []
    if bad == set(cells):
        raise InputError(f"line {table.lines[0]}, {name}: {cells[0][:40]!r} is not a {what}.")
    return rows_where(table, [cell not in bad for cell in cells], f"{name} is no {what}")


def rows_where(table: Table, good: list[bool], fault: str) -> tuple[Table, list[str]]:
    """The `good` rows, and a warning for those whose `fault` is such as `pitch is no number`."""
    lines = [line for line, is_good in zip(table.lines, good, strict=True) if not is_good]
    if not lines:
        return table, []
    if not any(good):
        raise InputError(f"every row's {fault}.")
    return table.where(good), [f"Rows whose {fault} are left out ({in_lines(lines)})."]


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


def integer_within(low: int, high: int) -> Callable[[str], bool]:
    """A test for a cell that must be a whole number from `low` to `high`."""
    return lambda text: is_integer(text) and low <= number(text.replace(",", ".")) <= high


def is_number(text: str) -> bool:
    """Whether it is a number, such as `1.5` or `3/2`."""
    return _is_number(text, ".", whole=False)


def _is_number(text: str, comma: str, whole: bool) -> bool:
    try:
        return number(text.replace(",", comma)).denominator == 1 or not whole
    except InputError:
        return False
