"""One piece in many encodings, and pieces that only resemble each other."""

from dataclasses import replace

import pytest

from ingest import read_all
from ingest.files.sources import find_scores
from scoregraph.editions.pieces import Sketched, piece_sketch, pieces_to_join, shared_runs
from tests.music import parse, score

FIRST = "G2 AB c2 BA | G2 E2 D4 | EF GA B2 c2 | d3 c B4 | c2 A2 B2 G2 | AG FE D4"
SECOND = "d2 ed c2 dc | B2 G2 A4 | Bc de f2 g2 | a3 f d4 | e2 c2 d2 B2 | AB cA G4"


def tune(body, header="M:4/4\nL:1/8\nK:G"):
    return parse(f"X:1\n{header}\n{body}\n".encode(), "tune.abc").score


def same(one, other):
    performed = any(x.notes.onset_seconds is not None for x in (one, other))
    return shared_runs(piece_sketch(one), piece_sketch(other), performed=performed) > 0


@pytest.mark.parametrize(
    "other",
    [
        tune(f"{FIRST} | {FIRST} | {SECOND} | {SECOND} |]"),
        tune(f"z6 | {FIRST} | {SECOND} |]"),
        tune(f"{FIRST} | {SECOND} |]", "M:2/4\nL:1/16\nK:G"),
        tune(f"{FIRST} | {SECOND} |]", "M:4/4\nL:1/8\nK:Gb"),
        tune(f"{{A}}{FIRST} | {SECOND.replace('a3', 'g3')} |]"),
    ],
    ids=["repeats written out", "later start", "halved values", "transposed", "a wrong note"],
)
def test_a_tune_is_known_in_another_encoding(other):
    assert same(tune(f"|: {FIRST} :: {SECOND} :|"), other)


def test_two_strains_are_two_pieces():
    assert not same(tune(FIRST), tune(SECOND))


def test_a_few_notes_are_the_same_piece_only_as_they_stand_or_repeated():
    assert same(score("C4 D4 E4:2"), score("C4 D4 E4:2 C4 D4 E4:2"))
    assert not same(score("C4 D4 E4:2"), score("D4 E4 F#4:2"))
    assert not same(score("C4 D4 E4:2"), score("C4:2 D4 E4"))
    assert not same(score("r:4"), score("r:4"))


def test_a_performance_joins_only_the_closer_of_two_settings():
    settings = [Sketched("a", range(60), False, None), Sketched("b", range(40, 100), False, None)]
    played = Sketched("p", range(30, 100), True, None)
    assert pieces_to_join(played, settings) == {"p", "b"}
    assert pieces_to_join(settings[0], [settings[1], replace(played, piece="b")]) == {"a"}


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("formats/dcml/schumann_kinderszenen/MS3/n01.mscx",
         "corpora/dlc/schumann_kinderszenen/n01.tsv.gz", True),
        ("corpora/vienna4x22/Mozart_K331_1st-mov_p03.mid",
         "corpora/performances/vienna4x22/Mozart_K331_1st-mov.musicxml", True),
        ("corpora/vienna4x22/Schubert_D783_no15_p01.mid",
         "corpora/vienna4x22/Schubert_D783_no15_p02.mid", True),
        ("formats/kern/sonata11-1b.krn", "formats/kern/sonata11-1c.krn", False),
        ("corpora/chorales/chor080.krn", "corpora/chorales/chor098.krn", False),
    ],
    ids=["unfolded pitch array", "a performance", "two performances", "two variations",
         "two settings of the Passion chorale"],
)  # fmt: skip
def test_public_files(shared, one, other, expected):
    scores = (read_all(find_scores(shared / name)[0].load())[0].score for name in (one, other))
    assert same(*scores) == expected
