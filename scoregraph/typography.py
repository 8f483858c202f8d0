"""Signs as people type or paste them."""

import re
import unicodedata

_SIGNS = str.maketrans({
    "♭": "b", "♯": "#", "𝄫": "bb", "𝄪": "##", "♮": "", "\N{FRACTION SLASH}": "/",
    "\N{SOFT HYPHEN}": "", "\N{ZERO WIDTH SPACE}": "", "\N{WORD JOINER}": "",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "", "\N{MINUS SIGN}": "-",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'", "\N{LEFT SINGLE QUOTATION MARK}": "'",
    "\N{MODIFIER LETTER APOSTROPHE}": "'",
})  # fmt: skip
_DASHES = re.compile(r"[\u2010-\u2015]")


def keyboard_signs(text: str) -> str:
    """The text with a keyboard's hyphens, digits, spaces, apostrophes and accidentals.

    >>> keyboard_signs("B♭₄:½ 4\N{EN DASH}3")
    'Bb4:1/2 4-3'
    """
    return _DASHES.sub("-", unicodedata.normalize("NFKC", text).translate(_SIGNS))
