"""A hash of our own source code, so that a layer can say by which rules it was made."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
CODE = "code"
"""The name of the hash in a layer's `made_from`."""


def code_files(globs: Iterable[str]) -> list[Path]:
    """The files that match globs such as `learners/nn/*.py`."""
    return sorted({path for glob in globs for path in ROOT.glob(glob)})


@cache
def code_hash(globs: tuple[str, ...]) -> str:
    """Changes with any of the files, but not with where they are installed."""
    # A table of numbers among them is no text, and keeps its bytes as escapes.
    texts = [path.read_text("utf-8", "surrogateescape") for path in code_files(globs)]
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:12]
