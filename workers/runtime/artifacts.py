"""Files that are kept beside the graph: original scores, trained weights and checkpoints."""

import contextlib
import hashlib
import re
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scoregraph.disk import Disk
from scoregraph.errors import InputError, NotFoundError, StorageError
from scoregraph.files import write_whole
from scoregraph.settings import Settings


@contextlib.contextmanager
def _storing() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise
    except OSError as error:
        raise StorageError(f"The artifact store has failed: {error.strerror or error}.") from error


class Artifacts:
    """Files that are named by their SHA-256 sum, in a folder or at an fsspec URL."""

    def __init__(self, settings: Settings) -> None:
        from fsspec.core import url_to_fs

        self.root = settings.home / "artifacts"
        """The store, or where it is a remote one, the copies of its files."""
        place = settings.artifacts.get_secret_value() if settings.artifacts else str(self.root)
        self._files: Any
        self._base: str
        try:
            self._files, self._base = url_to_fs(place) if "://" in place else (None, place)
        except (ImportError, ValueError) as error:
            raise InputError(f"SCOREGRAPH_ARTIFACTS cannot be used: {error}") from None
        if self._files is None:
            self.root = Path(place).expanduser()
        self.disk = Disk(self.root, settings.reserve_mb)

    def path(self, key: str) -> Path:
        """Where the file is on this machine, once `fetch` has brought it."""
        return self.root / _name(key)

    def fetch(self, key: str) -> Path:
        if not self.path(key).exists():
            with _storing():
                write_whole(self.path(key), self.get(key))
        return self.path(key)

    def put(self, data: bytes) -> str:
        key = hashlib.sha256(data).hexdigest()
        if self._files or not self.path(key).exists():
            self.write(_name(key), data)
        return key

    def get(self, key: str) -> bytes:
        if (data := self.read(_name(key))) is None:
            raise NotFoundError(f"The file {key} is missing from the artifact store.")
        return data

    def remove(self, key: str) -> None:
        self.discard(_name(key))

    def write(self, name: str, data: bytes) -> None:
        """Under a name of the product's own. Nobody sees half of the file."""
        with _storing():
            if self._files is None:
                self.disk.check_room(len(data))
                return write_whole(self.root / name, data)
            target = f"{self._base}/{name}"
            draft = f"{target}.{uuid.uuid4().hex}.part"
            self._files.makedirs(target.rpartition("/")[0], exist_ok=True)
            self._files.pipe_file(draft, data)
            self._files.mv(draft, target)

    def read(self, name: str) -> bytes | None:
        with contextlib.suppress(FileNotFoundError), _storing():
            if self._files is None:
                return (self.root / name).read_bytes()
            return bytes(self._files.cat_file(f"{self._base}/{name}"))
        return None

    def discard(self, name: str) -> None:
        (self.root / name).unlink(missing_ok=True)
        if self._files is not None:
            with contextlib.suppress(FileNotFoundError), _storing():
                self._files.rm_file(f"{self._base}/{name}")


def _name(key: str) -> str:
    if not re.fullmatch("[0-9a-f]{64}", key):
        raise InputError(f"{key[:70]!r} is not the key of an artifact.")
    return f"{key[:2]}/{key}"
