"""Which scores have labels of a kind, so that the others dilute no rate."""

from collections.abc import Collection

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.modal import are_modal
from scoregraph.arrays import Bools
from scoregraph.model.idioms import Idiom


def of_idiom(corpus: Corpus, idiom: Idiom) -> Bools:
    """The scores that have it. One that has yet to get any is taken for tonal."""
    own = ((score.idiom or "tonal") == idiom for score in corpus.scores)
    return corpus.kept((idiom, "scores"), lambda: np.fromiter(own, bool))


def with_rows(corpus: Corpus, table: str) -> Bools:
    """The scores that have some in a table."""
    return np.diff(corpus.starts(table)) > 0


def with_layer(corpus: Corpus, table: str) -> Bools:
    """The scores in which such labels have been looked for, even if none was found."""
    layers = (table in digest.words["layer"] for digest in corpus.digests)
    return corpus.kept((table, "layer"), lambda: np.fromiter(layers, bool))


def with_cadences(corpus: Corpus, source: str, *, modal: bool) -> Bools:
    """The scores with modal or with tonal cadences. For one without any, its idiom decides."""
    table = f"{source} cadence"

    def make() -> Bools:
        found: Bools = of_idiom(corpus, "modal polyphony") == modal
        found &= with_layer(corpus, table) & ~with_rows(corpus, table)
        found[corpus.owner(table)[are_modal(corpus, source) == modal]] = True
        return found

    return corpus.kept((table, "covered", modal), make)


def with_patterns(corpus: Corpus, source: str, kinds: Collection[str]) -> Bools:
    """Most kinds need numerals. A score without them counts if any of its idiom has such a find."""
    table, has_numerals = f"{source} pattern", with_rows(corpus, "preferred harmony")
    finds = corpus.owner(table)[corpus.having(table, "kind", lambda kind: kind in kinds)]
    idioms = {corpus.scores[score].idiom for score in set(finds[~has_numerals[finds]].tolist())}
    in_idiom = np.array([score.idiom in idioms for score in corpus.scores], bool)
    searched: Bools = with_layer(corpus, table) & (has_numerals | in_idiom)
    return searched
