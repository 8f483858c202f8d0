"""MuseScore's `<FiguredBass>`, and the chord symbol of a `<Harmony>`."""

from fractions import Fraction

from ingest.building.figure_text import parse_row
from ingest.building.labels import row_of_colour
from ingest.building.stated import DERIVED_COLOUR, Row
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.timing import C_NATURAL, quarters_at
from scoregraph.errors import InputError
from scoregraph.theory.pitch import class_name

_SIGNS = {"1": "bb", "2": "b", "3": "n", "4": "#", "5": "##", "6": "+", "7": "\\", "8": "/"}
_NAMES = range(-1, 34)
"""MuseScore's numbers from F double flat to B double sharp."""
NASHVILLE = "2"
"""Its `<harmonyType>`."""


def colour_of(element: Element) -> str:
    """Such as `#3B5BA9`, or an empty text."""
    if (colour := element.find("color")) is None:
        return ""
    return "#" + "".join(f"{int(colour.get(part, 0)):02X}" for part in "rgb")


def is_derived(element: Element) -> bool:
    """Whether a `<Harmony>` or a `<FiguredBass>` is marked as showing an analysis."""
    colour = colour_of(element)
    return colour == DERIVED_COLOUR or row_of_colour(colour) is not None


def figure_rows(figured_bass: Element) -> tuple[Row, ...]:
    """From the top down. What MuseScore has not understood it keeps as lines of text."""
    if items := figured_bass.findall("FiguredBassItem"):
        return tuple(map(_row, items))
    lines = str(figured_bass.xpath("string(text)"))
    return tuple(parse_row(line.replace("h", "n")) for line in lines.splitlines())


def _row(item: Element) -> Row:
    prefix, suffix = (_SIGNS.get(text_at(item, end), "") for end in ("prefix", "suffix"))
    digit = text_at(item, "digit").replace("-1", "")
    has_line = text_at(item, "continuationLine") not in ("", "0")
    return parse_row(prefix + digit + suffix, line=has_line)


def figure_length(figured_bass: Element) -> Fraction:
    """In quarters. The first releases of MuseScore 3 counted 480 to each."""
    ticks = text_at(figured_bass, "ticks")
    return number(ticks) / 480 if ticks.isdecimal() else quarters_at(figured_bass, "ticks")


def harmony_symbol(harmony: Element) -> str:
    """As it is printed. Since MuseScore 4.6, its parts stand in a `<harmonyInfo>`."""
    info = harmony.find("harmonyInfo")
    info = harmony if info is None else info
    root, bass = (_note_name(text_at(info, *tags)) for tags in (["root"], ["base", "bass"]))
    name = text_at(info, "name").removeprefix("=")
    if root and not name and text_at(info, "extension") not in ("", "0", "1"):
        raise InputError("the chord has only a number in a list that the file does not have.")
    # In MuseScore's chord names, these letters stand for the triangle and the slashed circle.
    name = {"t": "Δ", "0": "ø"}.get(name[:1], name[:1]) + name[1:] if root else name
    return root + (f"({name})" if root and name[:1] in ("b", "#") else name) + (bass and f"/{bass}")


def _note_name(tpc: str) -> str:
    return class_name(int(tpc) - C_NATURAL) if tpc and int(tpc) in _NAMES else ""
