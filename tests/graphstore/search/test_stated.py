"""Searching and counting figures and chord symbols."""

import pytest

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import digest_of
from graphstore.search.sources import LabelSource
from graphstore.statistics.counting import Request
from graphstore.statistics.examples import Bar, examples
from graphstore.statistics.tables import statistics
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Figures
from scoregraph.model.stated import chord_symbol
from tests.graphstore.search.test_one_definition import BEAT, PIECE, corpus_of, found, records
from tests.music import score


def continuo(text, fifths=0):
    """Such as `C3 B2=7-6`: each bass note with its figures, which share its time."""
    notes, figures = zip(*(word.partition("=")[::2] for word in text.split()), strict=True)
    piece, stacks = score(" ".join(notes), fifths=fifths), []
    for index, (note, own) in enumerate(zip(piece.notes.rows(), figures, strict=True)):
        for place, stack in enumerate(own.split("-") if own else []):
            length = note.duration_ticks // len(own.split("-"))
            onset = note.onset_ticks + place * length
            stacks.append(Figures(onset, length, tuple(stack.split("/")), (index,)))
    layer = Analysis("figures", "annotation", tuple(stacks))
    return Corpus([Listed("s", "Sonata", "Corelli", None, [], "")], [digest_of(piece, [layer])])


def lead_sheet(text):
    """A symbol on each quarter."""
    symbols = (chord_symbol(PIECE, x, n * BEAT, BEAT) for n, x in enumerate(text.split()))
    return [Analysis("symbols", "annotation", tuple(symbols))]


def onsets(corpus, **fields):
    return [match.onset for match in found(corpus, **fields).matches]


def counts(corpus, table, **options):
    return {list(row.values())[2]: row["count"] for row in records(corpus, table, **options)}


CHAIN = "C3 B2=7-6 A2=7-6 G2=7-#6 A2"


@pytest.mark.parametrize(
    ("music", "figures", "motion", "places"),
    [
        (CHAIN, "7-6", "falling", [1, 2, 3]),
        (CHAIN, "7-6 7-6", "falling", [1, 2]),
        (CHAIN, "7-6-7-6", "descending", [1, 2]),
        (CHAIN, "7\N{EN DASH}6", "-2", [1, 2]),
        ("C3 D3=7-6 E3=7-6 F3", "7-6", "falling", []),
        ("C3 D3=7-6 E3=7-6 F3", "7-6 7-6", "rising", [1]),
        ("G2 D3=7-6 C3", "7-6", "falling", [1]),
        ("G2 D3=7-6 A3", "7-6", "falling", []),
        ("C2=7-6 B2=7-6", "7-6 7-6", "falling", [0]),
        ("D3=7 C3=6", "7-6", None, []),
        ("D3=7 C3=6", "7 6", "falling", [0]),
        ("D3=7 D2=6", "7 6", "held", [0]),
        ("D3=7 G3=7 C3=7 D3=7", "7 7", "+4", [0, 1]),
        ("B2=6/5 C3 B2=6/5/3 C3=5 B2=6/5 C3=6", "6/5 5/3", None, [0, 2]),
        ("C3:1/2=6 D3:1/2 E3=6 F3 G3=6", "6 6", None, [0]),
        ("C3=6 C3 D3=6", "6 6", None, [0]),
        ("C3 D3 E3=5", "5/3", None, [2]),
    ],
)
def test_figures_follow_each_other_over_a_bass(music, figures, motion, places):
    assert onsets(continuo(music), figures=figures, bass_motion=motion) == places


@pytest.mark.parametrize(
    ("figures", "options", "places"),
    [
        ("6", {}, [0, 1, 2]),
        ("6/3", {}, [0, 1, 2]),
        ("6", {"match": "exact"}, [0]),
        ("6", {"subset": True}, [0, 1, 2, 3]),
        ("6+", {}, [2]),
        ("#6", {"match": "diatonic"}, [0, 1, 2]),
        ("4-#", {}, [4, 5]),
        ("4-♮", {}, [5]),
        ("4-#", {"match": "exact"}, []),
        ("4-3", {}, [4, 5, 6]),
        ("2", {}, [3]),
    ],
)
def test_abbreviations_are_full_forms_and_a_natural_may_raise(figures, options, places):
    music = continuo("Eb3=6 Eb3=6/3 F3=#6 F3=4/2 D3=5/4-# G3=4-n Bb2=4-3", fifths=-3)
    assert onsets(music, figures=figures, **options) == places


