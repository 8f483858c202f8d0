"""Whole labels in the store: the graph, corrections, search, and exports that come back."""

from dataclasses import replace

import pytest

from graphstore.migrations.format_5 import recover_figures
from graphstore.search.index import SearchIndex
from graphstore.search.query import Query
from graphstore.search.run import search
from graphstore.statistics.counting import Request
from graphstore.statistics.tables import statistics
from ingest import SourceFile, read_annotations
from scoregraph.errors import InputError
from scoregraph.model.analysis import Alternative, preferred
from scoregraph.theory.pitch import Key
from tests.music import RICH_LABELS, cadences, exercise, harmonies, writer_for
from workers.labels.analyses import prefer_analysis
from workers.labels.annotations import annotate
from workers.labels.corrections import Change, correct, undo

PIECE = exercise()[0]
MODEL = {"source": "model", "model": "v1"}
GUESSES = [
    harmonies(PIECE, *((4, root, "major triad") for root in "CFGC"), **MODEL),
    cadences(PIECE, (12, "PAC"), **MODEL),
]


def add(context, labels):
    layers = read_annotations(SourceFile("a", labels.encode()), PIECE).layers
    context.store.add(PIECE, layers)
    return layers


def change(context, onset, **fields):
    correct(context, PIECE.id, Change(**{"task": "harmony", "onset": onset} | fields), "Ada")


def stored(context):
    return context.store.load_with_layers(PIECE.id)[1]


def best(context):
    return next(layer for layer in preferred(stored(context)) if layer.task == "harmony").items


def onsets(context, progression, **fields):
    """Where a search finds something, which its Cypher must find too."""
    query = Query(progression=progression, **fields)
    found = search(context.database, SearchIndex(context.database).corpus(), query)
    places = sorted(match.onset for match in found.matches)
    assert sorted(row["onset"] for row in context.database.read(found.cypher)) == places
    return places


def test_the_graph_has_whole_labels(context):
    layers = add(context, RICH_LABELS)
    assert stored(context) == layers
    query = """MATCH (h:Harmony) WITH h ORDER BY h.onset
    RETURN [h.changes, h.pedal, h.alternative_numerals, h.pivot_numeral, h.pivot_key] AS x"""
    assert [row["x"] for row in context.database.read(query)][1:4] == [
        ["9", "C", None, None, None],
        ["+6", None, ["ii65"], None, None],
        ["", None, None, "V", "C"],
    ]


def test_an_older_store_gains_the_figures_of_its_labels(context):
    layer = add(context, RICH_LABELS)[0]
    context.store.put(
        PIECE, [replace(GUESSES[0], items=(replace(GUESSES[0].items[2], six_four=True),))]
    )
    context.database.write("MATCH (h:Harmony) REMOVE h.changes")
    assert onsets(context, "I(4)") == []
    context.database.writing(lambda tx: recover_figures(tx, PIECE.id))
    revision = context.store.revision(PIECE.id)
    context.database.writing(lambda tx: recover_figures(tx, PIECE.id))
    assert (best(context), context.store.revision(PIECE.id)) == (layer.items, revision)
    assert onsets(context, "I(4)") == [0]
    query = "MATCH (h:Harmony {source: 'model'}) RETURN h.changes AS changes"
    assert context.database.read(query) == [{"changes": "64"}]


@pytest.mark.parametrize("typed", ["V4-3", "V(4)"])
def test_a_typed_suspension_is_a_dominant(context, typed):
    context.store.add(PIECE, GUESSES)
    change(context, 8, numeral=typed)
    harmony = best(context)[2]
    assert (harmony.numeral, harmony.chord.quality, harmony.changes) == ("V", "major triad", "4")


@pytest.mark.parametrize(
    ("typed", "cause"), [("Violin", "not a numeral"), ("V99", "not a"), ("ii6-V-I", "3 chords")]
)
def test_typed_text_that_is_not_one_chord_is_refused(context, typed, cause):
    context.store.add(PIECE, GUESSES)
    with pytest.raises(InputError, match=cause):
        change(context, 8, numeral=typed)


