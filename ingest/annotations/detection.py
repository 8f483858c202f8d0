"""Telling an annotation's format by its content."""

import re

from ingest.annotations.cadence_table import read_cadence_table
from ingest.annotations.dcml_table import read_dcml_table
from ingest.annotations.dezrann import read_dezrann
from ingest.annotations.phrase_sheet import read_phrase_sheet
from ingest.annotations.romantext import read_romantext
from ingest.files.archives import ZIP_MAGIC
from ingest.files.sources import SourceFile
from ingest.files.text import decode
from ingest.results import Annotations
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score


def read_annotation_content(file: SourceFile, score: Score, entry: Entry) -> Annotations:
    if file.data.startswith(ZIP_MAGIC):
        return read_phrase_sheet(file.data, score, file.companions.get("notes.csv"))
    # Only names of people can be misread here, so an old encoding is no reason to refuse.
    text = decode(file.data, fallback="cp1252")
    words = set(re.findall(r"\w+", text[:5000].lower()))
    if not words:
        raise InputError("the file is empty.")
    if text.lstrip().startswith("{"):
        return read_dezrann(text, score)
    if words >= {"label", "mc"}:
        return read_dcml_table(text, score)
    if words >= {"quarterbeats", "cadence"}:
        return Annotations((read_cadence_table(text, score, until=entry.labelled_until),))
    if re.search(r"(?m)^\s*m\d", text):
        return read_romantext(text, score)
    raise InputError(
        "the content is not RomanText, Dezrann, a DCML table of labels, a table of cadences or a "
        "phrase sheet."
    )
