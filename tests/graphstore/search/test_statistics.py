from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise

import pytest

from graphstore.search.corpus import Corpus
from graphstore.search.filters import Filters
from graphstore.search.review import review_queue
from graphstore.statistics.catalogue import TABLES
from graphstore.statistics.counting import Request
from graphstore.statistics.tables import statistics
from scoregraph.theory.numerals import shown
from tests.graphstore.search.conftest import chords_in


def table(corpus, name, /, **options):
    """Up to the share."""
    found = statistics(corpus, name, Request(**options))
    return [row[: found.columns.index("low")] for row in found.rows]


def counted(corpus, name, /, **options):
    return {tuple(row[:-2]): row[-2] for row in table(corpus, name, **options)}


def basis(layer):
    return "predictions" if layer.source == "model" else "annotations"


def test_chords_and_transitions_are_counted_within_keys_and_without_repeats(library):
    pairs = Counter(
        (basis(layer), "minor" if key.minor else "major", *pair)
        for _, (layer, *_) in library.pieces
        for key, chords in groupby(chords_in(layer), lambda chord: chord[0].chord.key)
        for pair in pairwise(chord[-1].numeral for chord in chords)
    )
    assert counted(library.corpus, "transitions", by="all") == {
        ("all", *k): n for k, n in pairs.items()
    }
    bigrams = {("all", *k[:2], " ".join(k[2:])): n for k, n in pairs.items()}
    assert counted(library.corpus, "chords", by="all", n=2) == bigrams
    shares = [
        r[-1]
        for r in table(library.corpus, "transitions", by="all")
        if r[1:4] == ["annotations", "major", "I"]
    ]
    assert sum(shares) == pytest.approx(1, abs=1e-3)


def test_cadences_and_their_approaches_are_counted_by_decade(library):
    expected = Counter(
        (
            f"{1800 + index // 2 * 10}s",
            basis(layer),
            kind,
            f"{a[-1].numeral} {b[-1].numeral}",
        )
        for index, (_, (layer, arrivals, _)) in enumerate(library.pieces)
        for a, b in pairwise(chords_in(layer))
        if a[0].chord.key == b[0].chord.key
        for kind in {
            c.type for c in arrivals.items if b[0].onset_ticks <= c.onset_ticks < b[-1].offset_ticks
        }
    )
    assert counted(library.corpus, "approaches", by="decade") == expected
    assert sum(counted(library.corpus, "cadences", composer="Beach").values()) == 16


def test_keys_are_named_as_degrees(library):
    assert counted(library.corpus, "modulations", corpus="corpus 1") == {
        ("O'Neill", "annotations", "major", "V"): 1,
        ("O'Neill", "predictions", "minor", "v"): 1,
    }
    assert counted(library.corpus, "key_plans", by="corpus", source="annotation") == {
        (f"corpus {n}", "annotations", "I V"): 1 for n in (0, 1)
    }


@pytest.mark.parametrize("name", TABLES)
def test_an_empty_store_gives_an_empty_table(name):
    assert table(Corpus([], []), name) == []


def test_the_review_queue_starts_with_the_least_certain(library):
    total, doubts = review_queue(library.corpus, Filters(), "harmony", 0, 1000)
    assert total == sum(len(layers[0].items) for _, layers in library.pieces[1::2]) == len(doubts)
    assert [d.confidence for d in doubts] == sorted(d.confidence for d in doubts)


def test_disagreements_are_summed_in_quarters(library):
    piece, (layer, *_) = library.pieces[0]
    first, *others = (replace(h, confidence=0.6) for h in layer.items)
    guess = (replace(first, numeral="iii", six_four=False), *others)
    library.store.put(piece, [replace(layer, source="model", items=guess)])
    assert table(library.index.corpus(), "disagreements") == [
        ["Beach", "both", shown(first.numeral, first.six_four), "iii", "same", 2, 1]
    ]