def test_a_correction_keeps_what_it_does_not_change(context):
    before = add(context, RICH_LABELS)[0].items
    change(context, 0, numeral="IV64")
    change(context, 2)
    change(context, 4, alternative=0)
    change(context, 8, numeral="I(+6)")
    first, second, third, fourth, *_ = best(context)
    assert (first.text, first.pedal, second) == ("IV64", 0, before[1])
    assert (third.text, third.alternatives) == ("ii65", (Alternative("IV(+6)", Key(0)),))
    assert (fourth.text, fourth.pivot) == ("I(+6)", before[3].pivot)


def test_search_reads_numerals_as_corrections_do(context):
    add(context, "m1 C: ii6 b2 V6/5 b3 I b4 bVI\nm2 Cad64 b2 V4-3 b3 V7 b4 I64\nm3 c: VI b2 Cad64")
    expected = {
        "ii6-V6/5-I": [0], "V⁷": [4], "♭VI": [3, 8], "♭VI*": [3, 8], "VI": [8],
        "V(4)": [5], "V4-3-V7": [5], "V(4)*|I": [2, 5], "V": [9], "V(9)": [],
        "I64": [4, 7, 9], "i64": [9], "Cad64": [4, 9], "V(64)": [4, 9], "I6/4-V": [4],
    }  # fmt: skip
    assert {text: onsets(context, text) for text in expected} == expected
    corpus = SearchIndex(context.database).corpus()
    (match,) = search(context.database, corpus, Query(progression="I64 V")).matches
    assert match.numerals == ["V(64)", "V(4)", "V7"]


def test_what_a_person_corrected_is_an_annotation_and_the_rest_is_not(context):
    context.store.add(PIECE, GUESSES)
    change(context, 0, numeral="I6")
    change(context, 8, numeral="V7")
    change(context, 12)

    def own(progression, **fields):
        return onsets(context, progression, source="annotation", **fields)

    def counted(name, **fields):
        request = Request(source="annotation", by="all", **fields)
        table = statistics(SearchIndex(context.database).corpus(), name, request)
        return [row[2 : table.columns.index("share")] for row in table.rows]

    assert (own("*"), own("* *"), own("I6 ... I")) == ([0, 8, 12], [8], [])
    assert own("V7 I", cadence="PAC") == []
    change(context, 12, task="cadence")
    assert own("V7 I", cadence="PAC") == [8]
    assert counted("transitions") == [["major", "V7", "I", 1]]
    assert counted("approaches") == [["PAC", "V7 I", 1]]
    assert counted("approaches", n=2) == counted("key_plans") == []


def test_each_source_has_its_own_labels_whichever_analysis_counts(context):
    context.store.add(PIECE, GUESSES)
    add(context, "m1 C: I b3 vi\nm2 ii")

    def readings():
        sources = ("preferred", "annotation", "model")
        return [onsets(context, "*", source=source) for source in sources]

    assert readings() == [[0, 2, 4, 8, 12], [0, 2, 4], [0, 4, 8, 12]]
    prefer_analysis(context, PIECE.id, "model")
    assert readings() == [[0, 4, 8, 12], [0, 2, 4], [0, 4, 8, 12]]
    change(context, 4, numeral="I")
    assert readings() == [[0, 8, 12], [4], [0, 4, 8, 12]]


@pytest.mark.parametrize("name", ["rntxt", "tsv", "dez"])
def test_an_export_brings_back_the_corrections_and_nothing_of_the_models(context, name):
    context.store.add(PIECE, GUESSES)
    untouched = SourceFile("a", writer_for(name)(PIECE, stored(context)))
    assert "a model's are left out" in annotate(context, PIECE.id, untouched, "Bo").warnings[0]
    assert stored(context) == tuple(GUESSES)
    change(context, 8, numeral="V4-3")
    before, export = best(context), SourceFile("a", writer_for(name)(PIECE, stored(context)))
    undo(context, PIECE.id, context.store.corrections(PIECE.id)[0].id)
    for _ in range(2):
        annotate(context, PIECE.id, export, "Bo")
    assert best(context) == before
    assert [c.author for c in context.store.corrections(PIECE.id)] == ["Bo"]
    assert "annotation" not in {layer.source for layer in stored(context)}
