"""Unpacking in memory and within the size limit. Nothing is ever extracted to disk."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO

from scoregraph.errors import InputError
from scoregraph.limits import MAX_FILE_BYTES, MAX_NAME, MAX_ZIP_FILES

ZIP_MAGIC = b"PK\x03\x04"
GZIP_MAGIC = b"\x1f\x8b"


def read_capped(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    data = stream.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB when unpacked.")
    return data


def read_file(path: Path) -> bytes:
    """A file's content, within the size limit."""
    with path.open("rb") as stream:
        return read_capped(stream)


@contextmanager
def unpacking() -> Iterator[None]:
    """Report the many ways in which an archive can be broken as bad input."""
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"the archive cannot be unpacked ({error}).") from None


def gunzip(data: bytes) -> bytes:
    with unpacking(), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        return read_capped(stream)


def open_zip(path: Path) -> zipfile.ZipFile:
    """The last zip stays open for its next member, since opening it reads its whole directory."""
    state = path.stat()
    return _opened(path.absolute(), state.st_ino, state.st_mtime_ns, state.st_size)


@lru_cache(maxsize=1)
def _opened(path: Path, *_state: int) -> zipfile.ZipFile:
    with unpacking():
        return zipfile.ZipFile(path)


def member_names(archive: zipfile.ZipFile) -> list[str]:
    """In their order. Too many or too long ones are refused."""
    names = archive.namelist()
    if len(names) > MAX_ZIP_FILES:
        raise InputError(f"the zip has {len(names):,} files, and the limit is {MAX_ZIP_FILES:,}.")
    if len(longest := max(names, key=len, default="")) > MAX_NAME:
        raise InputError(f"the path {longest[:40]!r}… has more than {MAX_NAME:,} characters.")
    return sorted(names)


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.NameToInfo:
        raise InputError(f"the archive has no file {name!r}.")
    with unpacking(), archive.open(name) as stream:
        return read_capped(stream)


def check_unpacked_size(data: bytes) -> None:
    """For a zip that another library opens. Python reads no more than a member's stated size."""
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB when unpacked.")
