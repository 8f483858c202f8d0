"""music21's streams, by way of the MusicXML that music21 writes for them."""

from dataclasses import replace
from typing import Any

from ingest.files.sources import SourceFile
from ingest.formats.detection import read_content
from ingest.results import Reading
from scoregraph.catalogue.composers import composer_of


def read_music21(stream: Any) -> list[Reading]:
    """One reading for a stream, or for each score of an `Opus`. The stream is not changed."""
    from music21.musicxml.m21ToXml import GeneralObjectExporter
    from music21.stream import Opus

    readings = []
    for one in stream.scores if isinstance(stream, Opus) else [stream]:
        (reading,) = read_content(SourceFile("stream", GeneralObjectExporter(one).parse()))
        # Where these are missing, music21 writes its own name.
        title = one.metadata.bestTitle if one.metadata else None
        composer = composer_of(one.metadata.composer or "").name if one.metadata else ""
        score = replace(reading.score, title=title or "", composer=composer)
        readings.append(replace(reading, score=score))
    return readings
