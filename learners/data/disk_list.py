"""A list on disk, so that training needs no more memory for a large library than for a small."""

import fcntl
import mmap
import os
import pickle
import tempfile
import weakref
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar, overload

T = TypeVar("T")
Places = list[tuple[int, int]]
"""Where an item's pickle and then each of its arrays start and stop."""

_ARRAY_ALIGNMENT = 64


class DiskList(Sequence[T]):
    """Each reading gives a copy of the item, whose arrays come from disk only where they are used.

    The file has no name. Nobody else can write the pickles in it, and it ends with the process.
    """

    def __init__(self, folder: Path, items: Iterable[T] = ()) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._places: list[Places] = []
        self.extend(items)

    def append(self, item: T) -> None:
        """Write the item as it is now."""
        self._places.append(self.written(item))

    def extend(self, items: Iterable[T]) -> None:
        """Append them one by one."""
        for item in items:
            self.append(item)

    def adopt(self, places: Iterable[Places]) -> None:
        """Append items that have been `written`."""
        self._places += places

    def repeat(self, count: int, times: int) -> None:
        """Let each of the first `count` items stand several times in a row, without more room."""
        self._places[:count] = [own for own in self._places[:count] for _ in range(times)]

    def written(self, item: T) -> Places:
        """Write an item without listing it. A fork of this process may do that too."""
        arrays: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(item, protocol=5, buffer_callback=arrays.append)
        fcntl.lockf(self._file, fcntl.LOCK_EX)
        try:
            self._file.seek(0, os.SEEK_END)
            places = [self._write(memoryview(pickled), mmap.ALLOCATIONGRANULARITY)]
            places += [self._write(array.raw(), _ARRAY_ALIGNMENT) for array in arrays]
            self._file.flush()
        finally:
            fcntl.lockf(self._file, fcntl.LOCK_UN)
        return places

    def _write(self, data: memoryview, alignment: int) -> tuple[int, int]:
        self._file.write(bytes(-self._file.tell() % alignment))
        start = self._file.tell()
        return start, start + self._file.write(data)

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        places = self._places[index]
        first, length = places[0][0], places[-1][1] - places[0][0]
        mapped = mmap.mmap(self._file.fileno(), length, offset=first, access=mmap.ACCESS_COPY)
        whole = memoryview(mapped)
        pickled, *arrays = (whole[start - first : stop - first] for start, stop in places)
        item: T = pickle.loads(pickled, buffers=arrays)
        return item
