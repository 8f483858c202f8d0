"""Telling a score's format by its content."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lxml import etree

from ingest.annotations.attribution import attributed
from ingest.annotations.export_record import ExportRecord, records_in
from ingest.annotations.in_score import Syntax, read_rows
from ingest.annotations.stated.layers import claim_no_chords, stated_layers
from ingest.building.draft import Draft
from ingest.catalogue.describing import Facts, described
from ingest.catalogue.text_headers import kern_header
from ingest.catalogue.xml_headers import xml_header
from ingest.files.containers import unpacked
from ingest.files.encoding import Warn, decode, opening
from ingest.files.sources import SourceFile
from ingest.files.text import read_table
from ingest.files.xml import Element, parse_xml
from ingest.formats.abc.tune_reader import read_abc
from ingest.formats.dcml.tables import NOTE_COLUMNS, read_dcml_tables
from ingest.formats.kern.spines import read_kern
from ingest.formats.match.alignment import read_match
from ingest.formats.mei.document import read_mei
from ingest.formats.midi.chunks import is_midi
from ingest.formats.midi.tracks import read_midi
from ingest.formats.musescore.document import read_musescore
from ingest.formats.musicxml.document import read_musicxml
from ingest.formats.note_list.reader import is_note_list, read_note_list
from ingest.formats.pitch_array.notes import KEY_COLUMN, read_pitch_array
from ingest.results import Reading
from scoregraph.errors import InputError

_KERN = re.compile(r"(?m)(^|\t)\*\*kern\b")
_HEADER_TEXT = re.compile(rb"(?m)^(?:!!|%[ -~]).*\n|(?<=^[A-Z]:.{80}).+")
_PROLOGUE = re.compile(r"<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)", re.DOTALL)
_XML_FORMATS = {
    "score-partwise": "musicxml",
    "score-timewise": "musicxml",
    "museScore": "mscx",
    "mei": "mei",
    "meiCorpus": "mei",
}


def read_content(file: SourceFile) -> list[Reading]:
    """One reading for each movement or tune, with its title, composer and metadata."""
    data = unpacked(file.data)
    mended: list[str] = []
    start = _telling_start(data)
    readings, header = _read(data, start, file, mended.append)
    scores = described(file, [reading.score for reading in readings], _format_of(start), header)
    return [
        replace(reading, score=replace(score, warnings=(*mended, *score.warnings)))
        for reading, score in zip(readings, scores, strict=True)
    ]


def _read(data: bytes, start: str, file: SourceFile, warn: Warn) -> tuple[list[Reading], Facts]:
    """The readings, and what the file's header says."""
    if is_midi(data):
        return [Reading(read_midi(data))], {}
    if not start:
        raise InputError("the file is empty.")
    if start.startswith("<"):
        root = parse_xml(data, warn)
        header = xml_header(root)
        return _finish(read_xml(root), "dcml", records_in(data)), header
    if _KERN.search(start):
        text = decode(data, warn)
        return _finish(read_kern(text), "harm", records_in(data)), kern_header(text)
    if re.search(r"(?m)^(info\(matchFileVersion|snote\()", start):
        return [Reading(read_match(decode(data, warn)))], {}
    words = set(re.findall(r"\w+", start[:10_000].lower()))
    if KEY_COLUMN in words:
        return [read_pitch_array(decode(data, warn))], {}
    if is_note_list(start):
        return [Reading(read_note_list(decode(data, warn)))], {}
    if words >= NOTE_COLUMNS:
        measures = next((v for k, v in file.companions.items() if k.endswith("measures.tsv")), None)
        notes = read_table(decode(data, warn), key="mc_onset", forgiving=True)
        return _finish([read_dcml_tables(notes, measures)], "dcml"), {}
    if is_abc(start):
        return _finish(read_abc(decode(data, warn)), "dcml"), {}
    raise InputError(
        "the content is not MusicXML, MEI, kern, MuseScore, ABC, MIDI, a match file or a table "
        "of notes. An analysis is added to its score with `scoregraph annotate`."
    )


def is_abc(text: str) -> bool:
    """Whether a text has the fields with which a tune starts."""
    return bool(re.search(r"(?m)^[ \t]*[XTML]:", text) and re.search(r"(?m)^[ \t]*K:", text))


def score_format(data: bytes) -> str | None:
    """`musicxml`, `mei`, `mscx` or `krn`, if an unpacked file starts like one of these."""
    return _format_of(_telling_start(data))


def _telling_start(data: bytes) -> str:
    """The file's opening, without the comments and long fields that may fill kern's or ABC's."""
    start = opening(data)
    if len(data) > len(start) + 1000 and start.startswith(("!!", "%", "X:", "T:")):
        return opening(_HEADER_TEXT.sub(b"", data))
    return start


def _format_of(start: str) -> str | None:
    if start.startswith("<"):
        root = re.search(r"<(?:[\w.-]+:)?([A-Za-z][\w-]*)", _PROLOGUE.sub("", start))
        return _XML_FORMATS.get(root[1]) if root else None
    return "krn" if _KERN.search(start) else None


def read_xml(root: Element) -> list[Draft]:
    """One draft for each movement of a MusicXML, MuseScore or MEI file."""
    return [claim_no_chords(draft) for draft in _drafts_of(root)]


def _drafts_of(root: Element) -> list[Draft]:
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


def sounding(drafts: list[Draft]) -> list[Draft]:
    """The movements that become scores: those with notes, or else the first."""
    return [draft for draft in drafts if draft.heads] or drafts[:1]


def _finish(
    drafts: list[Draft], syntax: Syntax, records: Sequence[ExportRecord | None] = ()
) -> list[Reading]:
    silent = [str(index) for index, draft in enumerate(drafts, 1) if drafts[1:] and not draft.heads]
    skipped = [f"Movements without notes are left out: {', '.join(silent)}."] if silent else []
    readings = []
    for draft in sounding(drafts):
        score = draft.finish()
        # Movements may have equal measures, so each goes only by the record of its own notes.
        own = [x for x in records if not (x and drafts[1:] and x.music_id != score.music_id)]
        found = attributed(score, read_rows(score, draft.timed_labels(score), syntax), own)
        human = tuple(layer for layer in found.layers if layer.source != "model")
        predicted = tuple(layer for layer in found.layers if layer.source == "model")
        stated = stated_layers(draft, score)
        warnings = [*score.warnings, *found.warnings, *stated.warnings, *skipped]
        count = sum(len(layer.items) for layer in predicted)
        if count and not found.edits:
            warnings.append(
                f"Labels that the file marks as a model's are no annotations ({count} of them)."
            )
        score = replace(score, warnings=tuple(warnings))
        readings.append(Reading(score, (*human, *stated.layers), predicted, found.edits))
    return readings
