"""The text of one row of figures, in the signs of any format."""

import re

from ingest.building.stated import Row
from scoregraph.errors import InputError
from scoregraph.theory.figured_bass import parse_figure

_SMUFL = "0 1 2 2+ 3 4 4+ 5 5+ 5+ 5+ 6 6+ 7 7+ 7+ 8 9 9+ bb b n # ## [ ] ( ) + + + 6+"
"""The glyphs for figured bass, from U+EA50 on."""
_SIGNS = str.maketrans(
    {chr(0xEA50 + index): text for index, text in enumerate(_SMUFL.split())}
    | {"\uecc0": "7+", "\ue260": "b", "\ue261": "n", "\ue262": "#", "\ue263": "##", "\ue264": "bb"}
    | {"♭": "b", "♮": "n", "♯": "#", "𝄪": "##", "𝄫": "bb", "x": "##", "\u20e5": "\\", "\u0338": "/"}
    | dict.fromkeys("\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}", "-")
)
_SIGN = r"(?:##|bb|[#bn])"
_FIGURE = re.compile(
    rf"(?P<before>{_SIGN}|\+)?(?P<number>1[0-9]|[1-9])(?P<after>{_SIGN}(?!\d))?(?P<stroke>[+\\/|])?"
    rf"|(?P<alone>{_SIGN}|\+)"
)
_MOST_CHARACTERS = 40


def parse_row(text: str, *, line: bool = False) -> Row:
    """Such as `6`, `♯4`, `5+`, `6_`, a bare line, or `4-3` and `76` for one after the other."""
    plain = re.sub(r"[()\[\]]", "", text.translate(_SIGNS)).strip()
    if len(plain) > _MOST_CHARACTERS or _FIGURE.sub("", plain).strip(" -_"):
        raise InputError(f"{text[:40]!r} is no figure.")
    figures = tuple(map(_spelled, _FIGURE.finditer(plain)))
    return Row(figures, line or plain.endswith("_") or (bool(plain) and not figures))


def _spelled(found: re.Match[str]) -> str:
    """A stroke of any kind raises, unless an accidental says what it means."""
    sign = found["before"] or found["after"] or found["alone"] or ("#" if found["stroke"] else "")
    return parse_figure(sign.replace("+", "#") + (found["number"] or ""))