def test_a_match_shows_its_figures_as_written_and_its_bass_notes():
    (match,) = found(continuo("C3 D3=7-#6 C3"), figures="7-6 5").matches
    assert (match.figures, match.notes, match.duration) == ("7-#6 (5/3)", ["n1", "n2"], 2)
    assert match.sources == [LabelSource("figures", "annotation")]


def test_figures_are_counted_in_their_short_forms():
    music = continuo("C3 Eb3=6 Eb3=6/3 D3=n6 G3=5/4-n C3", fifths=-3)
    assert counts(music, "figures") == {"6": 2, "#6": 1, "4": 1, "#": 1}
    assert counts(music, "figures", match="diatonic") == {"6": 3, "4": 1, "5/3": 1}
    pairs = counts(music, "figures", n=2)
    assert pairs.keys() == {"5/3 6", "6-6", "6 #6", "#6 4", "4-#", "# 5/3"}
    for text, count in counts(music, "figures", n=2, match="exact").items():
        assert found(music, figures=text, match="exact").total == count


@pytest.mark.parametrize(
    ("music", "symbols", "options", "places"),
    [
        ("Gm7 C7 F Ebm7 Ab7 C#", "Dm7 G7 C", {}, [0, 3]),
        ("Gm7 C7 F Dm7 G7 C", "Dm7 G7 C", {"match": "exact"}, [3]),
        ("Dm7 Dm7 G7 G7 C", "D-7 - G7 - C", {}, [0]),
        ("Dm7 G7 C", "Dm7-G7-G7-C", {"extensions": False}, [0]),
        ("Dm7 Dm9 G13 G7(b9) G7#5 C6/E", "Dm7 G7 C", {}, [0]),
        ("Dm7 G9 C", "Dm7 G7 C", {"extensions": False}, []),
        ("Dm7 G7 C7 Dm7b5 G7 C Dm7 G C Dm7 G7 Cm", "Dm7 G7 C", {}, []),
        ("Dm7 G7 N.C. C", "G7 C", {}, []),
        ("Dm7 G7 N.C. C", "G7 N.C. *", {}, [1]),
        ("C Cmaj7 C7 F", "C Cmaj7 C7", {}, [0]),
        ("C G C G/B", "D A/C#", {}, [2]),
    ],
)
def test_symbols_are_found_in_any_key(music, symbols, options, places):
    assert onsets(corpus_of(lead_sheet(music)), symbols=symbols, **options) == places


def test_no_succession_runs_from_one_score_into_the_next():
    corpus = corpus_of(lead_sheet("C G7"), lead_sheet("C G7"), [])
    results = found(corpus, symbols="G7 C")
    assert (results.total, results.without_labels) == (0, 1)
    assert counts(corpus, "symbols", n=2) == {"F C7": 2}


def test_symbols_are_counted_by_name_by_quality_and_in_any_key():
    corpus = corpus_of(lead_sheet("Gm7 Gmin7 C7 F N.C. Dm9 G7(b9) C6/E"))
    assert counts(corpus, "symbols").keys() == {"Gm7", "C7", "F", "N.C.", "Dm9", "G7b9", "C6/E"}
    assert counts(corpus, "qualities")["minor seventh chord"] == 1
    assert counts(corpus, "symbols", n=3) == {"Dm7 G7 C": 1, "Dm9 G7b9 C6/E": 1}
    plain = {"n": 3, "extensions": False, "inversions": False}
    assert counts(corpus, "symbols", **plain) == {"Dm7 G7 C": 2}
    bar = Bar("all", "annotations", ["Dm7 G7 C"])
    shown = examples(corpus, "symbols", Request(by="all", **plain), bar, slice(2)).matches
    assert [match.symbols for match in shown] == ["Gm7 Gmin7 C7 F", "Dm9 G7(b9) C6/E"]
    assert statistics(corpus, "chords", Request()).without_labels == 1


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"figures": "7-six"}, "token 2, 'six' at character 3"),
        ({"symbols": "Dm7 H7"}, "token 2, 'H7' at character 5"),
        ({"figures": "6", "bass_motion": "sideways"}, "falling, rising or held"),
        ({"melody": "C4 D4", "bass_motion": "falling"}, "give figures too"),
        ({"figures": "6", "symbols": "C"}, "Give one of"),
    ],
)
def test_a_mistake_is_named(fields, words):
    with pytest.raises(InputError, match=words):
        found(corpus_of([]), **fields)
