"""Figures over a bass note, such as `6`, `#4` or a bare `b`, which means the third.

A figure is an accidental and then a number. One that is slashed or has a cross is raised, and is
written with `#`.
"""

import re
from collections.abc import Sequence

from scoregraph.errors import InputError

_PLAIN = str.maketrans({"♭": "b", "♯": "#", "♮": "n", "𝄪": "##", "x": "##", "𝄫": "bb"})
_SIGN = r"##|bb|[#bn]"
_FIGURE = re.compile(rf"(?P<before>{_SIGN})?(?P<number>1[0-9]|[1-9])?(?P<after>{_SIGN}|[+\\])?")
_RUN = re.compile(rf"(?:{_SIGN})?(?:1[0-3]|[1-9])[+\\]?|{_SIGN}")


def parse_figure(text: str) -> str:
    """One figure in our spelling: `4+`, `4#` and `♯4` are all `#4`."""
    found = _FIGURE.fullmatch(text.translate(_PLAIN))
    if not text or not found or (found["before"] and found["after"]):
        raise InputError(f"{text[:40]!r} is no figure such as 6, #4, b7 or n.")
    after = "#" if found["after"] in ("+", "\\") else found["after"]
    return (found["before"] or after or "") + (found["number"] or "")


def parse_figures(text: str) -> tuple[str, ...]:
    """A stack from the top down, as people type it: `6 #4`, `6/4`, `6,4` or `64`."""
    figures: list[str] = []
    for word in re.split(r"[\s,/]+", text.translate(_PLAIN).strip()):
        is_run = not _FIGURE.fullmatch(word) and not _RUN.sub("", word)
        figures += map(parse_figure, _RUN.findall(word) if is_run else [word])
    return tuple(figures)


def figures_text(figures: Sequence[str]) -> str:
    """The stack on one line, such as `6/#4`."""
    return "/".join(figures)


def split_figure(figure: str) -> tuple[str, int]:
    """The accidental and the interval of a figure in our spelling."""
    sign = figure.rstrip("0123456789")
    return sign, int(figure.removeprefix(sign) or 3)
