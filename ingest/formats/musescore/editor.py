"""Labels in a MuseScore file: Roman numerals in DCML's syntax, which ms3 reads."""

import re
from collections.abc import Sequence
from fractions import Fraction

from ingest.annotations.in_score import Syntax
from ingest.building.labels import MODEL_COLOURS, FileLabel
from ingest.editing.editor import Movement, XmlEditor
from ingest.editing.stated import Addition, MotifName, NewKey, NewStack, NewSymbol
from ingest.editing.xml_text import tag, text
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.labels import HIDDEN_TEXTS
from ingest.formats.musescore.stated import colour_of, is_derived
from ingest.formats.musescore.timing import C_NATURAL, quarters_at
from ingest.notation.motif_marks import COLOURS as MOTIF_COLOURS
from ingest.notation.stacks import LINE_FIGURE
from scoregraph.theory.symbols import NO_CHORD, parse_symbol, split_symbol

_ROMAN = "1"
_HARMONY_INFO_SINCE = (4, 60)
_PREFIXES = {"bb": "1", "b": "2", "n": "3", "#": "4", "##": "5"}
_KEY = re.compile(r"[A-G][b#]* m(?:aj|in)or")


class MuseScoreEditor(XmlEditor):
    """The labels stand in the first voice. Parts that were extracted from the score get none."""

    syntax: Syntax = "dcml"

    def _add(self, movement: Movement, label: FileLabel) -> None:
        markup = self._numeral(label) if label.kind == "harmony" else _hidden_text(label)
        self._insert(movement, label.ticks, label.place, markup)

    def _add_stated(self, movement: Movement, added: Sequence[Addition]) -> None:
        for new in added:
            if isinstance(new, NewSymbol):
                markup = self._symbol(new)
            elif isinstance(new, NewKey):
                words = tag("text", text(new.text))
                markup = tag("StaffText", _paint(new.colour), tag("placement", "below"), words)
            elif isinstance(new, MotifName):
                words = tag("i", text(new.text)) if new.predicted else text(new.text)
                markup = tag("StaffText", _paint(new.colour), tag("text", words))
            elif isinstance(new, NewStack) and not new.continues:
                markup = _figured_bass(movement, new)
            else:
                continue
            self._insert(movement, new.ticks, new.place, markup)

    def _is_key(self, element: Element) -> bool:
        is_ours = element.tag == "StaffText" and is_derived(element)
        return is_ours and bool(_KEY.fullmatch(text_at(element, "text")))

    def _is_motif_name(self, element: Element) -> bool:
        is_ours = element.tag == "StaffText" and self._colour_of(element) in MOTIF_COLOURS
        return is_ours and text_at(element, "text").startswith("motif ")

    def _colour_of(self, element: Element) -> str:
        return colour_of(element).lower()

    def _set_colour(self, head: Element, colour: str | None) -> None:
        for old in head.findall("color"):
            self._xml.remove(old)
        if colour:
            self._xml.append(head, _paint(colour))

    def _insert(self, movement: Movement, ticks: int, place: tuple[int, int], markup: str) -> None:
        time, anchors = movement.time(ticks), movement.anchors_on_staff(ticks, place)
        anchor = next((a for a in anchors if movement.time_of(a) >= time), anchors[-1])
        # Between notes, MuseScore steps back from the next one, and forward again.
        if wholes := Fraction(time - movement.time_of(anchor)) / 4:
            markup = _location(wholes) + markup + _location(-wholes)
        if anchor.source.tag == "voice":
            self._xml.append(anchor.source, markup)
        else:
            self._xml.insert_before(_first_of_its_group(anchor.source), markup)

    def _remove(self, element: Element) -> None:
        """With the steps there and back that served only this label."""
        self._xml.remove(element)
        steps = [
            step
            for step in (element.getprevious(), element.getnext())
            if step is not None and step.tag == "location" and step not in self._xml.removed
        ]
        if len(steps) == 2 and not sum(quarters_at(s, "fractions") for s in steps):
            for step in steps:
                self._xml.remove(step)

    def _numeral(self, label: FileLabel) -> str:
        name = tag("name", text(label.text))
        if self._has_harmony_info():
            name = tag("harmonyInfo", name)
        return tag("Harmony", tag("harmonyType", _ROMAN), name, _colour(label))

    def _symbol(self, new: NewSymbol) -> str:
        chord, is_new = tag("name", NO_CHORD), self._has_harmony_info()
        if symbol := parse_symbol(new.text):
            suffix = split_symbol(new.text)[1]
            chord = tag("root", text(symbol.root + C_NATURAL))
            chord += tag("name", text(suffix)) if suffix else ""
            if symbol.bass != symbol.root:
                chord += tag("bass" if is_new else "base", text(symbol.bass + C_NATURAL))
        below = tag("placement", "below") if new.beside else ""
        chord = tag("harmonyInfo", chord) if is_new else chord
        return tag("Harmony", chord, _paint(new.colour), below)

    def _has_harmony_info(self) -> bool:
        version = tuple(map(int, re.findall(r"\d{1,4}", self._xml.root.get("version", ""))))
        return version >= _HARMONY_INFO_SINCE


def _figured_bass(movement: Movement, stack: NewStack) -> str:
    """Its lines reach over the later bass notes."""
    time, anchors = movement.time(stack.ticks), movement.anchors_on_staff(stack.ticks, stack.place)
    is_on_note = any(movement.time_of(anchor) == time for anchor in anchors)
    wholes = Fraction(movement.time(stack.end_ticks) - time) / 4
    items = []
    for row in stack.rows:
        figure = "" if row == LINE_FIGURE else row
        sign = figure.rstrip("0123456789")
        has_line = not figure or stack.last_note_ticks > stack.ticks
        parts = [
            tag("brackets", b0=0, b1=0, b2=0, b3=0, b4=0),
            tag("prefix", _PREFIXES[sign]) if sign else "",
            tag("digit", figure.removeprefix(sign)) if figure != sign else "",
            tag("continuationLine", "1") if has_line else "",
        ]
        items.append(tag("FiguredBassItem", *parts))
    return tag(
        "FiguredBass",
        "" if is_on_note else tag("onNote", "0"),
        tag("ticks", f"{wholes.numerator}/{wholes.denominator}"),
        *items,
        _paint(stack.colour),
        tag("placement", "above") if stack.beside else "",
    )


def _first_of_its_group(chord: Element) -> Element:
    """A tuplet or a beam opens directly before its first chord."""
    while (before := chord.getprevious()) is not None and before.tag in ("Tuplet", "Beam"):
        chord = before
    return chord


def _hidden_text(label: FileLabel) -> str:
    words = tag("text", text(HIDDEN_TEXTS[label.kind] + label.text))
    return tag("StaffText", _colour(label), tag("visible", "0"), words)


def _colour(label: FileLabel) -> str:
    return _paint(MODEL_COLOURS[label.row] if label.predicted else None)


def _paint(colour: str | None) -> str:
    if colour is None:
        return ""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return tag("color", r=red, g=green, b=blue, a=255)


def _location(wholes: Fraction) -> str:
    return tag("location", tag("fractions", f"{wholes.numerator}/{wholes.denominator}"))
