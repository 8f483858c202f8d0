"""A drawing as an SVG, PNG or PDF file that needs no font and no style sheet beside it."""

import json
import math
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Literal

from lxml import etree

from scoregraph.elements import Element
from scoregraph.errors import InputError
from scoregraph.figures.fonts import glyph
from scoregraph.figures.outlines import outline_text
from scoregraph.figures.svg import NAMESPACE, pages_of, size_of, stacked, svg_text

FigureFormat = Literal["svg", "png", "pdf"]
Paper = Literal["a4", "letter"]
MEDIA_TYPES: dict[str, str] = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}

_DPI, _LEAST_DPI, _MAX_PIXELS = 300, 100, 40_000_000
_TENTHS_PER_INCH = 254
_TALLEST_FIGURE = 2500
"""In tenths of a millimetre. A taller one would not fit on the page of a book or an article."""
_LONGEST_HEADING = 200
_PAPERS = {"a4": "a4", "letter": "us-letter"}
_CROPPED = """
#set page(width: auto, height: auto, margin: 0pt, fill: white)
#set document(title: sys.inputs.title)
#let (part,) = json(bytes(sys.inputs.parts))
#image(bytes(part.svg), format: "svg", width: part.width * 0.1mm)
"""
_ON_PAPER = """
#let parts = json(bytes(sys.inputs.parts))
#set document(title: sys.inputs.title)
#set text(size: 10pt)
#set block(spacing: 0pt)
#set page(
  paper: sys.inputs.paper,
  margin: (left: 10mm, right: 13mm, top: 14mm, bottom: 18mm),
  footer: context if counter(page).final().first() > 1 { align(center, counter(page).display()) },
)
#block(inset: (left: 5mm, right: 3mm, bottom: 4mm), width: 100%, sticky: true, grid(
  columns: (2fr, 1fr),
  align: (left + bottom, right + bottom),
  text(size: 14pt, sys.inputs.heading),
  sys.inputs.composer,
))
#context {
  // The tallest system must fit with the heading or the small print, and all keep one size.
  let (width, height) = (page.width - 23mm, page.height - 62mm)
  let scale = calc.min(0.1mm, ..parts.map(x => calc.min(width / x.width, height / x.height)))
  for part in parts {
    let drawn = image(bytes(part.svg), format: "svg", width: part.width * scale)
    block(drawn, breakable: false, sticky: part.sticky)
  }
}
"""


def figure_file(
    svg: str, to: FigureFormat, *, title: str = "", paper: Paper | None = None
) -> bytes:
    """The file's content. A PNG has 300 dpi, or down to 100 if it would exceed 40 million pixels.

    A PDF is cropped to the music, unless `paper` is given. A whole piece, and a passage that is too
    tall for one page, are by default on A4.
    """
    if paper is not None and paper not in _PAPERS:
        raise InputError(f"The paper is {paper!r}, and must be 'a4' or 'letter'.")
    if paper and to != "pdf":
        raise InputError("Only a PDF has pages. Leave out the paper, or take a PDF.")
    root = etree.fromstring(svg.encode(), etree.XMLParser(huge_tree=True))
    parts = pages_of(root)
    is_piece = "data-title" in root.attrib and "data-measures" not in root.attrib
    if to == "pdf" and (paper or is_piece or size_of(root)[1] > _TALLEST_FIGURE):
        return _on_paper(root, parts, title, paper or "a4")
    whole = _outlined(parts)
    if to == "pdf":
        return _compiled(_CROPPED, [whole], "pdf", {"title": title})
    if to == "svg":
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{_with_xlink(whole)}'.encode()
    inches = math.sqrt(math.prod(size_of(whole))) / _TENTHS_PER_INCH
    if (dpi := min(_DPI, int(math.sqrt(_MAX_PIXELS) / inches))) < _LEAST_DPI:
        raise InputError("These measures are too many for one PNG. Take fewer, or a PDF.")
    return _compiled(_CROPPED, [whole], "png", {"title": title}, dpi)


def _on_paper(root: Element, parts: list[Element], title: str, paper: Paper) -> bytes:
    """The systems fill page after page, under the piece's title and composer."""
    measures = root.get("data-measures", "").replace("-", "\N{EN DASH}")
    words = {
        "title": title,
        "heading": ", ".join(filter(None, (root.get("data-title", title), measures))),
        "composer": root.get("data-composer", ""),
    }
    inputs = {name: text[:_LONGEST_HEADING] for name, text in words.items()} | {
        "paper": _PAPERS[paper]
    }
    return _compiled(_ON_PAPER, [_outlined([part]) for part in parts], "pdf", inputs)


def _outlined(pages: list[Element]) -> Element:
    svg = stacked(pages)
    del svg.attrib["style"]
    outline_text(svg)
    return svg


def _with_xlink(svg: Element) -> str:
    """Word and older drawing programs know a reference only by its name in SVG 1.1."""
    namespace = "http://www.w3.org/1999/xlink"
    for use in svg.iter(f"{{{NAMESPACE}}}use"):
        use.set(f"{{{namespace}}}href", use.attrib.pop("href", ""))
    etree.cleanup_namespaces(svg, top_nsmap={"xlink": namespace})
    return svg_text(svg)


def _compiled(
    source: str,
    parts: list[Element],
    to: Literal["png", "pdf"],
    inputs: dict[str, str],
    dpi: int = _DPI,
) -> bytes:
    """`source` is a Typst document, which gets the drawings and `inputs` as data."""
    import typst

    is_music = [part.find("{*}svg[@data-drawing]") is not None for part in parts]
    # The lines above and below the music stay on one page with it.
    sticky = [not (this and following) for this, following in pairwise(is_music)]
    listed = [
        {"svg": svg_text(part), "width": width, "height": height, "sticky": stays}
        for part, stays in zip(parts, [*sticky, False], strict=True)
        for width, height in [size_of(part)]
    ]
    # The system's fonts take long to list, and only text in other scripts has use for them.
    outlined = all(part.find(".//{*}text") is None for part in parts)
    is_latin = all(glyph(character) for text in inputs.values() for character in text)
    # Typst may read the files beside a document, so that has a folder to itself.
    with tempfile.TemporaryDirectory() as folder:
        document = Path(folder, "figure.typ")
        document.write_text(source)
        return typst.compile(
            document,
            root=Path(folder),
            format=to,
            ppi=dpi,
            ignore_system_fonts=outlined and is_latin,
            sys_inputs={"parts": json.dumps(listed, ensure_ascii=False), **inputs},
        )
