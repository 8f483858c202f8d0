"""Telling a file's format by its content, and reading it."""

import re
from dataclasses import replace
from pathlib import PurePath

from lxml import etree

from ingest.archives import GZIP_MAGIC, ZIP_MAGIC, gunzip
from ingest.cadence_table import read_cadence_table
from ingest.kern import read_kern
from ingest.mei import read_mei
from ingest.midi import read_midi
from ingest.musicxml import read_musicxml, unpack_mxl
from ingest.pitch_array import KEY_COLUMN, read_pitch_array
from ingest.reading import Reading
from ingest.sources import SourceFile
from ingest.text import encoding_of
from ingest.xml import parse_xml
from scoregraph.analysis import Analysis, PieceLabel
from scoregraph.catalog import Entry
from scoregraph.errors import InputError, naming
from scoregraph.relations import target_runs


def read(file: SourceFile, entry: Entry | None = None, *, shown_as: str = "") -> Reading:
    """Read a score with its annotations, and with what a manifest's `entry` adds to them.

    Errors name the file, as `shown_as` if that is given.
    """
    entry = entry or Entry()
    with naming(shown_as or file.name):
        try:
            reading = _read_content(file.data)
        except InputError:
            raise
        except Exception as error:
            # The parsing libraries fail on bad files with every kind of exception.
            cause = f"{type(error).__name__}: {error}".rstrip(": ")[:200]
            raise InputError(
                f"the file is damaged or uses what cannot be read ({cause})."
            ) from error
        target_runs(reading.score.notes)
    stem = PurePath(file.name.removesuffix(".gz")).stem
    score = replace(
        reading.score,
        title=entry.title or reading.score.title or stem,
        composer=entry.composer or reading.score.composer,
    )
    layers = [replace(layer, author=layer.author or file.name) for layer in reading.annotations]
    for name, data in file.companions.items():
        with naming(name):
            table = read_cadence_table(data, score, until=entry.labelled_until)
        layers.append(replace(table, author=name))
    layers += [
        Analysis(task, "annotation", (PieceLabel(label),), author="manifest")
        for task, label in entry.labels.items()
    ]
    return Reading(score, tuple(layers))


def _read_content(data: bytes) -> Reading:
    if data.startswith(GZIP_MAGIC):
        data = gunzip(data)
    elif data.startswith(ZIP_MAGIC):
        data = unpack_mxl(data)
    if data.startswith(b"MThd"):
        return Reading(read_midi(data))
    start = data[:200_000].decode(encoding_of(data), errors="ignore").lstrip()
    if not start:
        raise InputError("the file is empty.")
    if start.startswith("<"):
        return _read_xml(data)
    if re.search(r"(^|[\r\n\t])\*\*kern\b", start):
        return Reading(read_kern(data))
    if KEY_COLUMN in start[:10_000].lower():
        return read_pitch_array(data)
    raise InputError("the content is not MusicXML, MXL, kern, MEI, MIDI or a pitch array.")


def _read_xml(data: bytes) -> Reading:
    root = parse_xml(data)
    name = etree.QName(root).localname
    if name == "score-partwise":
        return Reading(read_musicxml(root))
    if name == "mei":
        return Reading(read_mei(root))
    raise InputError(f"the XML is a <{name}>, and only <score-partwise> and <mei> are read.")
