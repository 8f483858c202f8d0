"""Which words in quotes are ABC's chord symbols."""

import re

from ingest.building.draft import Draft
from ingest.building.stated import StatedSymbol
from ingest.formats.abc.text import plain_text
from scoregraph.theory.symbols import is_symbol

_ALTERNATIVE = re.compile(r"(?<=.)\s*\([A-G][^()]*\)$|;.*")
_BASS = re.compile(r"(?<=/)([a-g])([#b+-]?)$")
_LIKE_A_SYMBOL = re.compile(
    r"\(?[A-G][#b]?(?:[\d+/(-]|(?:m|M|maj|min|dim|aug|sus|add)(?![A-Za-z]))"
)


def guitar_chord(words: str) -> str | None:
    """The symbol, without an alternative as in `G(Em)`. `None` for other words, such as `Fine`."""
    text = _ALTERNATIVE.sub("", plain_text(words).strip())
    # The bass may be in lower case, and old collections write `f+` for F sharp.
    text = _BASS.sub(lambda x: x[1].upper() + x[2].replace("+", "#").replace("-", "b"), text)
    return text if is_symbol(text) or _LIKE_A_SYMBOL.match(text) else None


def drop_rehearsal_letters(draft: Draft) -> None:
    """A voice's `"A"`, `"B"`, `"C"` and nothing else are no chords. The first may have none."""
    for part in {found.place[0] for found in draft.stated}:
        own = [x for x in draft.stated if isinstance(x, StatedSymbol) and x.place[0] == part]
        letters = "".join(symbol.text for symbol in own)
        if len(letters) == len(own) and letters in "ABCDEFG" and (own[2:] or letters[0] in "AB"):
            draft.stated = [found for found in draft.stated if found.place[0] != part]
            for symbol in own:
                draft.remark("Letters in quotes are taken for rehearsal marks", symbol.bar)
