"""Our labels on an engraved page.

Verovio cannot stack figures. It is given blind text of each label's size, for which it widens the
measures and keeps clear of notes and other words, and the label is then set in that place.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from lxml import etree

from ingest.drawing.lettering import (
    COLOURS,
    LINE,
    SIZE,
    Lettering,
    draw_words,
    letter,
    with_signs,
)
from ingest.drawing.printed.score import PrintedScore
from ingest.drawing.printed.timing import PrintedMeasure
from ingest.formats.mei.vocabulary import time_stamp
from ingest.notation.analysis_labels import AnalysisLabel
from ingest.notation.sheet import head_id
from scoregraph.elements import XML_ID, Element, child
from scoregraph.errors import InputError
from scoregraph.figures.fonts import text_width
from scoregraph.figures.svg import groups, shape
from scoregraph.theory.symbols import transposed_symbol

_MOST_FIFTHS = 7
_BLIND = "|"
_GAP = 110
"""Between two numerals, beside what Verovio leaves."""
_BRACKET = 150
"""So much before a numeral fits into that gap."""
_RECALLED = 0.8
"""The size of a key's name that only recalls it."""
_TALL = "135%"
"""Stacked figures and frames reach above and below plain text."""
_LOW = "106%"
"""For one figure of a figured bass, and for a role's initial."""
_LIFT = {"figures": -20.0, "role": -60.0, "symbols": 0.0}
"""How far a label stands above the baseline of its blind text, where not as a numeral does."""
_ROWS = [
    ("cadence", "role"), ("motifs", "motifs"), ("figures", "figures"), ("symbols", "symbols"),
    ("harmony", "figures"), ("harmony", "symbols"), ("harmony", "harmony"), ("keys", "keys"),
    ("cadence", "cadence"), ("form", "form"),
]  # fmt: skip
"""Each task and look, from the staff outwards."""
_MARGIN_ROW = 18
"""A low row under all figures, which keeps the next labels away."""
_ROWS_APART = "+"
"""Follows a label's id in that of its blind text in another row."""


def at_written_pitch(printed: PrintedScore, labels: Sequence[AnalysisLabel]) -> list[AnalysisLabel]:
    """Chord symbols are stored as they sound, and their staff may be of a transposing part."""
    staff = next(printed.definition.iter("staffDef"))
    try:
        fifths = 7 * int(staff.get("trans.semi", 0)) - 12 * int(staff.get("trans.diat", 0))
        # A file that gives only one of the two has not said how to spell.
        fifths = fifths if abs(fifths) <= _MOST_FIFTHS else 0
        return [
            replace(x, text=transposed_symbol(x.text, -fifths)) if x.look == "symbols" else x
            for x in labels
        ]
    except (ValueError, InputError):
        return list(labels)


def label_elements(
    printed: PrintedScore, shown: range, labels: Sequence[AnalysisLabel], ticks_per_quarter: int
) -> dict[int, list[Element]]:
    """The blind text as MEI, by the position of its printed measure."""
    positions = {id(printed.measures[position]): position for position in shown}
    found: dict[int, list[Element]] = defaultdict(list)
    holder = etree.Element("measure")
    for label in labels:
        measure, quarters = printed.place_of(label.ticks, ticks_per_quarter)
        if id(measure) not in positions:
            continue
        lettering, staff = letter(label), _staff_of(label, measure)
        beat = time_stamp(quarters, measure.signatures.meter(staff)[1])
        first = _first_row(label, measure.signatures.staves.index(staff))
        for number, name in _rows_of(lettering).items():
            harm = child(holder, "harm", xml_id=name, n=first + number, staff=staff, tstamp=beat)
            harm.set("place", "below" if label.below else "above")
            _add_blind_text(harm, lettering, _blind_size(label, number))
            found[positions[id(measure)]].append(harm)
    # Verovio gives the room nearest the staff to what comes first.
    return {at: sorted(own, key=lambda harm: int(harm.get("n", 0))) for at, own in found.items()}


