"""A list on disk, so that training needs no more memory for a large library than for a small."""

import mmap
import pickle
import tempfile
import weakref
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar, overload

T = TypeVar("T")

_ARRAY_ALIGNMENT = 64


class DiskList(Sequence[T]):
    """Each reading gives a copy of the item, whose arrays come from disk only where they are used.

    The file has no name. Nobody else can write the pickles in it, and it ends with the process.
    """

    def __init__(self, folder: Path, items: Iterable[T] = ()) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._places: list[list[tuple[int, int]]] = []
        """For each item, where its pickle and then each of its arrays start and stop."""
        self.extend(items)

    def append(self, item: T) -> None:
        """Write the item as it is now."""
        arrays: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(item, protocol=5, buffer_callback=arrays.append)
        places = [self._write(memoryview(pickled), mmap.ALLOCATIONGRANULARITY)]
        places += [self._write(array.raw(), _ARRAY_ALIGNMENT) for array in arrays]
        self._file.flush()
        self._places.append(places)

    def extend(self, items: Iterable[T]) -> None:
        """Append them one by one."""
        for item in items:
            self.append(item)

    def repeat(self, count: int, times: int) -> None:
        """Let each of the first `count` items stand several times in a row, without more room."""
        self._places[:count] = [own for own in self._places[:count] for _ in range(times)]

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
