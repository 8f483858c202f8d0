"""MusicXML, plain or compressed as MXL."""

import io
import zipfile
from dataclasses import replace

from lxml import etree

from ingest.archives import read_member, unpacking
from ingest.partitura_bridge import convert, load_parts
from ingest.xml import Element, parse_xml, text_at
from scoregraph.errors import InputError
from scoregraph.score import Score

CONTAINER = "META-INF/container.xml"


def unpack_mxl(data: bytes) -> bytes:
    """The score inside an MXL file, whatever its name."""
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if CONTAINER not in archive.NameToInfo:
            raise InputError(f"this zip is no MXL file, since it has no {CONTAINER}.")
        found = parse_xml(read_member(archive, CONTAINER)).find(".//{*}rootfile")
        return read_member(archive, "" if found is None else found.get("full-path", ""))


def read_musicxml(root: Element) -> Score:
    import partitura

    _fold_octave_changes(root)
    score = convert(load_parts(partitura.load_musicxml, etree.tostring(root), ".musicxml"))
    names = [text_at(root, "work/work-title"), text_at(root, "movement-title")]
    return replace(
        score,
        title=": ".join(dict.fromkeys(filter(None, names))),
        composer=text_at(root, "identification/creator[@type='composer']"),
    )


def _fold_octave_changes(root: Element) -> None:
    """partitura reads only the steps and semitones of a transposition, so add the octaves there."""
    for transpose in root.iter("transpose"):
        octaves = int(text_at(transpose, "octave-change") or 0)
        for name, size in (("diatonic", 7), ("chromatic", 12)):
            child = transpose.find(name)
            if child is not None:
                child.text = str(int(child.text or 0) + size * octaves)
