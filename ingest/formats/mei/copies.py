"""Writing out the elements that say they are a copy of another: notes, layers, staves, measures."""

from copy import deepcopy
from typing import cast

from ingest.files.xml import Element
from ingest.formats.mei.vocabulary import measure_around
from scoregraph.elements import XML_ID
from scoregraph.errors import InputError
from scoregraph.limits import MAX_NOTES

COPIED = "copied"
"""An attribute of the measures and labels that have no text of their own in the file."""

_REFERENCES = ("startid", "endid", "plist")
_LABELS = ("harm", "dir", "annot")
_ANALYSIS = {"harmony", "cadence", "form"}
_DEEPEST = 100


def write_out_copies(root: Element) -> list[Element]:
    """Fill in every `copyof`. Returns the elements whose source is missing, or is themselves."""
    paths = (f"music//@{name}/.." for name in ("copyof", "sameas"))
    referring = (cast(list[Element], root.xpath(path)) for path in paths)
    waiting = [element for found in referring for element in found if _source_name(element)]
    if not waiting:
        return []
    copier = _Copier(root)
    return [element for element in waiting if not copier.fill(element, ())]


def _source_name(element: Element) -> str:
    """An element that has music of its own only tells where that comes from."""
    name = element.get("copyof") or element.get("sameas")
    if not name or (element.get("pname") and not element.get("copyof")):
        return ""
    own = element.find("staff") is not None if element.tag == "measure" else len(element) > 0
    return "" if own and element.tag != "note" else name.strip().lstrip("#")


class _Copier:
    def __init__(self, root: Element) -> None:
        self._ids = {name: element for element in root.iter() if (name := element.get(XML_ID))}
        self._links: dict[str, list[Element]] = {}
        for link in root.iter("tie", "tupletSpan", "octave", "fermata"):
            self._links.setdefault(link.get("startid", "").lstrip("#"), []).append(link)
        self._added = 0

    def fill(self, element: Element, unfinished: tuple[Element, ...]) -> bool:
        """Whether the element now has its music."""
        if not (name := _source_name(element)):
            return True
        source = self._ids.get(name)
        if source is None or element in unfinished or len(unfinished) > _DEEPEST:
            return False
        if not all(self.fill(inner, (*unfinished, element)) for inner in list(source.iter())):
            return False
        copy = deepcopy(source)
        self._added += sum(1 for _ in copy.iter())
        if self._added > MAX_NOTES:
            raise InputError("the copies of copies never end.")
        names = self._rename(copy, element.get(XML_ID))
        for attribute in ("copyof", "sameas"):
            element.attrib.pop(attribute, "")
        inherited = {k: v for k, v in copy.items() if k != "n" or element.tag != "measure"}
        element.attrib.update(inherited | dict(element.items()))
        self._ids.setdefault(element.get(XML_ID, ""), element)
        # The analysis of one measure says nothing about its copy.
        element.extend(c for c in list(copy) if not _ANALYSIS & set(c.get("type", "").split()))
        self._copy_links(source, element, names)
        return True

    def _rename(self, copy: Element, own_name: str | None) -> dict[str, str]:
        """Give the elements new ids, and return these by the old ones."""
        names = {}
        for element in copy.iter():
            if old := element.get(XML_ID):
                names[old] = own_name if element is copy and own_name else f"{old}.{self._added}"
                element.set(XML_ID, names[old])
            if element is not copy and element.tag in ("measure", *_LABELS):
                element.set(COPIED, "true")
        for element in copy.iter():
            _redirect(element, names)
        return names

    def _copy_links(self, source: Element, element: Element, names: dict[str, str]) -> None:
        """Ties and tuplets among the copied notes may stand outside what was copied."""
        measure = measure_around(element)
        for link in [link for name in names for link in self._links.get(name, ())]:
            within = link.get("endid", link.get("startid", "")).lstrip("#") in names
            if measure is not None and within and source not in link.iterancestors():
                measure.append(own := deepcopy(link))
                _redirect(own, names)
                self._links.setdefault(own.get("startid", "").lstrip("#"), []).append(own)


def _redirect(element: Element, names: dict[str, str]) -> None:
    for attribute in _REFERENCES:
        if value := element.get(attribute):
            targets = (name.lstrip("#") for name in value.split())
            element.set(attribute, " ".join(f"#{names.get(name, name)}" for name in targets))
