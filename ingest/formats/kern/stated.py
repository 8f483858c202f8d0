"""Humdrum's spines of figures and of chord symbols."""

import html
import re

from ingest.building.figure_text import parse_row
from ingest.building.stated import Row
from ingest.formats.musicxml.stated import SUFFIXES
from scoregraph.theory.changes import scale_tone
from scoregraph.theory.pitch import Key, class_name, parse_class
from scoregraph.theory.symbols import NO_CHORD

FIGURE_SPINES = ("**fb", "**fba", "**Bnum")
SYMBOL_SPINES = ("**mxhm", "**jazz", "**harte")

_STYLES = re.compile(r"[rKkiIjJxX;]")
"""Which side an accidental is on, editorial brackets, and hidden or empty places."""
_NOTE = r"[A-G](?:#{1,2}|-{1,2}|b{1,2})?"
_MXHM = re.compile(rf"({_NOTE})(?: +([A-Za-z][\w-]*))?([^/]*?)(?:/({_NOTE}))?((?:[ (].*)?)")
_JAZZ = re.compile(rf"[\d.%]*({_NOTE}):?(.*?)(?:/({_NOTE}))?(?:\([A-G].*\))?;?")
_HARTE = re.compile(rf"({_NOTE})(?::(\w*))?(?:\((.*)\))?(?:/([#b]?)(\d+))?")
_HARTE_SUFFIXES = {"maj": "", "min": "m", "hdim7": "m7b5", "min7": "m7", "1": "5(no5)"}


def figure_rows(token: str) -> tuple[Row, ...]:
    """Such as `6 -5`, `#4|`, `6_` or `5 4:3`."""
    words = (_STYLES.sub("", word) for word in token.split())
    return tuple(parse_row(word.replace("-", "b").replace(":", "-")) for word in words)


def symbol_of(token: str, spine: str) -> str:
    """The token as a chord symbol is printed. One that is not understood stays as it is."""
    token = html.unescape(token).strip()
    if spine == "**harte":
        return _harte(token)
    return _jazz(token) if spine == "**jazz" else _mxhm(token)


def _mxhm(token: str) -> str:
    """Such as `B- minor-seventh/F`, in the kinds of MusicXML."""
    if token.split()[-1:] == ["none"]:
        return NO_CHORD
    if not (found := _MXHM.fullmatch(token)):
        return token
    root, kind, changes, bass, later = found.groups("")
    changes = (changes + later).replace("subtract", "no").replace("alter", "").strip(" ()")
    suffix = SUFFIXES.get(kind, kind) + (f"({changes})" if changes and kind else changes)
    return _joined(root, suffix, bass)


def _jazz(token: str) -> str:
    """Such as `2B-:min7/F`. A substitute in parentheses does not count."""
    if token.strip("0123456789.%;") == "r":
        return NO_CHORD
    if not (found := _JAZZ.fullmatch(token)):
        return token
    root, suffix, bass = found.groups("")
    return _joined(root, re.sub("^h7?", "m7b5", suffix.replace(":", "")), bass)


def _harte(token: str) -> str:
    """Such as `Bb:min7(9)/5`, whose bass and added notes are degrees of the root's major scale."""
    if token == "N":
        return NO_CHORD
    if not (found := _HARTE.fullmatch(token)):
        return token
    root, kind, degrees, sign, bass = found.groups("")
    changes = [_harte_change(x.strip()) for x in degrees.split(",") if x.strip() not in ("", "1")]
    suffix = _HARTE_SUFFIXES.get(kind, kind)
    if degrees and not kind:
        suffix, changes = "5", ["no5", *changes]
    if bass:
        tonic = parse_class(root)
        degree = scale_tone(tonic, int(bass[:3]), Key(tonic))
        bass = class_name(degree + {"#": 7, "b": -7}.get(sign, 0))
    return _joined(root, suffix + (f"({','.join(changes)})" if changes else ""), bass)


def _harte_change(degree: str) -> str:
    if degree.startswith("*"):
        return "no" + degree.lstrip("*#b")
    return "add" + {"7": "#7", "b7": "7", "bb7": "b7"}.get(degree, degree)


def _joined(root: str, suffix: str, bass: str) -> str:
    root, bass = root.replace("-", "b"), bass.replace("-", "b")
    return root + suffix + (f"/{bass}" if bass not in ("", root) else "")
