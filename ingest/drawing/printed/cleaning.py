"""An uploaded file's MEI without what must not reach a page."""

import re
from collections import defaultdict

from lxml import etree

from ingest.notation.stacks import are_figures
from scoregraph.elements import XML_ID, Element, remove
from scoregraph.errors import InputError

_DROPPED = (
    "annot", "expansion", "fig", "graphic", "instrDef", "mNum", "pb", "pgFoot", "pgFoot2", "pgHead",
    "pgHead2", "sb", "svg", "symbolTable", "div",
)  # fmt: skip
_DROPPED_ATTRIBUTES = {
    "type", "class", "facs", "fontfam", "fontname", "optimize", "restart", "spacing",
    "spacing.staff", "spacing.system",
}  # fmt: skip
_REFERENCES = {"startid", "endid", "plist", "sameas", "stem.sameas", "next", "prev", "corresp"}
_NUMERAL = re.compile(
    r"\W*(?:[A-Ga-g][#b♭♯-]*[.:]\s*)?[#b♭♯-]*(?:[IViv]|N(?!\.C)|Ger|Fr|Lt|Gn|Cad|@none)"
)
_SYMBOL = re.compile(r"\(?(?:[A-G]|N\.?C)")
_BLACK = ("#000000", "#FF000000", "black")


def parse_mei(text: str) -> Element:
    """The first `<score>` of MEI that Verovio or we have written. Its tags have no namespace."""
    plain = text.replace(' xmlns="http://www.music-encoding.org/ns/mei"', "", 1)
    parser = etree.XMLParser(
        resolve_entities=False, remove_comments=True, remove_pis=True, recover=True
    )
    root = etree.fromstring(plain.encode(errors="replace"), parser)
    score = None if root is None else root.find("music//score")
    if score is None or score.find("scoreDef//staffDef") is None:
        raise InputError("Verovio finds no staves in it.")
    return score


def clean(score: Element) -> None:
    """Drop pictures, page layout, and the analysis, which is drawn from the layers.

    The file's ids and types would become ids and classes of the page, so every id is replaced.
    Its figures and chord symbols get the type of their task, since a layer may take their place.
    """
    etree.strip_elements(score, *(f"{{*}}{tag}" for tag in _DROPPED), with_tail=False)
    for choice in [choice for choice in score.iter("choice") if choice.find("*/*") is None]:
        remove(choice)
    for sign in [sign for sign in score.iter("harm", "dir", "reh") if _is_analysis(sign)]:
        remove(sign)
    _show_common_time(score)
    _drop_lone_braces(score)
    ids = filter(None, (element.get(XML_ID) for element in score.iter()))
    names = {f"#{old}": f"#ed{number}" for number, old in enumerate(ids)}
    for element in score.iter():
        for name, value in element.items():
            if name == XML_ID:
                element.set(name, names.get(f"#{value!s}", "#ed")[1:])
            elif name in _REFERENCES:
                element.set(name, " ".join(names.get(old, "#none") for old in str(value).split()))
            elif name in _DROPPED_ATTRIBUTES or (name == "color" and value in _BLACK):
                del element.attrib[name]
    _mark_stated(score)


def _mark_stated(score: Element) -> None:
    verses: dict[str | None, list[Element]] = defaultdict(list)
    for staff in score.iter("staff"):
        verses[staff.get("n")] += staff.iter("verse")
    for own in verses.values():
        if are_figures(["".join(map(str, verse.itertext())) for verse in own]):
            for verse in own:
                verse.set("type", "figures")
    for sign in score.iter("harm"):
        if sign.find(".//fb") is not None:
            sign.set("type", "figures")
        elif _SYMBOL.match("".join(map(str, sign.itertext())).strip()):
            sign.set("type", "symbols")


def _show_common_time(score: Element) -> None:
    """For kern's `*met(c)` Verovio hides the time signature behind a mensuration without a sign."""
    for mensur in [mensur for mensur in score.iter("mensur") if not mensur.get("sign")]:
        for meter in mensur.itersiblings("meterSig", preceding=True):
            meter.attrib.pop("visible", "")
            remove(mensur)


def _drop_lone_braces(score: Element) -> None:
    """Many lead sheets call their one staff a piano, for which Verovio draws a brace or two."""
    for group in score.iter("staffGrp"):
        if len(group.findall(".//staffDef")) == 1:
            for brace in group.findall("grpSym[@symbol='brace']"):
                remove(brace)
            if group.get("symbol") == "brace":
                del group.attrib["symbol"]


def _is_analysis(sign: Element) -> bool:
    """Chord symbols and figured bass belong to the original, unless numerals gave them."""
    if {"harmony", "cadence", "form", "keys", "derived"} & set(sign.get("type", "").split()):
        return True
    text = "".join(map(str, sign.itertext())).strip()
    return sign.tag == "harm" and sign.find("fb") is None and bool(_NUMERAL.match(text))
