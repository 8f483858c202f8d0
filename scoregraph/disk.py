"""Keeping room on the disk. Neo4j stops working when a write of its own fails.

Ordinary writes end while a reserve is still free. Deleting and tidying up may use the reserve, and
if another program has taken even that, they free the ballast, a file that is kept for this case.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from scoregraph.errors import DiskFullError

MB = 10**6
_LARGEST_RESERVE, _LARGEST_BALLAST = 1000 * MB, 64 * MB

_may_use_reserve = ContextVar("may_use_reserve", default=False)


@contextmanager
def using_reserve() -> Iterator[None]:
    """For the writes that must go on while others are refused, such as deleting."""
    token = _may_use_reserve.set(True)
    try:
        yield
    finally:
        _may_use_reserve.reset(token)


@dataclass(frozen=True)
class Disk:
    """The file system that has `folder`, or will have it. Sizes are in bytes."""

    folder: Path
    reserve_mb: int | None = None

    @property
    def free(self) -> int:
        """What this account may still write."""
        return shutil.disk_usage(self._nearest_folder).free

    @property
    def reserve(self) -> int:
        """A fifth of a small disk, unless it is set."""
        if self.reserve_mb is not None:
            return self.reserve_mb * MB
        return min(shutil.disk_usage(self._nearest_folder).total // 5, _LARGEST_RESERVE)

    def has_room(self, size: int = 0) -> bool:
        """Whether the reserve stays free if `size` is written."""
        return self.free - size >= self.reserve

    def check_room(self, size: int = 0) -> None:
        """Raise `DiskFullError` unless `size` may be written now."""
        if not _may_use_reserve.get():
            if not self.has_room(size):
                raise DiskFullError(self.shortage(size))
            return
        needed = size + self._ballast_size // 2
        if self.free < needed:
            self._ballast.unlink(missing_ok=True)
        if self.free < needed:
            raise DiskFullError(
                f"The disk of {self.folder} is full: {self.free // MB} MB are free, and this needs "
                f"{needed // MB + 1} MB. Make room on it, and try again."
            )

    def shortage(self, size: int = 0) -> str:
        """Why ordinary writes are refused, for the user."""
        return (
            f"The disk of {self.folder} is nearly full: {self.free // MB} MB are free, and "
            f"Scoregraph stores nothing new with less than {(self.reserve + size) // MB} MB. "
            "Make room on it; waiting jobs then go on by themselves."
        )

    def keep_ballast(self) -> None:
        """Write the ballast if it is missing and there is room."""
        is_whole = self._ballast.exists() and self._ballast.stat().st_size == self._ballast_size
        if is_whole or not self.has_room(2 * self._ballast_size):
            return
        # Zeros would take no room on a file system that compresses.
        block = os.urandom(MB)
        with self._ballast.open("wb") as file:
            for _ in range(self._ballast_size // MB):
                file.write(block)

    @property
    def _ballast(self) -> Path:
        return self.folder / "ballast"

    @property
    def _ballast_size(self) -> int:
        return min(self.reserve // 4, _LARGEST_BALLAST) // MB * MB

    @property
    def _nearest_folder(self) -> Path:
        return next(path for path in (self.folder, *self.folder.parents) if path.exists())
