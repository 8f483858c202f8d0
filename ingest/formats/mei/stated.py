"""The figures and chord symbols of MEI's `<harm>`s."""

import re
from collections.abc import Mapping
from fractions import Fraction

from ingest.building.draft import Draft, Sign, Time
from ingest.building.figure_text import parse_row
from ingest.building.stated import BAD_FIGURES, Row, Stated, StatedFigures, StatedSymbol
from ingest.files.xml import Element
from ingest.formats.mei.definitions import stamp_position
from ingest.formats.mei.vocabulary import END_STAMP, value_quarters
from scoregraph.errors import InputError

_ACCIDENTALS = {"accidentalFlat": "b", "accidentalNatural": "n", "accidentalSharp": "#"}
_BARE_FIGURES = re.compile(r"[\d#bn♭♮♯+\\_ ]+")


def stated_harmony(harm: Element, draft: Draft, at: Sign, transposition: int) -> Stated | None:
    """What a `<harm>` that is no analysis says, at the time and the place of a blank sign."""
    text, figures = _text(harm), harm.findall(".//f")
    has_line = harm.get("extender") == "true"
    looks_like_figures = _BARE_FIGURES.fullmatch(text) if text else has_line
    if harm.find(".//fb") is None and not looks_like_figures:
        symbol = StatedSymbol(bar=at.bar, position=at.position, place=at.place[:2], text=text)
        symbol.transposition = transposition
        return symbol if text else None
    stack = StatedFigures(bar=at.bar, position=at.position, place=at.place[:2], rows=())
    try:
        if figures:
            stack.rows = tuple(_row(figure, has_line=has_line) for figure in figures)
        else:
            stack.rows = tuple(parse_row(word, line=has_line) for word in text.split() or [""])
    except InputError:
        draft.remark(BAD_FIGURES, at.bar)
    return stack


def _row(figure: Element, *, has_line: bool) -> Row:
    """`has_line` is what its `<harm>` says for all figures."""
    if extender := figure.get("extender"):
        has_line = extender == "true"
    elif figure.get("tstamp2") or figure.get("endid"):
        has_line = True
    # A space before an accidental that ends the figure only comes from the file's layout.
    return parse_row(re.sub(r" (?=\D$)", "", _text(figure)), line=has_line)


def _text(element: Element) -> str:
    """With the accidentals that are given as glyphs."""
    pieces = [element.text or ""]
    for inner in element:
        pieces += [_glyph(inner) if inner.tag == "symbol" else _text(inner), inner.tail or ""]
    return " ".join("".join(pieces).split())


def _glyph(symbol: Element) -> str:
    """One that is not known makes its label unreadable."""
    if code := re.fullmatch(r"(?:U\+|#x)([0-9A-Fa-f]{4,5})", symbol.get("glyph.num", "")):
        return chr(int(code[1], 16))
    return _ACCIDENTALS.get(symbol.get("glyph.name", ""), "?")


def set_line_lengths(draft: Draft, places: Mapping[str, Sign]) -> None:
    """Once all measures are read: a line ends with the note at its `endid` or its `tstamp2`."""
    lined = [
        found
        for found in draft.stated
        if isinstance(found, StatedFigures) and found.source is not None
        and any(row.line for row in found.rows)
    ]  # fmt: skip
    starts, meters = (draft.starts(), draft.meters()) if lined else ([], [])
    for stack in lined:
        start, ends = starts[stack.bar] + stack.position, list[Time]()
        for element in stack.source.iter("harm", "f"):
            if sign := places.get(element.get("endid", "").lstrip("#")):
                ends.append(starts[sign.bar] + sign.position)
            elif stamp := END_STAMP.fullmatch(element.get("tstamp2", "")):
                bar = min(stack.bar + int(stamp[1] or 0), len(meters) - 1)
                ends.append(starts[bar] + stamp_position(stamp[2], meters[bar]))
            elif length := _duration(element):
                ends.append(start + length - min(length, Fraction(1, 48)))
        if ends:
            stack.line_length, stack.line_takes_note = max(ends) - start, True


def _duration(element: Element) -> Fraction:
    try:
        values = (value_quarters(name, 0) for name in element.get("dur", "").split())
        return sum(values, Fraction(0))
    except InputError:
        return Fraction(0)
