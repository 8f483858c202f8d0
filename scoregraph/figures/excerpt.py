"""Engraved music as a notebook shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from scoregraph.errors import naming
from scoregraph.files import write_output

if TYPE_CHECKING:
    from scoregraph.figures.files import Paper

_BY_ENDING: dict[str, Literal["svg", "png", "pdf"]] = {".png": "png", ".pdf": "pdf"}


@dataclass(frozen=True, repr=False)
class Excerpt:
    """Shows as notation where it is the value of a cell."""

    svg: str

    @classmethod
    def joined(cls, excerpts: Sequence["Excerpt"]) -> "Excerpt":
        """Some of one score, one below the other."""
        from lxml import etree

        from scoregraph.figures.svg import pages_of, stacked, svg_text

        parser = etree.XMLParser(huge_tree=True)
        roots = [etree.fromstring(excerpt.svg.encode(), parser) for excerpt in excerpts]
        svg = stacked([page for root in roots for page in pages_of(root)])
        return cls(svg_text(svg))

    def save(
        self, path: str | Path, *, paper: "Paper | None" = None, overwrite: bool = False
    ) -> None:
        """Write a file that needs no fonts: PNG or PDF if the name ends so, and else SVG.

        `paper` is "a4" or "letter", and puts a PDF on such pages, which a whole piece or a long
        passage gets anyway. A file that Scoregraph did not write, or that has been edited, needs
        `overwrite`.
        """
        from scoregraph.figures.files import figure_file

        path = Path(path).expanduser()
        to = _BY_ENDING.get(path.suffix.lower(), "svg")
        with naming(path):
            data = figure_file(self.svg, to, title=path.stem, paper=paper)
        write_output(path, data, overwrite=overwrite)

    def _repr_svg_(self) -> str:
        return self.svg
