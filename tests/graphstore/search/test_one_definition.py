"""Search and statistics agree on what a chord and a piece are, and say whose labels they count."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import digest_of
from graphstore.search.query import Query
from graphstore.search.run import match_table, search
from graphstore.search.sources import LabelSource
from graphstore.statistics.counting import Request
from graphstore.statistics.examples import Bar, examples
from graphstore.statistics.tables import comparison, statistics
from scoregraph.model.analysis import Analysis, Cadence, Link, Origin, Pattern, Segment
from scoregraph.model.harmonies import parse_harmony
from scoregraph.theory.pitch import Key
from tests.music import score

PIECE = score("C4 " * 24)
BEAT = PIECE.ticks_per_quarter


def labels(text, source="annotation"):
    """A label for each quarter. `c:` starts a key, and `!` marks a correction."""
    items, key = [], Key.parse("C")
    for word in text.split():
        if word.endswith(":"):
            key = Key.parse(word[:-1])
            continue
        own = "correction" if word.endswith("!") else source
        label = parse_harmony(word.removesuffix("!"), key)
        time = {"onset_ticks": len(items) * BEAT, "duration_ticks": BEAT}
        share = 0.87 if own == "model" else None
        items.append(replace(label, **time, confidence=share, origin=Origin(own)))
    return Analysis("harmony", "correction" if "!" in text else source, tuple(items))


def arrivals(*places, source="model"):
    """From (quarter, type, confidence)."""
    items = (Cadence(at * BEAT, kind, None, (at,), share) for at, kind, share in places)
    return Analysis("cadence", source, tuple(items))


def corpus_of(*layers, pieces=None, corpora=None):
    """A score for each list of layers."""
    count = len(layers)
    rows = zip(pieces or [None] * count, corpora or ["own"] * count, strict=True)
    listed = [
        Listed(f"s{i}", "Song", "Schubert", None, [name], "", piece=piece)
        for i, (piece, name) in enumerate(rows)
    ]
    return Corpus(listed, [digest_of(PIECE, own) for own in layers])


def found(corpus, /, **fields):
    return search(None, corpus, Query(limit=None, **fields))


def records(corpus, name, **options):
    table = statistics(corpus, name, Request(**{"by": "all"} | options))
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


@pytest.mark.parametrize(
    ("music", "progression", "onsets"),
    [
        ("c: i6 V(4) V i", "i6 V i", [0]),
        ("c: i6 V(64) V(4) V V i", "i6 V i", [0]),
        ("c: i6 V(4) V i", "V4-3 I|i", [1]),
        ("c: i6 V(4) V i", "V4\N{EN DASH}3\N{EN DASH}i", [1]),
        ("c: i6 V(4) V i", "V⁴⁻³ → i", [1]),
        ("c: i6 V(4) V i", "i6 V(4) V i", [0]),
        ("c: i6 V(4) V i", "V V i", []),
        ("c: i6 V(4) i", "V4-3 i", [1]),
        ("ii6 Cad64 V I", "V64-53 I", [1]),
        ("ii6 Cad64 V I", "ii6 I64 V I", [0]),
        ("ii6 Cad64 V(4) V I", "V64-53 I", []),
        ("ii6 Cad64 V(4) V I", "Cad64 V I", [1]),
        ("Cad64 V Cad64 V I", "Cad64 V I", [2]),
        ("Cad64 V Cad64 V I", "Cad64", [0, 2]),
        ("ii6 Cad64 V7 I", "ii6 V7 I", [0]),
        ("ii6 Cad64 V7 I", "V64-53 I", []),
        ("ii6 V V7 I", "ii6 V7 I", []),
        ("I V Cad64 V7 I", "I V V7 I", [0]),
        ("V I(9) I IV", "V I IV", [0]),
        ("I V G: V I", "I V I", []),
    ],
)
def test_a_chord_that_is_labelled_again_as_it_resolves_is_one(music, progression, onsets):
    matches = found(corpus_of([labels(music)]), progression=progression).matches
    assert [match.onset for match in matches] == onsets


def test_an_approach_goes_back_by_chords_and_the_six_four_can_be_counted_apart():
    music = labels("c: i6 V(4) V i iv Cad64 V7 i")
    corpus = corpus_of([music, arrivals((3, "PAC", 0.9), (7, "PAC", 0.9))])

    def approaches(**options):
        return {row["approach"] for row in records(corpus, "approaches", n=2, **options)}

    assert approaches() == {"i6 V i", "iv V7 i"}
    assert approaches(six_four_apart=True) == {"i6 V i", "V(64) V7 i"}


WORDS = [
    "I",
    "I6",
    "I64",
    "I(9)",
    "V",
    "V",
    "V(4)",
    "Cad64",
    "V7",
    "V7(4)",
    "V65",
    "V7!",
    "G:",
    "c:",
]
SHARES = st.sampled_from([0.3, 0.9])
KINDS = st.sampled_from(["suspension", "entry"])
DETAILS = st.sampled_from(["", "4-3", "4\N{EN DASH}3", "at the fifth", "at the fifth, tonal"])


@st.composite
def random_layers(draw):
    source = st.sampled_from(["annotation", "model"])
    music = labels(" ".join(draw(st.lists(st.sampled_from(WORDS), max_size=16))), draw(source))
    places = draw(st.dictionaries(st.integers(0, 17), st.sampled_from(["PAC", "HC"]), max_size=6))
    ends = [(at, kind, draw(SHARES)) for at, kind in sorted(places.items())]
    finds = [
        Pattern(draw(KINDS), at * BEAT, BEAT, (at,), ("dissonance",), detail, draw(SHARES))
        for at, detail in enumerate(draw(st.lists(DETAILS, max_size=5)))
    ]
    patterns = Analysis("patterns", draw(source), tuple(finds))
    return [music, arrivals(*ends, source=draw(source)), patterns]


SEARCHES = {
    "chords": lambda row: {"progression": row["chords"], "mode": row["mode"]},
    "transitions": lambda row: {"progression": f"{row['from']} {row['to']}", "mode": row["mode"]},
    "cadences": lambda row: {"cadence": row["type"]},
    "approaches": lambda row: {"progression": row["approach"], "cadence": row["type"]},
    "patterns": lambda row: {"pattern": row["kind"]},
    "details": lambda row: {"pattern": row["kind"], "detail": row["detail"]},
}
OPTIONS = st.fixed_dictionaries(
    {
        "source": st.sampled_from(["preferred", "annotation", "model"]),
        "min_confidence": st.sampled_from([0, 0.5]),
        "inversions": st.booleans(),
        "six_four_apart": st.booleans(),
    }
)


@settings(max_examples=40)
@given(st.lists(random_layers(), min_size=3, max_size=3), st.integers(1, 3), OPTIONS)
def test_each_count_equals_the_hits_of_its_search_and_its_examples(layers, n, options):
    corpus, request = corpus_of(*layers, pieces="aab"), Request(by="all", n=n, **options)
    for name in (*SEARCHES, "modulations", "key_plans"):
        table, counts = statistics(corpus, name, request), Counter()
        stop = table.columns.index("count")
        for row in table.rows:
            bar = Bar(row[0], row[1], row[2:stop])
            assert examples(corpus, name, request, bar, slice(1)).total == row[stop]
            if name in SEARCHES:
                fields = SEARCHES[name](dict(zip(table.columns, row, strict=True)))
                counts[tuple(fields.items())] += row[stop]
        for fields, count in counts.items():
            asked = dict(fields) | options | {"match": "exact", "each_piece_once": True}
            assert found(corpus, **asked).total == count


def test_a_hit_names_the_source_and_confidence_of_its_chords_and_of_its_cadence():
    layers = [labels("c: V VI"), arrivals((1, "DC", 0.47))]
    (match,) = found(corpus_of(layers), progression="V VI", cadence="DC").matches
    assert match.sources == [
        LabelSource("harmony", "annotation"),
        LabelSource("cadence", "model", 0.47),
    ]
    header, (row,) = match_table([match])
    cells = dict(zip(header, row, strict=True))
    assert (cells["harmony_source"], cells["harmony_confidence"]) == ("annotation", None)
    assert (cells["cadence_source"], cells["cadence_confidence"]) == ("model", 0.47)

    guessed = corpus_of([labels("V I", "model"), arrivals((1, "PAC", 0.28))])
    (match,) = found(guessed, cadence="PAC").matches
    assert [x.confidence for x in match.sources] == [0.87, 0.28]
    assert (match.cadence, match.confidence) == ("PAC", 0.28)


def test_a_hit_names_the_source_of_its_lines_its_pattern_and_its_section():
    layers = [
        labels("V I"),
        Analysis("lines", "model", (Link(0, 1, 0.8),)),
        Analysis("patterns", "model", (Pattern("passing", 0, BEAT, (0,), ("note",), "", 0.7),)),
        Analysis("form", "annotation", (Segment(0, 8 * BEAT, "section", function="coda"),)),
    ]
    corpus = corpus_of(layers)
    fields = {"melody": "C4 C4", "along": "lines", "pattern": "passing", "section": "coda"}
    assert found(corpus, **fields).matches[0].sources == [
        LabelSource("lines", "model", 0.8),
        LabelSource("patterns", "model", 0.7),
        LabelSource("form", "annotation"),
    ]
    for source in ("preferred", "model"):
        (row,) = records(corpus, "patterns", source=source)
        assert (row["patterns_source"], row["harmony_source"]) == ("model", "annotation")
        (match,) = found(corpus, pattern="passing", source=source).matches
        assert [entry.source for entry in match.sources] == ["annotation", "model"]


def test_approaches_of_annotated_chords_to_predicted_cadences_say_so():
    corpus = corpus_of([labels("V I V I"), arrivals((1, "PAC", 0.4), (3, "PAC", 0.6))])
    (row,) = records(corpus, "approaches")
    assert row["basis"] == "annotated chords, predicted cadences"
    assert (row["harmony_source"], row["harmony_confidence"]) == ("annotation", None)
    assert (row["cadence_source"], row["cadence_confidence"]) == ("model", 0.5)


def test_after_one_correction_the_models_other_labels_stay_the_models():
    corpus = corpus_of([labels("I IV! V", "model")])
    rows = {row["chords"]: row for row in records(corpus, "chords")}
    assert [rows[name]["harmony_source"] for name in ("I", "IV")] == ["model", "correction"]
    assert (rows["I"]["basis"], rows["I"]["harmony_confidence"]) == ("predictions", 0.87)
    assert [row["keys_source"] for row in records(corpus, "key_plans")] == ["correction+model"]
    assert found(corpus, progression="*", source="annotation").total == 1
    assert records(corpus_of([labels("I! V", "model")]), "key_plans", source="annotation") == []


def test_a_key_plan_has_all_keys_and_a_table_all_rows():
    corpus = corpus_of([labels("d: i F: I Bb: I d: i F: I Bb: I d: i D: I d: i")])
    assert [row["plan"] for row in records(corpus, "key_plans")] == ["i III VI i III VI i I i"]
    whole, part = (statistics(corpus, "modulations", Request(top=top)) for top in (None, 1))
    assert (len(part.rows), part.total) == (1, len(whole.rows))


def test_a_search_says_how_many_of_the_searched_pieces_have_matches():
    corpus = corpus_of([labels("I V I V")], [labels("I V")], [labels("I IV")], pieces="aab")
    results = found(corpus, progression="I V")
    (tally,) = results.by_composer
    assert (results.pieces_with_matches, tally.pieces_with_matches, tally.pieces) == (1, 1, 2)


def test_a_piece_counts_once_in_the_encoding_that_people_have_annotated():
    encodings = [labels("I V", "model")], [labels("I V")], [labels("I V", "model")]
    corpus = corpus_of(*encodings, pieces="aaa", corpora=["scans", "dcml", "scans"])
    table = statistics(corpus, "transitions", Request())
    assert [(row[1], row[5]) for row in table.rows] == [("annotations", 1)]
    assert [(x.score_id, x.counted_id) for x in table.left_out] == [("s0", "s1"), ("s2", "s1")]
    by_corpus = records(corpus, "transitions", by="corpus")
    assert [(row["corpus"], row["count"]) for row in by_corpus] == [("dcml", 1), ("scans", 1)]
    assert len(comparison(corpus, "chords", Request(by="corpus"), ("dcml", "scans")).left_out) == 1
    results = found(corpus, progression="I V")
    assert (results.total, results.in_further_encodings, results.by_composer[0].matches) == (
        3,
        2,
        1,
    )
    once = found(corpus, progression="I V", each_piece_once=True)
    assert [match.score_id for match in once.matches] == ["s1"]
