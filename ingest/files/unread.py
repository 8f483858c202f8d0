"""Files that people take for scores and that are not read: scans, recordings and the like."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from scoregraph.errors import InputError

_SCAN = (
    "scans are not read, nor any other PDF or picture. Export the score as MusicXML from a "
    "notation program, or from one that recognises printed music."
)
_RECORDING = "sound and video recordings are not read. Add the score, or a MIDI file."
_OTHER_PROGRAM = "this notation program's files are not read. Export the score as MusicXML."
_DOCUMENT = "text documents and slides are not read. Save an analysis as plain text."
_ARCHIVE = "archives of this kind are not read. Unpack it, or pack its files as a zip."

_SUFFIXES = {
    _SCAN: "pdf djvu ps eps png jpg jpeg jp2 gif tif tiff bmp webp heic heif avif svg",
    _RECORDING: "wav mp3 flac ogg oga opus m4a aac aif aiff wma mp4 m4v mov avi mkv webm",
    _OTHER_PROGRAM: "sib mus musx dorico cap capx ly nwc enc gp gp3 gp4 gp5 gpx",
    _DOCUMENT: "doc docx odt rtf pages ppt pptx odp",
    _ARCHIVE: "rar 7z tar tgz",
}
_BY_SUFFIX = {f".{suffix}": cause for cause, some in _SUFFIXES.items() for suffix in some.split()}
_SIGNATURES = {
    _SCAN: re.compile(rb"%PDF-\d|\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*"),
    _RECORDING: re.compile(rb"(?s)RIFF....WAVE|ID3[\x02-\x04]|fLaC|OggS\x00"),
}
_NAMES_SHOWN = 5


def why_unread(name: str) -> str | None:
    """If a file's name tells that it is of such a kind, the cause and the way out."""
    return _BY_SUFFIX.get(PurePosixPath(name).suffix.lower())


@contextmanager
def refusing_unread(name: str, data: bytes = b"") -> Iterator[None]:
    """Around the reading of a file. A score may have any name, so that counts only on failure."""
    for told, signature in _SIGNATURES.items():
        if signature.match(data):
            raise InputError(told)
    try:
        yield
    except Exception as error:
        if cause := why_unread(name):
            raise InputError(cause) from error
        raise


def unread_among(
    files: Iterable[PurePosixPath], scores: Iterable[PurePosixPath]
) -> Iterator[tuple[PurePosixPath, str]]:
    """For each such kind in a folder or zip, its first file, and words that name the others."""
    kinds = defaultdict[str, list[PurePosixPath]](list)
    for path in sorted(set(files) - set(scores)):
        if cause := why_unread(path.name):
            kinds[cause].append(path)
    for cause, (first, *others) in kinds.items():
        names = ", ".join(path.name for path in others[:_NAMES_SHOWN])
        if len(others) > _NAMES_SHOWN:
            names += f" and {len(others) - _NAMES_SHOWN:,} more"
        yield first, f"{cause} Also left out: {names}." if others else cause
