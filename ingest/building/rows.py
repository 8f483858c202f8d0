"""Rows of a table that cannot be used. Each costs only itself."""

import re
from collections.abc import Sequence
from dataclasses import replace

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
    commas = [cell for name in numbers for cell in table.column(name) if "," in cell]
    if not all(map(_THOUSANDS.fullmatch, commas)):
        table = replace(table, comma=".")
    keep, warnings = [True] * len(table.rows), []
    for name in (*integers, *numbers):
        cells = table.column(name)
        bad = {
            c for c in set(cells) if not _is_number(c.replace(",", table.comma), name in integers)
        }
        if not bad:
            continue
        if bad == set(cells):
            raise InputError(f"line {table.lines[0]}, {name}: {cells[0][:40]!r} is not a number.")
        lines = [line for line, cell in zip(table.lines, cells, strict=True) if cell in bad]
        warnings.append(f"Rows whose {name} is no number are left out ({in_lines(lines)}).")
        keep = [kept and cell not in bad for kept, cell in zip(keep, cells, strict=True)]
    return table.where(keep) if warnings else table, warnings


def _is_number(text: str, whole: bool) -> bool:
    try:
        return number(text).denominator == 1 or not whole
    except InputError:
        return False
