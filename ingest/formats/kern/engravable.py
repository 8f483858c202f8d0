"""The movements of a kern file, each as a file of its own for Verovio."""

import re
from collections.abc import Iterator

from ingest.formats.kern.spines import read_kern

_SPINES = ("**kern", "**dynam", "**text", "**silbe", "**fb", "**fing", "**mxhm")
"""What belongs to the original. Analyses are drawn from the layers."""
_BEAMED_NOTE = re.compile(r"[A-Ga-gr]\S*J")


def kern_movements(text: str, measures: int | None) -> Iterator[str]:
    """Without the comments by which a file has Verovio run filters or change its options."""
    lines = _without_derived([line.rstrip() for line in text.split("\n")])
    signs = [line for line in lines if line.startswith("!!!RDF")]
    if _lacks_beams(lines):
        signs.append("!!!filter: autobeam")
    kept: list[str] = []
    barlines, ended = 0, False
    for line in lines:
        if not line or (line.startswith("!!") and not line.startswith(("!!LO:", "!!!OMD"))):
            continue
        tokens = [line] if line.startswith("!!") else re.split(r"\t+", line)
        if line.startswith("**"):
            tokens = [token if token in _SPINES else "**other" for token in tokens]
            barlines, ended = 0, False
        if ended:
            continue
        kept.append("\t".join(tokens))
        barlines += line.startswith("=")
        if measures is not None and barlines > measures and line.startswith("="):
            tokens = ["*-"] * len(tokens)
            kept.append("\t".join(tokens))
        if set(tokens) == {"*-"}:
            yield "\n".join([*kept, *signs, ""])
            kept, ended = [], True


def _without_derived(lines: list[str]) -> list[str]:
    """The figures and symbols that an export has made of numerals are drawn from the layers."""
    text = "\n".join(lines)
    if not re.search(r"\*\*(?:fb|mxhm)", text) or not re.search(r"\*(?:derived|model)", text):
        return lines
    for draft in read_kern(text):
        records = {anchor.source.line: anchor.source for anchor in draft.anchors}
        for number, track in (found.source for found in draft.stated if found.derived):
            tokens = zip(re.split(r"\t+", lines[number]), records[number].tracks, strict=False)
            lines[number] = "\t".join("." if own == track else token for token, own in tokens)
    return lines


def _lacks_beams(lines: list[str]) -> bool:
    """Many files encode no beams at all. Only in a song are flags throughout what is meant."""
    if any("**text" in line or "**silbe" in line for line in lines if line.startswith("**")):
        return False
    return not any(_BEAMED_NOTE.search(line) for line in lines if not line.startswith(("!", "*")))
