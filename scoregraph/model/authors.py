"""The people that files and a corpus's tables name as analysts."""

import re

from scoregraph.model.score import Score

_VERSION = re.compile(r" *\((?:v\.? ?)?\d+(?:\.\d+)*\)")


def annotators_of(score: Score) -> str | None:
    """Who made the corpus's own labels of a score, without the versions of DCML's standard."""
    return _VERSION.sub("", score.metadata.get("annotators", "")).strip(" ,") or None
