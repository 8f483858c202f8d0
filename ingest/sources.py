"""Finding the score files in paths, folders and zips."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

from ingest import cadence_table
from ingest.archives import read_capped, read_member, unpacking
from scoregraph.errors import InputError, naming

SUFFIXES = (".musicxml", ".xml", ".mxl", ".krn", ".kern", ".mei", ".mid", ".midi", ".tsv.gz")
"""What counts as a score in a folder or zip. A file that is named directly may have any name."""


@dataclass(frozen=True)
class SourceFile:
    """A score file, and the annotation files that lie beside it."""

    name: str
    data: bytes
    companions: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Found:
    """A score file that has not been read yet. In a zip, `path` goes on inside the archive."""

    path: Path
    load: Callable[[], SourceFile]


def find_scores(path: Path) -> list[Found]:
    """The scores at a path, in a stable order. Never empty."""
    with naming(path):
        if path.is_dir():
            files = sorted(p for p in path.rglob("*") if p.is_file())
            found = [_on_disk(p) for p in files if _is_score(p.relative_to(path).parts)]
        elif path.suffix.lower() == ".zip":
            with unpacking(), zipfile.ZipFile(path) as archive:
                members = sorted(archive.namelist())
            names = [name for name in members if _is_score(PurePosixPath(name).parts)]
            found = [Found(Path(f"{path}/{n}"), partial(_load_member, path, n)) for n in names]
        else:
            path.stat()
            found = [_on_disk(path)]
        if not found:
            raise InputError(f"no file in it ends in one of {', '.join(SUFFIXES)}.")
    return found


def _is_score(parts: tuple[str, ...]) -> bool:
    hidden = any(part.startswith(".") or part in ("__MACOSX", "META-INF") for part in parts)
    return bool(parts) and not hidden and parts[-1].lower().endswith(SUFFIXES)


def _on_disk(path: Path) -> Found:
    def load() -> SourceFile:
        beside = path.with_name(path.stem + cadence_table.SUFFIX)
        with naming(path):
            companions = {beside.name: _read_file(beside)} if beside.is_file() else {}
            return SourceFile(path.name, _read_file(path), companions)

    return Found(path, load)


def _read_file(path: Path) -> bytes:
    with path.open("rb") as stream:
        return read_capped(stream)


def _load_member(path: Path, name: str) -> SourceFile:
    member = PurePosixPath(name)
    beside = member.with_name(member.stem + cadence_table.SUFFIX)
    with naming(f"{path}/{name}"), unpacking(), zipfile.ZipFile(path) as archive:
        present = str(beside) in archive.NameToInfo
        companions = {beside.name: read_member(archive, str(beside))} if present else {}
        return SourceFile(member.name, read_member(archive, name), companions)
