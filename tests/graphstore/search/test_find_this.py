"""Some notes of a stored score as the query."""

import pytest
from pydantic import ValidationError

from graphstore.search import kindred
from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import digest_of
from graphstore.search.query import Query
from scoregraph.errors import InputError, NotFoundError
from scoregraph.motifs.figure import figure_of
from scoregraph.motifs.matching import find_figure
from tests.graphstore.search.test_one_definition import found
from tests.music import score

THEME = "C4:1 G4:1/2 E4:1/2 F4:3/2 D4:1/2 A4:1 B3:1 C4:2"
SCALE = "C4 D4 E4 F4 G4 A4 B4 C5"
PIECES = {
    "scale": score(SCALE),
    "theme": score(f"{THEME} r:4 D4:1 A4:1/2 F#4:1/2 G4:3/2 E4:1/2 B4:1 C#4:1 D4:2"),
    "mirror": score("C5:1 F4:1/2 Ab4:1/2 G4:3/2 Bb4:1/2 Eb4:1 Db5:1 C5:2"),
    "slow": score("C3:2 G3:1 E3:1 F3:3 D3:1 A3:2 B2:2 C3:4"),
}


def library(**pieces):
    listed = [Listed(name, name, name, None, [], "") for name in pieces]
    return Corpus(listed, [digest_of(piece, []) for piece in pieces.values()])


def sought(piece, place):
    return found(library(own=piece), find=f"own:{place}").sought


def test_the_nearest_come_first_and_say_how_they_differ():
    results = found(library(**PIECES), find="theme:1-2")
    assert [(x.title, x.measure, x.variation, x.transposition) for x in results.matches] == [
        ("theme", "1", [], 0),
        ("theme", "4", ["transposed"], 2),
        ("mirror", "1", ["transposed", "inverted"], 12),
        ("slow", "1", ["transposed", "augmented"], -12),
    ]
    assert results.matches[3].duration == 16
    assert (results.pieces_with_matches, results.complete, results.cypher) == (3, True, "")


def test_an_ornamented_return_at_the_same_pitch_is_no_exact_copy():
    ornamented = THEME.replace("F4:3/2", "F4:1 E4:1/2")
    results = found(library(own=score(f"{THEME} r:4 {ornamented}")), find="own:1-2")
    assert [x.variation for x in results.matches] == [[], ["ornamented"]]


def test_the_matches_in_a_piece_are_those_of_the_task():
    piece = PIECES["theme"]
    expected = find_figure(figure_of(piece, range(4)), piece)
    find = {"score_id": "theme", "notes": ["n3", "n0", "n1", "n2", "n2"]}
    matches = found(library(**PIECES), find=find, score_id="theme").matches
    assert len(matches) > 1
    assert {tuple(x.notes) for x in matches} == {tuple(f"n{n}" for n in x.notes) for x in expected}


@pytest.mark.parametrize(
    ("fields", "titles"),
    [
        ({"variation": "inverted"}, ["mirror"]),
        ({"min_similarity": 1}, ["theme", "theme"]),
        ({"composer": "slow"}, ["slow"]),
        ({"composer": "nobody"}, []),
    ],
    ids=str,
)
def test_the_usual_filters_apply(fields, titles):
    matches = found(library(**PIECES), find="theme:1-2", **fields).matches
    assert [match.title for match in matches] == titles


def test_a_large_library_is_compared_where_it_promises_most_and_says_so(monkeypatch):
    monkeypatch.setattr(kindred, "NOTES_AT_ONCE", 24)
    corpus = library(**{f"scale {i}": PIECES["scale"] for i in range(9)}, **PIECES)
    quick, whole = (found(corpus, find="theme:1-2", thorough=x) for x in (False, True))
    assert quick.matches == whole.matches
    assert (quick.complete, quick.by_composer) == (False, [])
    assert "most promising passages" in quick.remarks[0]
    assert (whole.complete, whole.remarks, len(whole.by_composer)) == (True, [], 3)
    monkeypatch.setattr(kindred, "MOST_NOTES_THOROUGHLY", 100)
    with pytest.raises(InputError, match="Choose a corpus"):
        found(corpus, find="theme:1", thorough=True)


@pytest.mark.parametrize(
    ("voices", "pitches", "remark"),
    [
        (["C4+E4 D4+F4 E4+G4 r"], "E4 F4 G4", "top note"),
        (["r E5 D5 C5", "C3 G3 E3 G3"], "E5 D5 C5", "highest"),
        (["G5:4", "C3 G3 E3 G3"], "C3 G3 E3 G3", "highest"),
        (["r:2 E4 G4", "G3 C4 r:2"], "G3 C4 E4 G4", ""),
        (["D4:0 C4 E4 G4 r"], "C4 E4 G4", ""),
    ],
    ids=str,
)
def test_one_line_of_a_selection_is_sought(voices, pitches, remark):
    line = sought(score(*voices), "1")
    assert " ".join(line.pitches) == pitches
    assert remark in line.remark
    assert bool(remark) == bool(line.remark)


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("n0", "at least 3"),
        ("1-20", "has 80 notes, and at most 64"),
        ("n0,n1,n80", "no note 'n80'"),
        ("21", "no measures"),
        ("motif a", "no motif 'a'. It has none"),
    ],
)
def test_a_selection_that_cannot_be_sought_is_refused(place, cause):
    with pytest.raises(InputError, match=cause):
        sought(score(" ".join([SCALE] * 10)), place)


def test_a_query_that_makes_no_sense_is_refused():
    with pytest.raises(NotFoundError):
        found(library(**PIECES), find="gone:1")
    with pytest.raises(InputError, match="Give one of"):
        found(library(**PIECES), find="theme:1", melody="C4 D4")
    with pytest.raises(InputError, match="give find"):
        found(library(**PIECES), melody="C4 D4", thorough=True)
    with pytest.raises(ValidationError, match="ID:12-13"):
        Query(find="theme")
    with pytest.raises(ValidationError, match="one of notes, measures and motif"):
        Query(find={"score_id": "theme"})
