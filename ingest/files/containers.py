"""The score inside an MXL or MSCZ file."""

import io
import re
import unicodedata
import zipfile
from html import unescape
from pathlib import Path
from urllib.parse import unquote
from xml.sax.saxutils import quoteattr

from ingest.files.archives import (
    GZIP_MAGIC,
    ZIP_MAGIC,
    check_unpacked_size,
    gunzip,
    read_member,
    unpacking,
)
from ingest.files.encoding import decode
from scoregraph.errors import InputError

_CONTAINER = "META-INF/container.xml"
_FULL_PATH = re.compile(r"""full-path\s*=\s*(["'])(.{1,1000}?)\1(?=\s*/?>|\s+[\w-]+\s*=)""")
_MXL_TYPE = "application/vnd.recordare.musicxml"


def unpacked(data: bytes) -> bytes:
    """The score inside an MXL or MSCZ file, whatever its name, or inside a gzip file."""
    if data.startswith(GZIP_MAGIC):
        return gunzip(data)
    if not data.startswith(ZIP_MAGIC):
        return data
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return read_member(archive, _score_member(archive))


def other_members(data: bytes) -> list[str]:
    """The styles and pictures that lie beside the score in its container."""
    if not data.startswith(ZIP_MAGIC):
        return []
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        own = (_score_member(archive), "mimetype", "META-INF/", "Thumbnails/", "__MAC")
        return [n for n in archive.namelist() if not n.startswith(own) and not n.endswith("/")]


def repacked(container: bytes, score: bytes) -> bytes:
    """The container with another score. Its other files, their order and their dates stay."""
    check_unpacked_size(container)
    packed = io.BytesIO()
    with unpacking(), zipfile.ZipFile(io.BytesIO(container)) as old:
        name = _score_member(old)
        if old.read(name) == score:
            return container
        with zipfile.ZipFile(packed, "w") as new:
            new.comment = old.comment
            for member in old.infolist():
                new.writestr(member, score if member.filename == name else old.read(member))
    return packed.getvalue()


def packed(name: str, score: bytes) -> bytes:
    """A new container for a score, whose `name` ends in `.musicxml` or `.mscx`."""
    listing = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<container><rootfiles>'
        f"<rootfile full-path={quoteattr(name)}/></rootfiles></container>\n"
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        if name.endswith(".musicxml"):
            archive.writestr(zipfile.ZipInfo("mimetype"), _MXL_TYPE)
        archive.writestr(zipfile.ZipInfo(_CONTAINER), listing, zipfile.ZIP_DEFLATED)
        archive.writestr(zipfile.ZipInfo(name), score, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _score_member(archive: zipfile.ZipFile) -> str:
    """The score that the container lists first. A zip with one score needs no list."""
    members = {_plain(name): name for name in archive.namelist()}
    names = [
        name
        for plain, name in members.items()
        if "meta-inf/" not in plain and not plain.startswith("__mac")
        if not Path(plain).name.startswith("._")
    ]
    listing = members.get(_CONTAINER.lower())
    paths = _listed_paths(read_member(archive, listing)) if listing else []
    listed = [name for path in paths if (name := members.get(_plain(path))) in names and name]
    # MuseScore 4 lists its styles and pictures too.
    scores = [name for name in listed or names if name.lower().endswith((".mscx", "xml"))]
    if not listed and listing:
        # MuseScore 4 keeps the parts in folders of their own.
        scores = [name for name in scores if "/" not in name] or scores
    if not listed and len(scores) != 1:
        raise InputError("this zip is no MXL or MSCZ file. A zip of scores must end in .zip.")
    return min(scores, key=lambda name: not name.endswith(".mscx"), default="") or listed[0]


def _listed_paths(listing: bytes) -> list[str]:
    """Some programs do not escape the name, so the list need not be well formed."""
    found = _FULL_PATH.findall(decode(listing))
    return [variant for _, path in found for variant in (unescape(path), unquote(unescape(path)))]


def _plain(path: str) -> str:
    """The same for the spellings that one path has on different systems."""
    path = unicodedata.normalize("NFC", path).replace("\\", "/").lower()
    return path.removeprefix("./").removeprefix("/")
