"""The lines under a drawing: how it was made, and what the styles of its labels mean."""

import textwrap
from collections.abc import Collection, Sequence

from ingest.drawing.lettering import COLOURS
from scoregraph.elements import Element
from scoregraph.figures.fonts import face_name, text_width
from scoregraph.figures.svg import MARGINS, UNITS, groups, resize, shape, size_of
from scoregraph.model.analysis import CADENCE_ROLES

GREY = "#57524b"

_SIZE, _LINE = 300, 420
_CREDIT_SIZE, _CREDIT_LINE = 220, 300


def add_notice(svg: Element, notice: str) -> None:
    """A sentence above the music, where a reader meets it first."""
    width, height = size_of(svg)
    columns = int((width - sum(MARGINS)) * UNITS / (0.45 * _SIZE))
    lines = textwrap.wrap(notice, max(columns, 20))
    (margin,) = groups(svg, "page-margin")
    room = len(lines) * _LINE + 100
    margin.set("transform", f"{margin.get('transform')} translate(0, {room})")
    group = shape(margin, "g", kind="drawing-notice", fill=GREY, font_size=_SIZE)
    for index, line in enumerate(lines):
        shape(group, "text", f"{line} ", x=0, y=_SIZE + index * _LINE - room)
    resize(svg, width, height + room / UNITS)


def add_credits(svg: Element, sentences: Sequence[str]) -> None:
    """Small print under a figure: whose its labels are, and the score's licence and credit."""
    if not sentences:
        return
    width, height = size_of(svg)
    columns = int((width - sum(MARGINS)) * UNITS / (0.48 * _CREDIT_SIZE))
    text = " ".join(sentence.removesuffix(".") + "." for sentence in sentences)
    lines = textwrap.wrap(text, max(columns, 20))
    inner = svg.findall("{*}svg")[0]
    group = shape(inner, "g", kind="drawing-credits", fill=GREY, font_size=_CREDIT_SIZE)
    # In a file the letters become outlines, and this stays text.
    shape(group, "desc", text)
    for index, line in enumerate(lines, 1):
        y = height * UNITS + index * _CREDIT_LINE
        shape(group, "text", f"{line} ", x=MARGINS[0] * UNITS, y=y)
    resize(svg, width, height + (len(lines) + 0.5) * _CREDIT_LINE / UNITS)


def add_legend(svg: Element, origins: Collection[str], roles: Collection[str] = ()) -> None:
    """Each origin's name in the style of its labels, unless all of them are an annotator's.

    `roles` are the initials that mark the voices of modal cadences.
    """
    if not set(origins) - {"annotated"} and not roles:
        return
    width, height = size_of(svg)
    x, y = float(MARGINS[0] * UNITS), height * UNITS + _SIZE
    group = shape(svg.findall("{*}svg")[0], "g", kind="drawing-legend", font_size=_SIZE)
    shape(group, "text", "Labels:", x=x, y=y, fill=GREY)
    x += (text_width("Labels:") + 0.8) * _SIZE
    for origin in (origin for origin in COLOURS if origin in origins):
        bold, italic = origin == "corrected", origin == "predicted"
        length = text_width(origin, face_name(bold=bold, italic=italic)) * _SIZE
        style = {
            "font_weight": "bold" if bold else None,
            "font_style": "italic" if italic else None,
        }
        shape(group, "text", origin, x=x, y=y, fill=COLOURS[origin], **style)
        if bold:
            box = {"x": x - 50, "y": y - _SIZE + 20, "width": length + 100, "height": _SIZE + 70}
            line = {"color": COLOURS[origin], "stroke": "currentColor", "stroke_width": 14}
            shape(group, "rect", **box, **line, rx=40, fill="none")
        x += length + 0.9 * _SIZE
    if named := [f"{role[0].upper()} {role}" for role in CADENCE_ROLES if role[0].upper() in roles]:
        words = f"Voices: {', '.join(named)}"
        shape(group, "text", words, x=x + _SIZE, y=y, fill=GREY)
        x += (text_width(words) + 2) * _SIZE
    resize(svg, max(width, x / UNITS), height + (_LINE + 60) / UNITS)
