"""Humdrum kern."""

import html
import re
from dataclasses import replace

from ingest.partitura_bridge import convert, load_parts
from ingest.text import decode
from scoregraph.score import Score


def read_kern(data: bytes) -> Score:
    import partitura

    # The notes are ASCII, and older files have their comments in Latin-1.
    text = decode(data, fallback="latin-1")
    lines = [line.rstrip() for line in text.split("\n")]
    music = "\n".join(line for line in lines if line and not line.startswith("!!"))
    score = convert(load_parts(partitura.load_kern, music.encode("ascii", "replace"), ".krn"))
    family, _, given = _reference(text, "COM").partition(", ")
    return replace(score, title=_reference(text, "OTL"), composer=f"{given} {family}".strip())


def _reference(text: str, code: str) -> str:
    found = re.search(rf"^!!!{code}(?:@@?\w*)?:(.*)$", text, re.MULTILINE)
    return html.unescape(found[1]).strip() if found else ""
