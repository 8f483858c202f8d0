"""Finding the occurrences of motifs that are stored as labels."""

import numpy as np

from graphstore.search.columns import variation_bits
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal, where
from graphstore.search.named import RESULT
from graphstore.search.query import UNCHANGED, Hits, PlaceFilters
from scoregraph.arrays import Bools, Ints

_COLUMNS = """, o.motif AS motif, o.rank AS rank, o.variation AS variation,
  [(o)-[:MADE_OF]->(n) | n.id] AS notes"""
_OWN_NAMES = (
    "A letter names a motif only within its score, so each piece has another {name}. "
    "“Find this” looks for one motif's music in other pieces."
)


def vary_so(variations: Ints, wanted: str) -> Bools:
    """For each of some `variation_bits`, whether it has a kind of variation, or is `UNCHANGED`."""
    if wanted == UNCHANGED:
        return ~variations.astype(bool)
    return (variations & variation_bits([wanted])).astype(bool)


def find_motifs(corpus: Corpus, filters: PlaceFilters) -> Hits:
    """The wanted occurrences, in the order of their scores and of time."""
    table = f"{filters.source} motif"
    wanted = filters.wanted(corpus, table)
    if filters.motif_name:
        wanted &= corpus.having(table, "motif", lambda name: name == filters.motif_name)
    if filters.motif_rank:
        wanted &= corpus.column(table, "rank") <= filters.motif_rank
    if filters.variation:
        wanted &= vary_so(corpus.column(table, "variation"), filters.variation)
    cypher = f"{filters.cypher()}\n{motif_match(filters)}{RESULT.format('o', 'o')}{_COLUMNS}"
    return Hits.of_rows(corpus, table, np.flatnonzero(wanted), cypher)


def motif_match(filters: PlaceFilters) -> str:
    """Cypher that binds `o` to the wanted occurrences of the score `s`."""
    tests = filters.label_conditions("o")
    if filters.motif_name:
        tests.append(f"o.motif = {literal(filters.motif_name)}")
    if filters.motif_rank:
        tests.append(f"o.rank <= {filters.motif_rank}")
    if filters.variation == UNCHANGED:
        tests.append("coalesce(o.variation, []) = []")
    elif filters.variation:
        tests.append(f"{literal(filters.variation)} IN o.variation")
    return filters.layer_items("o", "motifs") + where(tests)


def motif_names(corpus: Corpus, source: str, score: int) -> list[str]:
    """Those of one score, in the order of their ranks."""
    digest, table = corpus.digests[score], f"{source} motif"
    codes = digest.column(table, "motif")[np.argsort(digest.column(table, "rank"), kind="stable")]
    return [digest.words["motif"][code] for code in dict.fromkeys(codes.tolist())]


def name_remarks(corpus: Corpus, filters: PlaceFilters) -> list[str]:
    """What a reader must know of the name that she has asked for."""
    name, searched = filters.motif_name, np.flatnonzero(filters.scores(corpus))
    if name is None or not len(searched):
        return []
    if len(searched) > 1:
        return [_OWN_NAMES.format(name=name)] if len(name) == 1 else []
    names = motif_names(corpus, filters.source, int(searched[0]))
    if not names or name in names:
        return []
    return [f"This score has no motif {name!r}. It has {', '.join(names)}."]
