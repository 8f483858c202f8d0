"""An XML file in which elements are added and removed, while all other bytes stay.

An XML library would write the whole file anew, with its own quotes, line ends and declaration.
"""

import re
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from ingest.files.encoding import encoded_like, exact_text, in_ascii
from ingest.files.xml import Element, parse_xml

_MARKUP = re.compile(
    r"""<!--.*?--> | <!\[CDATA\[.*?\]\]> | <\?.*?\?> | <!(?:"[^"]*"|'[^']*'|[^<>"'])*
    | <(?P<closing>/)?(?P<name>[^\s/>]+)(?:"[^"]*"|'[^']*'|[^>"'])*>""",
    re.DOTALL | re.VERBOSE | re.ASCII,
)
_ATTRIBUTE = re.compile(r"""\s+(?P<name>[^\s=/>]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(slots=True)
class _Span:
    name: str
    start: int
    end: int
    closing: int | None = None
    """Where its end tag starts. `<rest/>` has none."""


class XmlText:
    """`root` is for reading. Changes name its elements, and show only in `data`."""

    def __init__(self, data: bytes) -> None:
        self._original, self._text = data, exact_text(data)
        self.root = parse_xml(data)
        elements = self.root.iter(etree.Element)
        self._spans = dict(zip(elements, _spans(self._text), strict=True))
        self._edits: list[tuple[int, int, str]] = []
        self._filled: dict[Element, str] = {}
        self.removed: set[Element] = set()

    def prefix(self, element: Element) -> str:
        """Such as `mei:`, where the file writes its namespace before each name."""
        prefix, colon, _ = self._spans[element].name.rpartition(":")
        return prefix + colon

    def insert_before(self, element: Element, markup: str) -> None:
        """On a line of its own, if the element has one."""
        start = self._spans[element].start
        space = self._space_before(start)
        self._edits.append((start - len(space), start - len(space), space + markup))

    def append(self, element: Element, markup: str) -> None:
        """As the element's last child."""
        if (closing := self._spans[element].closing) is None:
            self._filled[element] = self._filled.get(element, "") + markup
            return
        space = self._space_before(closing)
        children = (x for x in reversed(element) if x in self._spans and x not in self.removed)
        last = next(children, None)
        indent = space if last is None else self._space_before(self._spans[last].start)
        self._edits.append((closing - len(space), closing - len(space), indent + markup))

    def set(self, element: Element, name: str, value: str | None) -> None:
        """Give an element an attribute, or with None take it away."""
        start = self._spans[element].start + len(self._spans[element].name) + 1
        old = _ATTRIBUTE.match(self._text, start)
        while old and old["name"] != name:
            old = _ATTRIBUTE.match(self._text, old.end())
        markup = "" if value is None else f" {name}={in_ascii(quoteattr(value))}"
        self._edits.append((*(old.span() if old else (start, start)), markup))

    def __contains__(self, element: Element) -> bool:
        """False for what a reader has added, such as MEI's copies."""
        return element in self._spans

    def remove(self, element: Element) -> None:
        """With the line that it stands on, so that removing undoes adding."""
        if element not in self.removed:
            span = self._spans[element]
            self._edits.append((span.start - len(self._space_before(span.start)), span.end, ""))
            self.removed.add(element)

    def data(self) -> bytes:
        """The file with all changes."""
        edits = list(self._edits)
        for element, markup in self._filled.items():
            span = self._spans[element]
            edits.append((span.end - len("/>"), span.end, f">{markup}</{span.name}>"))
        text, pieces, position = self._text, [], 0
        for start, end, markup in sorted(edits, key=lambda edit: edit[:2]):
            pieces += [text[position:start], markup]
            position = max(position, end)
        return encoded_like(self._original, "".join([*pieces, text[position:]]))

    def _space_before(self, position: int) -> str:
        start = position
        while start and self._text[start - 1] in " \t\r\n":
            start -= 1
        return self._text[start:position]


def tag(name: str, /, *children: str, **attributes: object) -> str:
    """An element around markup. Attributes that are `None` are left out, and `_` becomes `-`."""
    listed = "".join(
        f" {key.replace('_', '-')}={in_ascii(quoteattr(_NOT_IN_XML.sub('', str(value))))}"
        for key, value in attributes.items()
        if value is not None
    )
    content = "".join(children)
    return f"<{name}{listed}>{content}</{name}>" if content else f"<{name}{listed}/>"


def text(value: object) -> str:
    """Any text as markup that says just this."""
    return in_ascii(escape(_NOT_IN_XML.sub("", str(value))))


def _spans(document: str) -> list[_Span]:
    """Of all elements in their order. The document is known to be well formed."""
    spans, unclosed = [], list[_Span]()
    for found in _MARKUP.finditer(document):
        if found["closing"]:
            span = unclosed.pop()
            span.closing, span.end = found.span()
        elif found["name"]:
            spans.append(_Span(found["name"], *found.span()))
            if not found[0].endswith("/>"):
                unclosed.append(spans[-1])
    return spans
