"""Annotations as formats 1 to 5 stored them, in stores and in backups."""

import re
from collections.abc import Collection
from dataclasses import replace

from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score

_ENDINGS = "abc|csv|dez|gz|harm|json|krn|mei|mscx|mscz|musicxml|mxl|rntxt|tsv|txt|xlsx|xml"
_DCML_ENDINGS = (".tsv", ".tsv.gz", ".mscx", ".mscz")


def author_and_file(text: str, files: Collection[str] = ()) -> tuple[str | None, str | None]:
    """An old `author` was a person, the name of a file, or both as `Ana (a.rntxt)`."""
    for file in files:
        if text == file or text.endswith(f" ({file})"):
            return text.removesuffix(f" ({file})") if text != file else None, file
    if both := re.fullmatch(rf"(.+) \(([^()]+\.(?:{_ENDINGS}))\)", text, re.IGNORECASE):
        return both[1], both[2]
    if re.search(rf"\.(?:{_ENDINGS})$", text, re.IGNORECASE):
        return None, text
    return (None if text == "manifest" else text), None


def upgraded(
    score: Score, layer: Analysis, files: Collection[str], credit: str | None = None
) -> Analysis:
    """An annotation as it would be read today.

    `files` are the names of those that came with the score, and `credit` is that of its corpus.
    """
    if layer.source != "annotation" or layer.file or not layer.author:
        return layer
    author, file = author_and_file(layer.author, files)
    if author is None and file in files:
        is_dcml = str(file).lower().endswith(_DCML_ENDINGS)
        author = (score.metadata.get("annotators") if is_dcml else None) or credit
    return replace(layer, author=author, file=file)
