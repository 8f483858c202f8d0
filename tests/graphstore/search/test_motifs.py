"""Search, its Cypher and statistics agree on where motifs come."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from pydantic import ValidationError

from graphstore.search.index import SearchIndex
from graphstore.search.query import Query
from graphstore.search.run import match_table
from graphstore.statistics.counting import Request
from graphstore.statistics.examples import Bar, examples
from graphstore.statistics.tables import statistics
from graphstore.store import Store
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Occurrence, Segment
from tests.graphstore.search.test_one_definition import found, labels, records
from tests.graphstore.search.test_search import run
from tests.music import parse
from tests.platforms import wipe

SONG = """X:1
T:{title}
M:4/4
L:1/4
K:C
V:1 name="Voice"
C D E G | G A B d | e d c A | C D E {last} |
w: mein Herz klagt sehr, dein Herz singt gern, es klagt nicht mehr, mein Herz ist still
"""
OCCURRENCES = [
    ("a", 1, 0, (), 0),
    ("b", 2, 2, (), 0),
    ("a", 1, 4, ("transposed",), 7),
    ("a", 1, 8, ("transposed", "inverted"), 16),
    ("a", 1, 12, (), 0),
]


def song(title, last, source):
    """Its motifs have the `source`, its keys are annotated, and its form is predicted."""
    piece = parse(SONG.format(title=title, last=last)).score
    beat, share = piece.ticks_per_quarter, 0.8 if source == "model" else None
    motifs = tuple(
        Occurrence(name, at * beat, 3 * beat, (at, at + 1, at + 2), rank, kinds, shift, share)
        for name, rank, at, kinds, shift in OCCURRENCES
    )
    parts = tuple(
        Segment(start * beat, length * beat, "section", confidence=0.6, function=name)
        for start, length, name in ((0, 4, "exposition"), (4, 8, "development"))
    )
    chords = labels("I I I I G: I I I I a: i i i i C: I I I I")
    timed = (
        replace(chord, onset_ticks=at * beat, duration_ticks=beat, origin=None)
        for at, chord in enumerate(chords.items)
    )
    layers = [Analysis("motifs", source, motifs), Analysis("form", "model", parts)]
    return piece, [*layers, replace(chords, items=tuple(timed))]


@pytest.fixture(scope="module")
def library(server):
    wipe(server)
    store, ids = Store(server), []
    for piece, layers in (song("Guessed", "C", "model"), song("Known", "E", "annotation")):
        store.add(piece, layers)
        ids.append(piece.id)
    index = SearchIndex(store.database)
    # They open alike, but are to count as two pieces.
    corpus = index.corpus()
    corpus = replace(corpus, scores=[replace(x, piece=None) for x in corpus.scores], _kept={})
    index = SimpleNamespace(corpus=lambda: corpus)
    return SimpleNamespace(store=store, index=index, corpus=corpus, guessed=ids[0], known=ids[1])


def test_where_a_motif_comes_in_the_development_and_in_which_keys(library):
    asked = {"motif": "a", "section": "development", "score_id": library.guessed}
    first, second = run(library, **asked)
    assert (first.measure, first.key, first.section, first.voice) == (
        "2",
        "G",
        "development",
        "Voice",
    )
    assert (second.key, second.variation, second.transposition) == (
        "a",
        ["transposed", "inverted"],
        16,
    )
    assert second.notes == ["n8", "n9", "n10"]
    whose = {(x.task, x.source) for x in first.sources}
    assert whose == {("motifs", "model"), ("harmony", "annotation"), ("form", "model")}
    results = found(library.corpus, **asked)
    assert (results.by_key, results.by_section) == ({"G": 1, "a": 1}, {"development": 2})
    header, (_, row) = match_table(results.matches)
    assert dict(zip(header, row, strict=True))["variation"] == "transposed, inverted"


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"motif": "any"}, [0, 2, 4, 8, 12]),
        ({"motif_rank": 1, "variation": "unchanged"}, [0, 12]),
        ({"variation": "Inverted"}, [8]),
        ({"motif": "a", "key": "A minor"}, [8]),
        ({"motif": "any", "lyrics": "dein"}, [2, 4]),
        ({"motif": "a", "min_confidence": 0.9}, []),
        ({"motif": "a", "source": "annotation"}, []),
        ({"progression": "i", "motif": "a"}, [8]),
        ({"progression": "i", "motif": "b"}, []),
    ],
    ids=str,
)
def test_occurrences_are_chosen_and_narrow_other_searches(library, fields, expected):
    assert [x.onset for x in run(library, score_id=library.guessed, **fields)] == expected


@pytest.mark.parametrize(
    ("table", "column", "field"),
    [
        ("motifs", "motif", "motif"),
        ("variations", "variation", "variation"),
        ("motif_keys", "key", "key"),
        ("motif_sections", "section", "section"),
        ("motif_words", "word", "lyrics"),
    ],
)
def test_a_row_counts_what_search_finds_and_leads_to_it(library, table, column, field):
    chosen = {"score_id": library.guessed, "motif_rank": 2}
    rows = records(library.corpus, table, **chosen)
    assert len(rows) > 1
    for row in rows:
        matches = found(library.corpus, **chosen, **{field: row[column]}).matches
        label = list(row.values())[2 : list(row).index("count")]
        request, bar = Request(by="all", **chosen), Bar("all", row["basis"], label)
        shown = examples(library.corpus, table, request, bar, slice(None)).matches
        assert row["count"] == len(matches)
        assert [(x.onset, x.motif, x.key) for x in shown] == [
            (x.onset, x.motif, x.key) for x in matches
        ]


def test_rows_say_whose_motifs_and_whose_keys_they_count(library):
    rows = records(library.corpus, "motif_degrees", motif="a", section="development")
    assert {(x["basis"], x["degree"], x["count"]) for x in rows} == {
        (basis, degree, 1)
        for basis in ("annotations", "predicted motifs, annotated keys")
        for degree in ("V", "vi")
    }
    bases = {row["basis"] for row in records(library.corpus, "motif_sections")}
    assert bases == {"predictions", "annotated motifs, predicted sections"}


def test_the_share_of_a_variation_is_that_of_the_occurrences_which_have_it(library):
    rows = records(library.corpus, "variations", motif="a", score_id=library.known)
    shares = {row["variation"]: row["share"] for row in rows}
    assert shares == {"unchanged": 0.5, "transposed": 0.5, "inverted": 0.25}


def test_a_letter_is_never_summed_across_scores(library):
    rows = records(library.corpus, "motifs", motif="a")
    assert {(x["title"], x["count"]) for x in rows} == {("Guessed", 4), ("Known", 4)}
    assert "only within its score" in found(library.corpus, motif="a").remarks[0]
    assert statistics(library.corpus, "motif_keys", Request(motif="a")).remarks
    assert found(library.corpus, motif="a", score_id=library.known).remarks == []
    assert "It has a, b." in found(library.corpus, motif="z", score_id=library.known).remarks[0]


def test_a_motif_is_a_query_by_its_first_occurrence(library):
    results = found(library.corpus, find=f"{library.known}:motif b")
    assert results.sought.pitches == ["E4", "G4", "G4"]
    assert [(x.title, x.onset) for x in results.matches[:2]] == [("Known", 2), ("Guessed", 2)]
    inside = found(library.corpus, find=f"{library.known}:motif a", section="development")
    assert inside.by_section == {"development": inside.total}
    assert ("Known", 4, "G") in [(x.title, x.onset, x.key) for x in inside.matches]


def test_a_filter_that_makes_no_sense_is_refused(library):
    with pytest.raises(InputError, match="counts no motifs"):
        records(library.corpus, "chords", motif="a")
    with pytest.raises(ValidationError, match="inverted, augmented"):
        Query(variation="upside down")
    with pytest.raises(ValidationError, match="give a key"):
        Query(key="H")
