"""The groups that a score is counted in."""

from typing import Literal

from graphstore.search.corpus import Corpus, Listed

Grouping = Literal[
    "composer",
    "corpus",
    "decade",
    "period",
    "mode",
    "tag",
    "idiom",
    "final",
    "system",
    "cleffing",
    "all",
]

UNKNOWN = "(unknown)"
_PERIODS = {
    1910: "from 1910",
    1820: "1820\N{EN DASH}1909",
    1750: "1750\N{EN DASH}1819",
    1600: "1600\N{EN DASH}1749",
    -9999: "before 1600",
}
"""By their first years. They have no names, since musicologists disagree on where each starts."""


def groups_of(corpus: Corpus, by: Grouping) -> list[list[str]]:
    """For each score. It may be in several corpora, and have several tags."""
    if by == "mode":
        return [[_opening_mode(corpus, index)] for index in range(len(corpus.scores))]
    return [_groups(score, by) for score in corpus.scores]


def _groups(score: Listed, by: Grouping) -> list[str]:
    if by in ("corpus", "tag"):
        return (score.corpora if by == "corpus" else score.tags) or ["(none)"]
    if by in ("idiom", "final", "system", "cleffing"):
        return [getattr(score, by) or UNKNOWN]
    # A range of years that spans two decades or periods is counted in neither.
    years = [year for year in (score.year, score.year_end) if year is not None]
    if by == "decade":
        return ["\N{EN DASH}".join(dict.fromkeys(f"{y // 10 * 10}s" for y in years)) or UNKNOWN]
    if by == "period":
        periods = {_PERIODS[max(first for first in _PERIODS if first <= year)] for year in years}
        return [periods.pop() if len(periods) == 1 else UNKNOWN]
    return [score.composer or UNKNOWN] if by == "composer" else ["all"]


def _opening_mode(corpus: Corpus, score: int) -> str:
    """That of a modal piece, or of the first key of any other."""
    if mode := corpus.scores[score].mode:
        return mode
    minor = corpus.digests[score].column("preferred key", "minor")
    return ("minor" if minor[0] else "major") if len(minor) else UNKNOWN
