"""A year or a range of years."""

import re
from dataclasses import dataclass

from scoregraph.errors import InputError

_DASH = "[-\N{EN DASH}\N{EM DASH}]"
_TYPED = re.compile(rf"(-?\d{{1,4}})(?:\.0+)?(?: ?(?:{_DASH}|/|to) ?(-?\d{{1,4}}))?", re.ASCII)
_YEAR = re.compile(r"(?<!\d)(1\d{3}|20\d\d)(?!\d)")
# A second group of digits after it makes it a month: 1801-02-15.
_SHORT_END = re.compile(rf"(?<!\d)(\d{{4}}) ?{_DASH} ?(\d\d)(?![-/\d])")
_DECADE = re.compile(r"(?<!\d)(\d{3})(?:0s|[xX?])(?!\w)")


@dataclass(frozen=True)
class Years:
    """`last` is None for a single year."""

    first: int
    last: int | None = None

    def __str__(self) -> str:
        return str(self.first) if self.last is None else f"{self.first}\N{EN DASH}{self.last}"


def typed_years(text: str) -> Years:
    """Read `1788`, `1838-1839` or `1838-39`, and refuse anything else."""
    if not (found := _TYPED.fullmatch(" ".join(text.split()))):
        raise InputError(f"{text[:40]!r} is not a year such as 1791, or years such as 1838-1839.")
    first, last = found[1], found[2] or found[1]
    if len(first) == 4 and len(last) <= 2 and last.isdigit():
        last = first[: -len(last)] + last
    if int(last) < int(first):
        raise InputError(f"The years {text[:40]!r} end before they begin.")
    return _between(int(first), int(last))


def years_in(text: str) -> Years | None:
    """The earliest and the latest year that a date names, in whatever words.

    Kern's `1738//-1742//` is a range, and `Vienna, c. 1770/03/15` is 1770.
    """
    years = [int(year) for year in _YEAR.findall(text)]
    for first, end in _SHORT_END.findall(text):
        if int(first) in years and int(end) > int(first[2:]):
            years.append(int(first[:2] + end))
    for decade in _DECADE.findall(text):
        years += [int(decade + "0"), int(decade + "9")]
    return _between(min(years), max(years)) if years else None


def date_between(start: str, end: str) -> str:
    """One date for its two ends, of which either may be missing."""
    years = (re.search(r"\d{4}", text) for text in (start, end))
    return "\N{EN DASH}".join(dict.fromkeys(year[0] for year in years if year))


def shown_years(first: int | None, last: int | None) -> str:
    """As a list shows them, and empty if they are not known."""
    return "" if first is None else str(Years(first, last))


def _between(first: int, last: int) -> Years:
    return Years(first, last if last != first else None)
