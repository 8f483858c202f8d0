"""The committed list of the server's jars."""

import hashlib
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

NEO4J_VERSION = "5.26.30"


@dataclass(frozen=True)
class Jar:
    """A Maven artifact and the SHA-256 sum that it must have."""

    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"

    def matches(self, path: Path) -> bool:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == self.sha256


def listed_jars() -> list[Jar]:
    lines = files(__package__).joinpath("jars.txt").read_text().splitlines()
    rows = [line.split() for line in lines if not line.startswith("#")]
    return [Jar(sha256, *coordinates.split(":")) for coordinates, sha256 in rows]
