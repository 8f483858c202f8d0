"""What programs write where nobody has typed a title or a name."""

import re
from pathlib import PurePath

_PLACEHOLDER = re.compile(
    r"""
    (untitled|unnamed|unbenannte?)(\ (score|partitur|song|piece|project))?(\ ?\d+)?
    | (partition\ )?sans\ titre | (partitura\ )?(sin\ t[ií]tulo|senza\ titolo|sem\ t[ií]tulo)
    | new\ score | neue\ partitur | ohne\ titel | no\ title | naamloze\ partituur
    | ((work|movement|score)\ )?title | titel | titre | t[ií]tulo | titolo | subtitle | untertitel
    | score | full\ score | partitur | music21(\ fragment)?
    | (composer|komponist|compositeur|compositor|compositore)(\ ?/\ ?\w+)?
    | lyricist | arranger | unknown(\ composer)? | unbekannt | none | null | nan | n/a
    | .*\.(xml|mxl|musicxml|mscz|mscx|mid|midi|krn|mei|abc|sib|musx?|capx?|pdf)
    """,
    re.VERBOSE | re.IGNORECASE,
)


def stated(text: str | None) -> str:
    """The text on one line, or nothing if it is a placeholder such as "Untitled score"."""
    line = " ".join((text or "").split())
    if not any(sign.isalnum() for sign in line) or _PLACEHOLDER.fullmatch(line.strip("[]<>(). ")):
        return ""
    return line


def default_title(file_name: str) -> str:
    """The title of a score whose file states none."""
    return PurePath(file_name.removesuffix(".gz")).stem
