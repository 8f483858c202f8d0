"""Counting a piece once, where several scores are encodings of it."""

from collections import defaultdict
from collections.abc import Sequence

from graphstore.search.columns import SOURCE_BITS
from graphstore.search.corpus import Corpus
from scoregraph.arrays import Bools


def further_encodings(corpus: Corpus, chosen: Bools, tables: Sequence[str]) -> dict[int, int]:
    """The chosen scores that do not count, each with the one that counts for its piece.

    `tables` are those of the labels or words that are counted.
    """
    further: dict[int, int] = {}
    for scores in corpus.kept("encodings", lambda: _encodings(corpus)):
        if len(own := [score for score in scores if chosen[score]]) > 1:
            best = max(own, key=lambda score: _merit(corpus, score, tables))
            further |= {score: best for score in own if score != best}
    return further


def _encodings(corpus: Corpus) -> list[list[int]]:
    by_piece = defaultdict(list)
    for index, score in enumerate(corpus.scores):
        by_piece[score.piece or score.id].append(index)
    return [scores for scores in by_piece.values() if len(scores) > 1]


def _merit(corpus: Corpus, score: int, tables: Sequence[str]) -> tuple[object, ...]:
    """First one that has what is counted, then people's labels, then notation as it is printed."""
    digest = corpus.digests[score]

    def peoples_share(table: str) -> float:
        sources = digest.column(table, "source")
        return float((sources != SOURCE_BITS["model"]).mean()) if len(sources) else 0

    has_them = all(
        corpus.starts(table)[score + 1] > corpus.starts(table)[score] for table in tables
    )
    is_notation = not len(digest.column("clock", "onset"))
    return (
        has_them,
        sum(map(peoples_share, tables)),
        peoples_share("preferred harmony"),
        is_notation,
        # Repeat signs say exactly what written-out repeats leave to be found.
        -len(digest.measures),
        corpus.scores[score].id,
    )
