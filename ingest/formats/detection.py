"""Telling a score's format by its content."""

import io
import re
import zipfile
from dataclasses import replace

from lxml import etree

from ingest.annotations.dcml_labels import read_dcml_labels
from ingest.annotations.harm import read_harm
from ingest.building.draft import Draft
from ingest.files.archives import GZIP_MAGIC, ZIP_MAGIC, gunzip, read_member, unpacking
from ingest.files.sources import SourceFile
from ingest.files.text import decode, encoding_of, read_table
from ingest.files.xml import parse_xml
from ingest.formats.abc.tunes import read_abc
from ingest.formats.dcml.tables import NOTE_COLUMNS, read_dcml_tables
from ingest.formats.kern.spines import read_kern
from ingest.formats.match.alignment import read_match
from ingest.formats.mei.document import read_mei
from ingest.formats.midi.tracks import read_midi
from ingest.formats.musescore.document import read_musescore
from ingest.formats.musicxml.document import read_musicxml
from ingest.formats.pitch_array.notes import KEY_COLUMN, read_pitch_array
from ingest.results import LabelReader, Reading
from scoregraph.errors import InputError

_CONTAINER = "META-INF/container.xml"


def read_content(file: SourceFile) -> list[Reading]:
    data = _unpacked(file.data)
    if data.startswith(b"MThd"):
        return [Reading(read_midi(data))]
    start = data[:200_000].decode(encoding_of(data), errors="ignore").lstrip().replace("\r", "\n")
    if not start:
        raise InputError("the file is empty.")
    if start.startswith("<"):
        return _finish(_read_xml(data), read_dcml_labels)
    if re.search(r"(?m)(^|\t)\*\*kern\b", start):
        return _finish(read_kern(data), read_harm)
    if re.search(r"(?m)^(info\(matchFileVersion|snote\()", start):
        return [Reading(read_match(data))]
    words = set(re.findall(r"\w+", start[:10_000].lower()))
    if KEY_COLUMN in words:
        return [read_pitch_array(data)]
    if words >= NOTE_COLUMNS:
        measures = next((v for k, v in file.companions.items() if k.endswith("measures.tsv")), None)
        notes = read_table(decode(data, fallback="cp1252"), key="mc_onset")
        return _finish([read_dcml_tables(notes, measures)], read_dcml_labels)
    if re.search(r"(?m)^[XT]:", start) and re.search(r"(?m)^K:", start):
        return _finish(read_abc(data), read_dcml_labels)
    raise InputError(
        "the content is not MusicXML, MEI, kern, MuseScore, ABC, MIDI, a match file or a table "
        "of notes. An analysis is added to its score with `scoregraph annotate`."
    )


def _unpacked(data: bytes) -> bytes:
    """The score inside an MXL or MSCZ file, whatever its name, or inside a gzip file."""
    if data.startswith(GZIP_MAGIC):
        return gunzip(data)
    if not data.startswith(ZIP_MAGIC):
        return data
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.startswith(("META-INF", "__MAC"))]
        listed = []
        if _CONTAINER in archive.NameToInfo:
            roots = parse_xml(read_member(archive, _CONTAINER)).iterfind(".//{*}rootfile")
            listed = [path for root in roots if (path := root.get("full-path")) in names]
        # MuseScore 4 lists its styles and pictures too.
        scores = [name for name in listed or names if name.lower().endswith((".mscx", "xml"))]
        if not listed and len(scores) != 1:
            raise InputError("this zip is no MXL or MSCZ file. A zip of scores must end in .zip.")
        return read_member(
            archive, min(scores, key=lambda n: not n.endswith(".mscx"), default="") or listed[0]
        )


def _read_xml(data: bytes) -> list[Draft]:
    root = parse_xml(data)
    name = etree.QName(root).localname
    if name in ("score-partwise", "score-timewise"):
        return [read_musicxml(root)]
    if name == "museScore":
        return [read_musescore(root)]
    if name == "mei":
        return read_mei(root)
    if name == "meiCorpus":
        return [draft for piece in root.iterfind("{*}mei") for draft in read_mei(piece)]
    raise InputError(f"the XML is a <{name}>, which is not MusicXML, MEI or MuseScore.")


def _finish(drafts: list[Draft], read_labels: LabelReader) -> list[Reading]:
    kept = [draft for draft in drafts if draft.heads] or drafts[:1]
    silent = [str(index) for index, draft in enumerate(drafts, 1) if drafts[1:] and not draft.heads]
    skipped = [f"Movements without notes are left out: {', '.join(silent)}."] if silent else []
    readings = []
    for draft in kept:
        score, labels = draft.finish()
        found = read_labels(score, labels)
        score = replace(score, warnings=(*score.warnings, *found.warnings, *skipped))
        readings.append(Reading(score, found.layers))
    return readings
