"""Our labels on an engraved page.

Verovio cannot stack figures. It is given blind text of each label's size, for which it widens the
measures and keeps clear of notes and other words, and the label is then set in that place.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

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
from ingest.formats.mei.vocabulary import time_stamp
from ingest.notation.analysis_labels import AnalysisLabel
from scoregraph.elements import Element, child
from scoregraph.figures.fonts import text_width
from scoregraph.figures.svg import groups, shape

_BLIND = "|"
_GAP = 110
"""Between two numerals, beside what Verovio leaves."""
_BRACKET = 150
"""So much before a numeral fits into that gap."""
_RECALLED = 0.8
"""The size of a key's name that only recalls it."""
_TALL = "135%"
"""Stacked figures and frames reach above and below plain text."""
_ROWS = {"harmony": 100, "cadence": 120, "form": 140}
"""Each task's rows are numbered from here, and so lie outside the file's own.

Verovio keeps all text with one number side by side, even if it stands on different staves.
"""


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
        lettering, staves = letter(label), measure.signatures.staves
        below = label.kind == "harmony"
        staff = staves[-1] if below else staves[0]
        beat = time_stamp(quarters, measure.signatures.meter(staff)[1])
        row = _ROWS[label.kind] + 3 * label.row
        # The old key's reading of a pivot chord takes a row above, and a pedal point one below.
        rows = [(f"{label.id}-above", row - 1)] if lettering.two_lines else []
        rows.append((label.id, row))
        rows += [(f"{label.id}-below", row + 1)] if lettering.pedal else []
        for name, number in rows:
            harm = child(holder, "harm", xml_id=name, n=number, staff=staff, tstamp=beat)
            harm.set("place", "below" if below else "above")
            _add_blind_text(harm, lettering)
            found[positions[id(measure)]].append(harm)
    return found


def _add_blind_text(harm: Element, lettering: Lettering) -> None:
    """A key's name hangs left of its chord, where Verovio keeps room only for centred text."""
    after = lettering.width - lettering.lead + _GAP
    centred = lettering.lead > _BRACKET
    width = 2 * max(lettering.lead + _GAP, after) if centred else after
    each = text_width(_BLIND) * SIZE * float(_TALL[:-1]) / 100
    blind = _BLIND * math.ceil(width / each)
    child(harm, "rend", blind, fontsize=_TALL, halign="center" if centred else None)


def set_labels(svg: Element, labels: Mapping[str, AnalysisLabel]) -> None:
    """Put each label in the place of its blind text. `labels` has them by their ids."""
    begun = set[int]()
    for group in groups(svg, "harm"):
        name, parent, text = group.get("id", ""), group.getparent(), group.find("{*}text")
        label = labels.get(name.removesuffix("-above").removesuffix("-below"))
        if label is None or parent is None:
            continue
        if name == label.id and text is not None:
            x = float(text.get("x", "0")) - letter(label).lead
            y = float(text.get("y", "0")) - 0.1 * LINE
            letter(label).draw(parent, x, y)
            if label.kind == "harmony" and label.row not in begun:
                begun.add(label.row)
                _recall_key(parent, label, x, y)
        parent.remove(group)


def _recall_key(parent: Element, first: AnalysisLabel, x: float, y: float) -> None:
    """Any system of a figure may come to stand at the top of a page, so each names its key."""
    if first.key and ": " not in first.text.partition(" or ")[0]:
        words = f"({with_signs(first.key)})"
        left = min(x - _GAP - text_width(words) * _RECALLED * SIZE, 0.0)
        group = shape(parent, "g", kind="recalled-key", fill=COLOURS[first.origin])
        draw_words(group, words, left, y, size=_RECALLED)
