"""Building SVG in Verovio's own frame, and taking Verovio's without what a file may smuggle in."""

import re
from collections.abc import Sequence
from functools import lru_cache

from lxml import etree

from scoregraph.elements import Element, xml_text

NAMESPACE = "http://www.w3.org/2000/svg"
MARGINS = (60, 30)
"""Left and right of the staves, in tenths of a millimetre."""
UNITS = 10
"""The units in which the music is drawn, to a tenth of a millimetre."""
FONT = "Times, 'Liberation Serif', serif"

_TAGS = {
    "svg", "defs", "desc", "title", "style", "g", "use", "path", "rect", "ellipse", "circle",
    "polygon", "polyline", "line", "text", "tspan",
}  # fmt: skip
_UNSAFE_NAME = re.compile(r"on|style$|\{", re.IGNORECASE)
_PAINT = re.compile(r"#?\w+|rgba?\([\d\s,.%]+\)")
_COLOURS = {"color", "fill", "stroke"}


def shape(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """An underscore in a name is a hyphen, and `kind` is the class. `None` is left out."""
    element = etree.SubElement(parent, f"{{{NAMESPACE}}}{tag}")
    for name, value in attributes.items():
        if value is not None:
            written = f"{round(value, 2):.10g}" if isinstance(value, float) else xml_text(value)
            element.set("class" if name == "kind" else name.replace("_", "-"), written)
    element.text = None if text is None else xml_text(text)
    return element


def blank_page(width: int) -> tuple[Element, Element]:
    """A page that is built as Verovio's are, and the group to draw in. It has no height yet."""
    svg = _root(width, 0)
    inner = shape(svg, "svg", kind="definition-scale", color="black", font_family=FONT)
    margin = f"translate({MARGINS[0] * UNITS}, {20 * UNITS})"
    return svg, shape(inner, "g", kind="page-margin", transform=margin)


def parse_unchecked(text: str) -> Element:
    """Verovio's SVG as it is, to be measured and never shown."""
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, recover=True)
    return etree.fromstring(text.encode(errors="replace"), parser)


def parse_svg(text: str) -> Element:
    """Verovio's SVG with only shapes and text in it: no script, picture or link to elsewhere."""
    svg = parse_unchecked(text)
    for element in list(svg.iter()):
        parent, tag = element.getparent(), str(element.tag).removeprefix(f"{{{NAMESPACE}}}")
        hidden = "placeholder" in element.get("class", "")
        foreign = tag not in _TAGS or (tag == "style" and parent is not svg)
        if parent is not None and (foreign or hidden):
            parent.remove(element)
        for name, value in element.items():
            if not _is_safe(str(name), str(value)):
                del element.attrib[name]
    for inner in svg.iterfind("{*}svg"):
        inner.set("font-family", FONT)
    return svg


def _is_safe(name: str, value: str) -> bool:
    if name == "href":
        return value.startswith("#")
    if name in _COLOURS:
        return bool(_PAINT.fullmatch(value))
    return _is_safe_name(name)


@lru_cache(maxsize=256)
def _is_safe_name(name: str) -> bool:
    return not _UNSAFE_NAME.match(name)


def groups(svg: Element, kind: str) -> list[Element]:
    """The groups whose first class is `kind`."""
    return [g for g in svg.iter("{*}g") if g.get("class", "").partition(" ")[0] == kind]


def size_of(svg: Element) -> tuple[float, float]:
    """Width and height, in tenths of a millimetre."""
    width, height = map(float, svg.get("viewBox", "").split()[2:])
    return width, height


def resize(svg: Element, width: float, height: float) -> None:
    """Move a page's right and lower edge. What is drawn on it keeps its place and size."""
    svg.set("viewBox", f"0 0 {width:.0f} {height:.0f}")
    for inner in svg.iterfind("{*}svg"):
        inner.set("viewBox", f"0 0 {round(width) * UNITS} {round(height) * UNITS}")


def narrowed(svg: Element, width: float) -> Element:
    """Shrink a finished page that is wider than this, with all that is drawn on it."""
    own, height = size_of(svg)
    if own > width:
        svg.set("viewBox", f"0 0 {width:.0f} {height * width / own:.0f}")
    return svg


def stacked(pages: Sequence[Element]) -> Element:
    """One below the other on white, since black notes vanish in a dark notebook."""
    sizes = [size_of(page) for page in pages]
    width, top = max(own for own, _ in sizes), 0.0
    svg = _root(width, sum(height for _, height in sizes))
    shape(svg, "rect", width="100%", height="100%", fill="white")
    for page, (own, height) in zip(pages, sizes, strict=True):
        page.attrib.update({"y": f"{top:.0f}", "width": f"{own:.0f}", "height": f"{height:.0f}"})
        svg.append(page)
        top += height
    svg.attrib.update({"width": f"{width / 10:g}mm", "height": f"{top / 10:g}mm"})
    svg.set("style", "max-width: 100%; height: auto")
    return svg


def pages_of(svg: Element) -> list[Element]:
    """Those that are `stacked` in a drawing, or itself if it is one page."""
    return [part for part in svg.iterfind("{*}svg") if part.find("{*}svg") is not None] or [svg]


def svg_text(svg: Element) -> str:
    """The drawing as the text of a file."""
    return etree.tostring(svg, encoding="unicode")


def _root(width: float, height: float) -> Element:
    return etree.fromstring(f'<svg xmlns="{NAMESPACE}" viewBox="0 0 {width:.0f} {height:.0f}"/>')
