"""Statistics follow the order of playing, and count a repeat once however it is written."""

import pytest

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import digest_of
from graphstore.statistics.catalogue import TABLES
from graphstore.statistics.counting import Request
from graphstore.statistics.examples import Bar, examples
from graphstore.statistics.tables import statistics
from ingest import SourceFile, read
from scoregraph.model.analysis import Analysis, Harmony
from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import numeral_of
from scoregraph.theory.pitch import Key, parse_class
from tests.music import cadences
from tests.scoregraph.test_folding import numbered, signed

BARS = {
    "1": ("C4+E4+G4", "C"), "2": ("F4+A4+C5", "C"), "3": ("G4+B4+D5", "C"), "4": ("C4+E4+G4", "C"),
    "5": ("Bb3+D4+F4", "F"), "6": ("C4+E4+G4", "F"), "7": ("F4+A4+C5", "F"), "8": ("F3+A3+C4", "F"),
}  # fmt: skip
"""A minuet in C with two endings, and a trio in F: each measure's major triad and key."""


def corpus_of(piece, layers):
    return Corpus([Listed("s", "Minuet", "Haydn", None, [], "")], [digest_of(piece, layers)])


def minuet(numbers, **signs):
    bars = [BARS[number] for number in numbers]
    piece = numbered(" ".join(f"{notes}:4" for notes, _ in bars), " ".join(numbers))
    items = []
    for measure, (notes, key) in zip(piece.measures, bars, strict=True):
        root = parse_class(notes.split("+")[0][:-1])
        chord = Chord(Key.parse(key), Key.parse(key), root, "major triad")
        items.append(Harmony(measure.onset_ticks, measure.duration_ticks, chord, numeral_of(chord)))
    closes = cadences(piece, *((4 * i, "PAC") for i, x in enumerate(numbers) if x in "47"))
    layers = [Analysis("harmony", "annotation", tuple(items)), closes]
    return corpus_of(signed(piece, **signs), layers)


@pytest.fixture(scope="module")
def with_signs():
    first, second = {"ending": "1", "repeat_end": True}, {"ending": "2", "jumps": ("fine",)}
    return minuet("12345678", m3=first, m4=second, m8={"jumps": ("da capo",)})


def counts(corpus, name, **options):
    table = statistics(corpus, name, Request(by="all", **options))
    amount = table.columns.index("quarters" if name == "disagreements" else "count")
    return {" ".join(row[2:amount]): row[amount] for row in table.rows}


def test_each_step_counts_once_and_none_leads_from_one_ending_into_the_next(with_signs):
    steps = {"major I IV": 1, "major IV V": 2, "major V I": 2, "major IV I": 1}
    assert counts(with_signs, "transitions") == steps
    assert counts(with_signs, "approaches") == {"PAC IV I": 1, "PAC V I": 1}
    assert counts(with_signs, "modulations") == {"major IV": 1, "major V": 1}
    assert counts(with_signs, "key_plans") == {"I IV I": 1}


def test_a_chord_that_is_held_over_a_repeat_sign_counts_once():
    for piece in (minuet("1245", m3={"repeat_end": True}), minuet("1241245")):
        assert counts(piece, "chords") == {"major I": 2, "major IV": 2}
    piece = minuet("1423", m2={"repeat_start": True}, m4={"repeat_end": True})
    assert counts(piece, "chords") == {"major I": 1, "major IV": 1, "major V": 1}


def test_the_example_of_a_modulation_crosses_the_da_capo(with_signs):
    bar = Bar("all", "annotations", ["major", "V"])
    (match,) = examples(with_signs, "modulations", Request(by="all"), bar, slice(9)).matches
    assert [stretch.measure for stretch in match.stretches] == ["8", "1"]


def test_all_tables_are_the_same_with_the_repeats_written_out(with_signs):
    written_out = minuet("123" + "124" + "5678" + "124")
    for name in TABLES:
        for n in (1, 3):
            assert counts(written_out, name, n=n) == counts(with_signs, name, n=n), (name, n)


def test_beethoven_s_minuet_counts_alike_in_both_corpora(shared):
    files = ("piano/beethoven_piano_sonatas/01-3.mxl", "dlc/beethoven_piano_sonatas/01-3.tsv.gz")
    paths = [shared / "corpora" / name for name in files]
    readings = [read(SourceFile(path.name, path.read_bytes())) for path in paths]
    ours, theirs = (corpus_of(x.score, x.annotations) for x in readings)
    for name in ("chords", "transitions", "modulations", "key_plans"):
        assert counts(ours, name) == counts(theirs, name), name
    (plan,) = counts(ours, "key_plans")
    assert plan.split()[-1] == "i"
