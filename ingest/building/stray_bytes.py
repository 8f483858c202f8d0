"""Bytes that do not belong in a text file. Each costs only itself."""

import re

from ingest.files.text import encoding_of
from ingest.files.xml import Element, parse_xml
from scoregraph.errors import InputError

_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_CONTROL = re.compile(b"[" + re.escape(_CONTROLS) + b"]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_DECODED = re.compile("[\x80-\ud7ff\ue000-\U0010ffff]")
_BARE_AMPERSAND = re.compile(rb"&(?!#?\w+;)")
_OTHER_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"'](?!utf)", re.IGNORECASE)


def without_stray_bytes(data: bytes) -> tuple[bytes, list[str]]:
    """The text without control characters and broken UTF-8, and a warning for each of the two."""
    if not encoding_of(data).startswith("utf-8"):
        return data, []
    warnings = []
    # DOS ends a text with this byte.
    data = data.rstrip(b"\x1a")
    clean = data.translate(None, _CONTROLS)
    if len(clean) < len(data) and (found := _CONTROL.search(data)):
        line = data.count(b"\n", 0, found.start()) + 1
        warnings.append(f"Control characters are left out, the first in line {line}.")
    try:
        clean.decode()
    except UnicodeDecodeError as error:
        text = clean.decode(errors="surrogateescape")
        # A text that has no UTF-8 at all is in an older encoding, and has nothing to mend.
        if _DECODED.search(text) and not _OTHER_ENCODING.match(clean):
            line = clean.count(b"\n", 0, error.start) + 1
            warnings.append(
                f"Bytes that are not UTF-8 are read as Latin-1, the first in line {line}."
            )
            clean = _UNDECODED.sub(_as_latin, text).encode()
    return clean, warnings


def parse_forgivingly(data: bytes) -> tuple[Element, list[str]]:
    """The root of XML that may have a bare `&`, and a warning if it has."""
    try:
        return parse_xml(data), []
    except InputError:
        escaped, warnings = _with_escaped_ampersands(data)
        return parse_xml(escaped), warnings


def _with_escaped_ampersands(data: bytes) -> tuple[bytes, list[str]]:
    """XML in which each `&` that starts no entity is the sign itself, and a warning if any is."""
    if not encoding_of(data).startswith("utf-8") or not (found := _BARE_AMPERSAND.search(data)):
        return data, []
    line = data.count(b"\n", 0, found.start()) + 1
    warning = f"An & that is not written as &amp; is kept, the first in line {line}."
    return _BARE_AMPERSAND.sub(b"&amp;", data), [warning]


def _as_latin(found: re.Match[str]) -> str:
    return found[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
