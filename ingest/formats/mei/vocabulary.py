"""MEI's words for note values, pitches, signatures and times, to read and to write."""

import re
from fractions import Fraction
from functools import lru_cache

from lxml import etree

from ingest.building.values import dotted
from scoregraph.elements import Element, child
from scoregraph.errors import InputError
from scoregraph.theory.pitch import octave_of, step_of

ALTERS = {
    "n": 0, "s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "xs": 3, "sx": 3, "ts": 3, "tf": -3,
    "ns": 1, "nf": -1,
}  # fmt: skip
ACCIDENTALS = {ALTERS[name]: name for name in ("tf", "ff", "f", "n", "s", "x", "ts")}
"""The usual sign for each alteration."""
ARTICULATIONS = {
    "accent": "acc", "staccato": "stacc", "staccatissimo": "stacciss", "strong-accent": "marc",
    "tenuto": "ten", "spiccato": "spicc",
}  # fmt: skip
"""By their names in MusicXML."""
EVENTS = ("note", "chord", "rest", "space")
"""The elements that have a note value."""
END_STAMP = re.compile(r"(?:(\d{1,6})m\s*\+\s*)?(\d{1,6}(?:\.\d{0,20})?)")
"""A `tstamp2`: how many measures ahead, and on which beat."""

_LONG_VALUES = {"breve": Fraction(8), "long": Fraction(16), "maxima": Fraction(32)}
_LONG_NAMES = {quarters: name for name, quarters in _LONG_VALUES.items()}


def mei_document(version: str = "5.1") -> tuple[Element, Element]:
    """An empty document, and the `<mdiv>` for its score."""
    root = etree.Element("mei", xmlns="http://www.music-encoding.org/ns/mei", meiversion=version)
    return root, child(child(child(root, "music"), "body"), "mdiv")


@lru_cache(maxsize=256)
def value_quarters(name: str, dots: int) -> Fraction:
    """The length of a `dur` such as `8` or `breve`."""
    if name not in _LONG_VALUES and not (len(name) <= 4 and name.strip("0").isdecimal()):
        raise InputError(f"{name[:20]!r} is not a note value.")
    return dotted(_LONG_VALUES.get(name) or Fraction(4, int(name)), dots)


def value_name(quarters: Fraction) -> str:
    """The `dur` of a note value without dots."""
    return _LONG_NAMES.get(quarters) or str(4 / quarters)


def pitch_attributes(tpc: int, midi: int) -> dict[str, str]:
    """A note's letter and octave."""
    return {"pname": step_of(tpc).lower(), "oct": str(max(octave_of(tpc, midi), 0))}


def key_signature(fifths: int) -> str:
    """Such as `3f`."""
    return f"{abs(fifths)}{'s' if fifths > 0 else 'f'}" if fifths else "0"


def time_stamp(quarters: float | Fraction, unit: int) -> str:
    """The `tstamp` of a time in its measure. `unit` is the time signature's lower number."""
    return f"{float(1 + quarters * unit / 4):.6g}"


def repeated_measures(sign: Element) -> int:
    """For how many measures a repeat sign stands. 0 for any other element."""
    if sign.tag == "multiRpt":
        return int(count) if re.fullmatch(r"\d{1,3}", count := sign.get("num", "")) else 2
    return {"mRpt": 1, "mRpt2": 2}.get(sign.tag, 0)


def repeat_sign(layer: Element, measures: int) -> None:
    """Add the sign that stands for so many measures. With 0, a measure is covered by another's."""
    tag = {0: "mSpace", 1: "mRpt", 2: "mRpt2"}.get(measures, "multiRpt")
    child(layer, tag, num=measures if measures > 2 else None)


def measure_around(element: Element) -> Element | None:
    """`None` for an element between measures, and for a measure itself."""
    return next(element.iterancestors("measure"), None)
