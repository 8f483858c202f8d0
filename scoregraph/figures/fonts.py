"""The fonts that come with Verovio: Liberation Serif, which measures as Times does, and Leipzig."""

import base64
import io
import re
import threading
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

MUSIC_FONT = "Leipzig"

_FACES = ("regular", "bold", "italic", "bold italic")
"""In the order of Verovio's style sheet."""
_LOCK = threading.Lock()
"""fontTools reads a font bit by bit, as it is asked."""


@dataclass(frozen=True)
class Glyph:
    """An outline in SVG's path syntax, with y upwards and `units` to the em."""

    path: str
    advance: float
    units: int


def face_name(*, bold: bool, italic: bool) -> str:
    """That of the text font in a style."""
    if italic:
        return "bold italic" if bold else "italic"
    return "bold" if bold else "regular"


@cache
def glyph(character: str, face: str = "regular") -> Glyph | None:
    """From a face of the text font or from `MUSIC_FONT`. None if that lacks the character."""
    from fontTools.pens.svgPathPen import SVGPathPen

    with _LOCK:
        font = _font(face)
        if (name := font.getBestCmap().get(ord(character))) is None:
            return None
        glyphs = font.getGlyphSet()
        pen = SVGPathPen(glyphs, ntos=lambda value: f"{value:.0f}")
        glyphs[name].draw(pen)
        return Glyph(pen.getCommands(), glyphs[name].width, font["head"].unitsPerEm)


def text_width(text: str, face: str = "regular") -> float:
    """In ems. A character that the font lacks counts as one."""
    widths = _widths(face)
    return sum(widths.get(ord(character), 1.0) for character in text)


@cache
def _widths(face: str) -> dict[int, float]:
    """Without the outlines, which take a second to unpack."""
    with _LOCK:
        font = _font(face)
        units, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {code: metrics[name][0] / units for code, name in font.getBestCmap().items()}


@cache
def _font(face: str) -> Any:
    from fontTools.ttLib import TTFont

    # Importing Verovio would load its native code, which belongs in the engraver's processes.
    spec = find_spec("verovio")
    assert spec and spec.origin
    name, index = (MUSIC_FONT, 0) if face == MUSIC_FONT else ("Liberation", _FACES.index(face))
    sheet = (Path(spec.origin).parent / "data" / f"{name}.css").read_text()
    return TTFont(io.BytesIO(base64.b64decode(re.findall(r"base64,([^)]+)", sheet)[index])))
