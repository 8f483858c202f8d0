"""A score file's notation for Verovio: each movement by itself, whole or only its opening."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lxml import etree

from ingest.drawing.crowding import thin_kern, thin_out
from ingest.files.containers import unpacked
from ingest.files.encoding import decode, opening
from ingest.files.xml import parse_xml
from ingest.formats.abc.engravable import abc_tunes
from ingest.formats.detection import score_format
from ingest.formats.kern.engravable import kern_movements
from ingest.formats.mei.engravable import mei_movements
from ingest.formats.midi.chunks import is_midi
from ingest.formats.musescore.notation.document import musescore_to_mei
from ingest.formats.musicxml.engravable import engravable_musicxml, with_short_parts
from scoregraph.errors import InputError


@dataclass(frozen=True)
class NotationSource:
    """One movement or tune."""

    text: str
    syntax: str
    """Verovio's name for it: musicxml, mei, humdrum or abc."""
    thinned: bool = False
    """Whether some of what the file heaps on a measure is left out."""


def notation_sources(
    data: bytes, *, measures: int | None = None, title: str = ""
) -> Iterator[NotationSource]:
    """The movements or tunes of a file. MIDI, match files and tables have none.

    Args:
        measures: Keep only so many measures of each, which Verovio reads the sooner.
        title: The tunes that have it come first.
    """
    data = unpacked(data)
    name, start = score_format(data), opening(data)
    if name == "krn":
        for text in kern_movements(decode(data), measures):
            kept = thin_kern(text)
            yield NotationSource(kept, "humdrum", thinned=kept != text)
    elif name:
        root = parse_xml(with_short_parts(data, measures) if measures else data)
        if name == "mei" and root.find(".//{*}mdiv/{*}score") is None:
            raise InputError("it has only separate parts, and Verovio draws only a score.")
        convert = musescore_to_mei if name == "mscx" else engravable_musicxml
        for tree in mei_movements(root, measures) if name == "mei" else [convert(root, measures)]:
            thinned, text = thin_out(tree), etree.tostring(tree, encoding="unicode")
            yield NotationSource(text, "musicxml" if name == "musicxml" else "mei", thinned)
    elif not is_midi(data) and re.search(r"(?m)^[XT]:", start) and re.search(r"(?m)^K:", start):
        for text in abc_tunes(decode(data), title):
            yield NotationSource(text, "abc")
