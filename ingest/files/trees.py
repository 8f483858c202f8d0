"""A folder on disk or the inside of a zip, to look around in."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ingest.files.archives import open_zip, read_file, read_member


class Tree:
    """The disk, whose paths are absolute. Each folder is listed once."""

    def __init__(self) -> None:
        self._names: dict[PurePosixPath, set[str]] = {}
        self._matching: dict[tuple[PurePosixPath, re.Pattern[str]], list[str]] = {}

    def __contains__(self, path: PurePosixPath) -> bool:
        return path.name in self.names(path.parent)

    def names(self, folder: PurePosixPath) -> set[str]:
        """Of the files and folders in a folder. Empty if it is missing or may not be listed."""
        if folder not in self._names:
            self._names[folder] = set()
            with suppress(OSError):
                self._names[folder].update(os.listdir(folder))  # noqa: PTH208
        return self._names[folder]

    def matching(self, folder: PurePosixPath, pattern: re.Pattern[str]) -> list[str]:
        """Those of the `names` that match from their start. A folder is searched once."""
        if (folder, pattern) not in self._matching:
            self._matching[folder, pattern] = sorted(filter(pattern.match, self.names(folder)))
        return self._matching[folder, pattern]

    def read(self, path: PurePosixPath) -> bytes:
        """A file's content, within the size limit."""
        return read_file(Path(path))


class ZipTree(Tree):
    """`members` has the archive's own name for each path."""

    def __init__(self, archive: Path, names: Iterable[str]) -> None:
        super().__init__()
        self._archive = archive
        self.members = {PurePosixPath(name): name for name in names if not name.endswith("/")}
        for path in self.members:
            while path.name and path not in self:
                self._names.setdefault(path.parent, set()).add(path.name)
                path = path.parent

    def names(self, folder: PurePosixPath) -> set[str]:
        """Also the folders that the archive has no entry for."""
        return self._names.get(folder, set())

    def read(self, path: PurePosixPath) -> bytes:
        """A member's content, within the size limit."""
        return read_member(open_zip(self._archive), self.members.get(path, str(path)))
