"""The labels of any file on a given score: of an analysis, or of a score file with its measures."""

import re
from dataclasses import replace

from ingest.annotations.dcml.cadence_table import read_cadence_table
from ingest.annotations.dcml.labels import names_home_key
from ingest.annotations.dcml.reader import LABEL_COLUMNS, read_dcml_table
from ingest.annotations.dezrann.reader import read_dezrann
from ingest.annotations.export_record import measures_checksum
from ingest.annotations.in_score import Syntax, read_rows
from ingest.annotations.motif_table import MOTIF_COLUMNS, read_motif_table
from ingest.annotations.phrase_sheet import read_phrase_sheet
from ingest.annotations.romantext.reader import read_romantext
from ingest.annotations.stated.layers import stated_layers
from ingest.files.archives import ZIP_MAGIC
from ingest.files.containers import unpacked
from ingest.files.encoding import Warn, decode
from ingest.files.sources import SourceFile
from ingest.files.xml import parse_xml
from ingest.formats.abc.tune_reader import read_abc
from ingest.formats.detection import is_abc, read_xml, score_format, sounding
from ingest.formats.kern.spines import read_kern
from ingest.results import Transcript
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score

_QUARTERS = {"quarterbeats", "quarterbeats_all_endings"}


def content_of(file: SourceFile) -> bytes:
    """The score inside an MXL or MSCZ file, and else the file itself, which may be a workbook."""
    if not file.data.startswith(ZIP_MAGIC):
        return file.data
    try:
        inner = unpacked(file.data)
    except InputError:
        return file.data
    return inner if score_format(inner) else file.data


def transcripts_of(
    file: SourceFile, score: Score, entry: Entry | None = None, warn: Warn = lambda text: None
) -> list[Transcript]:
    """The file's rows of labels, with the main one first.

    `warn` is told of its encoding and stray bytes. The warnings of the rows are about labels.
    """
    data = content_of(file)
    if data.startswith(ZIP_MAGIC):
        return [read_phrase_sheet(data, score, file.companions.get("notes.csv"))]
    syntax: Syntax = "dcml"
    if (name := score_format(data)) == "krn":
        syntax, drafts = "harm", read_kern(decode(data, warn))
    elif name:
        drafts = read_xml(parse_xml(data, warn))
    elif is_abc(text := decode(data, warn)):
        drafts = read_abc(text)
    else:
        return [_read_text(text, score, entry or Entry())]
    movements = [(draft.finish(), draft) for draft in sounding(drafts)]
    same_notes = [draft for own, draft in movements if own.music_id == score.music_id]
    checksum = measures_checksum(score)
    same_measures = [draft for own, draft in movements if measures_checksum(own) == checksum]
    if not same_measures:
        raise InputError(
            "this score file has other measures than the score that it is attached to. "
            "Ingest it as a score of its own, or as a new edition."
        )
    draft = (same_notes or same_measures)[0]
    main, *others = read_rows(score, draft.timed_labels(score), syntax)
    return [replace(main, figures_and_symbols=stated_layers(draft, score)), *others]


def _read_text(text: str, score: Score, entry: Entry) -> Transcript:
    words = set(re.findall(r"\w+", text[:5000].lower()))
    if not words:
        raise InputError("the file is empty.")
    if text.lstrip().startswith("{"):
        return read_dezrann(text, score)
    if any(set(re.findall(r"\w+", x)) >= MOTIF_COLUMNS for x in text[:5000].lower().split("\n")):
        return read_motif_table(text, score)
    if _is_dcml_table(text[:5000]):
        return read_dcml_table(text, score)
    if "cadence" in words and words & {*_QUARTERS, "mc_onset", "mn_onset"}:
        return read_cadence_table(text, score, until=entry.labelled_until)
    if re.search(r"(?m)^\s*[mM]\.? ?\d", text):
        return read_romantext(text, score)
    raise InputError(
        "the content is not RomanText, Dezrann, a DCML table of labels, a table of cadences or "
        "of motifs, a phrase sheet or a score with labels."
    )


def _is_dcml_table(start: str) -> bool:
    """A table of cadences may have a column `label` too, but then for other words."""
    rows = [
        {cell.strip().strip('"') for cell in re.split(r"[\t,;|]", x)} for x in start.split("\n")
    ]
    has_chords = any(names_home_key(cell) for row in rows for cell in row)
    for row in rows:
        names = {cell.lower() for cell in row}
        is_timed = bool(names & _QUARTERS) and (has_chords or "cadence" not in names)
        if (is_timed or names & {"mc", "mn_onset", "globalkey"}) and names & set(LABEL_COLUMNS):
            return True
    return False
