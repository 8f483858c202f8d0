"""Any run of measures as one SVG drawing."""

from collections.abc import Sequence

from lxml import etree

from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score
from scoregraph.notation.engraving import Engraver
from scoregraph.writers.mei import to_mei

_MEASURES_PER_PAGE = 48
"""Verovio's pages have a greatest height, which this many measures of an orchestra stay within."""


def draw(score: Score, layers: Sequence[Analysis], bars: range, width: int) -> str:
    """`bars` are positions of measures, and `width` is in tenths of a millimetre."""
    starts = range(0, len(bars), _MEASURES_PER_PAGE)
    with Engraver() as engraver:
        pages = [
            engraver.engrave(
                to_mei(score, layers, bars[start : start + _MEASURES_PER_PAGE]), width=width
            )
            for start in starts
        ]
    return _stacked(pages, width)


def _stacked(pages: Sequence[str], width: int) -> str:
    """One below the other on white, since black notes vanish in a dark notebook."""
    namespace = "http://www.w3.org/2000/svg"
    root = etree.fromstring(f'<svg xmlns="{namespace}"/>')
    etree.SubElement(root, f"{{{namespace}}}rect", width="100%", height="100%", fill="white")
    top = 0.0
    for page in map(etree.fromstring, map(str.encode, pages)):
        height = float(str(page.get("viewBox")).split()[-1])
        page.attrib.update({"y": f"{top:g}", "width": str(width), "height": f"{height:g}"})
        root.append(page)
        top += height
    root.set("viewBox", f"0 0 {width} {top:g}")
    root.set("width", f"{width / 10:g}mm")
    root.set("style", "max-width: 100%")
    return etree.tostring(root, encoding="unicode")