def _first_row(label: AnalysisLabel, staff_position: int) -> int:
    """Verovio keeps all text with one number side by side, even if it stands on different staves.

    Higher numbers lie further out, and ours outside the file's own.
    """
    own = label.row if label.note is None else staff_position
    first = 2000 * (1 + _ROWS.index((label.kind, label.look))) + 20 * own
    # Two motifs may start on one note.
    return first + label.row if label.kind == "motifs" else first


def _rows_of(lettering: Lettering) -> dict[int, str]:
    """The ids of a label's blind texts, by how many rows they lie below its baseline.

    The old key's reading of a pivot chord takes a row above, and a pedal point one below.
    """
    label = lettering.label
    below = max(len(label.stack) - 1, int(lettering.pedal))
    rows = range(-int(lettering.two_lines), below + 1)
    margin = [_MARGIN_ROW] if label.stack else []
    return {row: f"{label.id}{_ROWS_APART}{row}" if row else label.id for row in (*rows, *margin)}


def _blind_size(label: AnalysisLabel, row: int) -> str:
    if row == _MARGIN_ROW:
        return "45%"
    return _LOW if label.look in ("figures", "role", "motifs") else _TALL


def _staff_of(label: AnalysisLabel, measure: PrintedMeasure) -> str:
    """That of its note, if it has one that is drawn here, and else an outer one."""
    staves = measure.signatures.staves
    if label.note is not None:
        name = head_id(label.note, 0)
        for head in measure.element.iter("note"):
            if head.get(XML_ID, "").partition("-")[0] == name:
                own = next((x.get("n") for x in head.iterancestors("staff")), None)
                if own in staves:
                    return own
    return staves[-1] if label.below else staves[0]


def _add_blind_text(harm: Element, lettering: Lettering, size: str) -> None:
    """A key's name hangs left of its chord, where Verovio keeps room only for centred text."""
    after = lettering.width - lettering.lead + _GAP
    centred = lettering.lead > _BRACKET
    width = 2 * max(lettering.lead + _GAP, after) if centred else after
    each = text_width(_BLIND) * SIZE * float(size[:-1]) / 100
    blind = _BLIND * math.ceil(width / each)
    child(harm, "rend", blind, fontsize=size, halign="center" if centred else None)


def set_labels(svg: Element, labels: Mapping[str, AnalysisLabel]) -> None:
    """Put each label in the place of its blind text. `labels` has them by their ids."""
    begun, lines = set[int](), _Lines()
    for group in groups(svg, "harm"):
        name, parent, text = group.get("id", ""), group.getparent(), group.find("{*}text")
        label = labels.get(name.partition(_ROWS_APART)[0])
        if label is None or parent is None:
            continue
        if name == label.id and text is not None:
            x = float(text.get("x", "0")) - letter(label).lead
            y = float(text.get("y", "0")) - _LIFT.get(label.look, 0.1 * LINE)
            drawn = letter(label).draw(parent, x, y)
            if label.stack:
                lines.add(label, drawn, x, y)
            if label.look == "harmony" and label.row not in begun:
                begun.add(label.row)
                _recall_key(parent, label, x, y)
        parent.remove(group)


class _Lines:
    """Draws each continuation line from the stack before, or a short one at a system's start."""

    def __init__(self) -> None:
        self._ends: dict[tuple[str, int, float], float] = {}

    def add(self, label: AnalysisLabel, group: Element, x: float, y: float) -> None:
        """For stacks from left to right. Those of one system and staff have the same `y`."""
        lettering, row = letter(label), (label.kind, label.row, y)
        lettering.draw_lines(group, self._ends.get(row, x - _GAP), x, y)
        self._ends[row] = x + lettering.width + (0 if label.part_of else _GAP / 2)


def _recall_key(parent: Element, first: AnalysisLabel, x: float, y: float) -> None:
    """Any system of a figure may come to stand at the top of a page, so each names its key."""
    if first.key and ": " not in first.text.partition(" or ")[0]:
        words = f"({with_signs(first.key)})"
        left = min(x - _GAP - text_width(words) * _RECALLED * SIZE, 0.0)
        group = shape(parent, "g", kind="recalled-key", fill=COLOURS[first.origin])
        draw_words(group, words, left, y, size=_RECALLED)
