"""Files that are kept beside the graph: original scores and trained weights."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from scoregraph.errors import InputError, NotFoundError
from scoregraph.files import write_whole


@dataclass(frozen=True)
class Artifacts:
    """A folder of files that are named by their SHA-256 sum."""

    root: Path

    def path(self, key: str) -> Path:
        if not re.fullmatch("[0-9a-f]{64}", key):
            raise InputError(f"{key[:70]!r} is not the key of an artifact.")
        return self.root / key[:2] / key

    def put(self, data: bytes) -> str:
        key = hashlib.sha256(data).hexdigest()
        if not self.path(key).exists():
            write_whole(self.path(key), data)
        return key

    def get(self, key: str) -> bytes:
        try:
            return self.path(key).read_bytes()
        except FileNotFoundError:
            raise NotFoundError(f"The file {key} is missing from {self.root}.") from None

    def remove(self, key: str) -> None:
        self.path(key).unlink(missing_ok=True)
