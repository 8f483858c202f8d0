"""Measures of a printed score with their labels, as SVG: one page, or system by system."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

from ingest.drawing.engraving import Engraver
from ingest.drawing.printed.labelling import at_written_pitch, label_elements, set_labels
from ingest.drawing.printed.passage import Break, passage_mei, with_context
from ingest.drawing.printed.score import PrintedScore
from ingest.drawing.printed.systems import break_systems
from ingest.notation.analysis_labels import AnalysisLabel
from scoregraph.elements import Element
from scoregraph.errors import InputError
from scoregraph.figures.svg import MARGINS, UNITS, groups, parse_svg, parse_unchecked

_CLEF, _ACCIDENTAL = 800, 200
"""The room that each takes at the start of a system."""
_FULL_ENOUGH = 0.6
"""A passage that fills this much of a single system is stretched to the page's width."""
_MOST_WIDENED = 2
"""A page grows to hold its widest measure, but a cadenza must not make all else tiny."""
_LINES_AND_CURVES = ("slur", "phrase", "hairpin", "pedal", "octave", "bracketSpan")
"""They are slow to lay out, and hardly make a measure wider."""
_MEASURES_AT_ONCE, _SYSTEMS_AT_ONCE = 40, 10
"""Verovio's time grows faster than the music, so it is given a long passage bit by bit."""


@dataclass(frozen=True)
class _Layout:
    """How a passage is broken into systems."""

    printed: PrintedScore
    labels: Mapping[str, AnalysisLabel]
    """By their ids."""
    blind: Mapping[int, Sequence[Element]]
    """What keeps the labels' places, by the position of its measure."""
    whole: range
    """The positions of its printed measures."""
    widths: dict[range, int]
    """Those of each system's measures, with the width of the page that it needs."""
    justified: bool


def engrave(
    engraver: Engraver,
    printed: PrintedScore,
    ticks_per_quarter: int,
    span: tuple[int, int],
    labels: Sequence[AnalysisLabel],
    width: int,
    *,
    by_system: bool,
) -> list[Element]:
    """The measures between two times in ticks. `width` is in tenths of a millimetre.

    They are one drawing, or `by_system` one for each, so that a page of paper can end between two.
    """
    if not (shown := printed.between(*span)):
        raise InputError("Verovio finds fewer measures in it.")
    labels = at_written_pitch(printed, labels)
    blind = label_elements(printed, shown, labels, ticks_per_quarter)
    indent, widths = _natural_widths(engraver, printed, shown, blind)
    accidentals = max(printed.measures[at].signatures.most_accidentals for at in shown)
    short_names = indent / 2 if printed.definition.find(".//labelAbbr") is not None else 0
    later_indent = short_names + _CLEF + _ACCIDENTAL * accidentals
    # Verovio would squeeze a measure that is wider than the page until its labels collide.
    alone = [indent + widths[0], *(later_indent + own for own in widths[1:])]
    needed = [math.ceil(own / UNITS) + sum(MARGINS) for own in alone]
    needed = [min(max(own, width), _MOST_WIDENED * width) for own in needed]
    if not by_system:
        width = max(needed)
    room = (width - sum(MARGINS)) * UNITS
    counts = break_systems(widths, room - indent, room - later_indent)
    systems = {
        shown[first:last]: max(width, *needed[first:last])
        for first, last in pairwise(accumulate(counts, initial=0))
    }
    justified = len(systems) > 1 or indent + sum(widths) > _FULL_ENOUGH * room
    layout = _Layout(
        printed, {label.id: label for label in labels}, blind, shown, systems, justified
    )
    if by_system:
        return _engrave_systems(engraver, layout)
    return _engrave(engraver, layout, list(systems), {own.start: "system" for own in systems})


def _engrave_systems(engraver: Engraver, layout: _Layout) -> list[Element]:
    drawn = []
    for _, equally_wide in groupby(layout.widths, key=layout.widths.get):
        run = list(equally_wide)
        for first in range(0, len(run), _SYSTEMS_AT_ONCE):
            systems = run[first : first + _SYSTEMS_AT_ONCE]
            borders = [*(system.start for system in systems), systems[-1].stop]
            drawn += _engrave(engraver, layout, systems, dict.fromkeys(borders, "page"))
    return drawn


def _engrave(
    engraver: Engraver, layout: _Layout, systems: Sequence[range], breaks: dict[int, Break]
) -> list[Element]:
    """The measures around the systems go on pages of their own, which are not drawn.

    A slur that leaves the systems is then drawn as at the end of any page.
    """
    whole, shown = layout.whole, range(systems[0].start, systems[-1].stop)
    context = with_context(layout.printed, shown)
    # With a measure on each side, a change of key or meter at the border is drawn and announced.
    context = range(
        min(context.start, max(shown.start - 1, whole.start)),
        max(context.stop, min(shown.stop + 1, whole.stop)),
    )
    breaks = breaks | {whole.start: "movement", whole.stop: "movement"}
    tops = [at for at in context if at == context.start or breaks.get(at, "system") != "system"]
    texts = engraver.engrave_pages(
        passage_mei(layout.printed, context, layout.blind, breaks),
        [number for number, top in enumerate(tops, 1) if top in shown],
        {
            "breaks": "encoded",
            "mdivAll": True,
            "minLastJustification": 0.0,
            "noJustification": not layout.justified,
            "pageWidth": layout.widths[systems[0]],
        },
    )
    pages = [parse_svg(_with_own_ids(text, number)) for number, text in enumerate(texts)]
    if sum(len(groups(page, "measure")) for page in pages) != len(shown):
        raise InputError("these measures are too many for one page.")
    for page in pages:
        set_labels(page, layout.labels)
    if not layout.justified:
        left, own = _measure_widths(pages[0])
        pages[0].set("data-music-width", str(round((left + sum(own)) / UNITS) + sum(MARGINS)))
    return pages


def _with_own_ids(text: str, number: int) -> str:
    """The ids of a page and of its glyphs end in the document's, which its other pages share."""
    found = re.search(r'<svg[^>]* id="(\w+)"', text)
    return text.replace(found[1], f"{found[1]}p{number}") if found and number else text


def _natural_widths(
    engraver: Engraver, printed: PrintedScore, shown: range, blind: Mapping[int, Sequence[Element]]
) -> tuple[float, list[float]]:
    """Where the staves begin, and how wide each measure is on one endless system."""
    indents, widths = [], []
    for first in shown[::_MEASURES_AT_ONCE]:
        # The first measure of a system has the clef in it, so the one before takes that place.
        run = range(max(first - 1, shown.start), min(first + _MEASURES_AT_ONCE, shown.stop))
        bare = passage_mei(printed, run, blind, {}, without=_LINES_AND_CURVES)
        line = engraver.engrave(bare, {"breaks": "none", "smuflTextFont": "none"})
        indent, own = _measure_widths(parse_unchecked(line))
        if len(own) != len(run):
            raise InputError("Verovio leaves some of its measures out.")
        indents.append(indent)
        widths += own[first - run.start :]
    return indents[0], widths


def _measure_widths(svg: Element) -> tuple[float, list[float]]:
    """Where the staves begin, and the width of each measure by its top line."""
    spans = []
    for measure in groups(svg, "measure"):
        line = measure.find("{*}g[@class='staff']/{*}path")
        numbers = [] if line is None else re.findall(r"-?\d+", line.get("d", ""))
        spans.append((float(numbers[0]), float(numbers[2])) if numbers else (0.0, 0.0))
    return spans[0][0] if spans else 0.0, [end - start for start, end in spans]
