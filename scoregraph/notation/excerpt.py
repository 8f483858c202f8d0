"""Engraved music as a notebook shows it."""

from dataclasses import dataclass
from pathlib import Path

from scoregraph.errors import naming
from scoregraph.files import write_whole


@dataclass(frozen=True, repr=False)
class Excerpt:
    """Shows as notation where it is the value of a cell."""

    svg: str

    def save(self, path: str | Path) -> None:
        """Write the drawing as an SVG file."""
        with naming(path):
            write_whole(Path(path).expanduser(), self.svg.encode())

    def _repr_svg_(self) -> str:
        return self.svg
