"""Searching for patterns, words, sections and root motion, each also by its own Cypher."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from graphstore.search.index import SearchIndex
from graphstore.store import Store
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Pattern, Segment
from tests.graphstore.search.test_search import run
from tests.music import cadences, harmonies, parse
from tests.platforms import wipe

SONG = """X:1
M:4/4
L:1/4
K:C
V:1 name="Voice"
c2 c B | c4 | c2 c B | c4 |
w: mein Herz_ klagt, dein Her-_zen
V:2 name="Bass"
C2 G,2 | A,4 | F,2 G,2 | C4 |
"""


@pytest.fixture(scope="module")
def library(server):
    wipe(server)
    piece, beat = parse(SONG).score, parse(SONG).score.ticks_per_quarter

    def suspension(quarter, confidence):
        (note,) = (n for n in piece.notes_at(quarter * beat) if piece.notes.midi[n] == 72)
        roles = ("dissonance",)
        return Pattern("suspension", quarter * beat, beat, (note,), roles, "4-3", confidence)

    major = "major triad"
    chords = [(2, "C", major), (2, "G", major), (4, "A", "minor triad"), (2, "F", major)]
    chords += [(1, "G", major), (1, "G", "dominant seventh chord"), (4, "C", major)]
    parts = [
        Segment(start * beat, 4 * beat, "section", confidence=0.6, function=name)
        for start, name in ((0, "exposition"), (4, "development"), (8, "recapitulation"))
    ]
    layers = [
        harmonies(piece, *chords),
        cadences(piece, (4, "DC"), (12, "PAC")),
        Analysis("patterns", "model", (suspension(2, 0.6), suspension(10, 0.9))),
        Analysis("form", "model", tuple(parts)),
        Analysis("form", "annotation", (replace(parts[0], confidence=None, function=""),)),
    ]
    store = Store(server)
    store.add(piece, layers)
    return SimpleNamespace(store=store, index=SearchIndex(store.database))


def onsets(library, **fields):
    return [match.onset for match in run(library, **fields)]


def test_the_surest_pattern_comes_first_with_its_own_notes_and_its_chords(library):
    first, second = run(library, pattern="suspension")
    assert (first.onset, first.confidence, second.onset) == (10, 0.9, 2)
    assert (first.kind, first.detail, first.numerals) == ("suspension", "4-3", ["V"])
    assert len(first.notes) == 1
    assert onsets(library, pattern="suspension", min_confidence=0.7) == [10]
    assert onsets(library, pattern="suspension", detail="7-6") == []
    assert onsets(library, pattern="suspension", detail="4") == [10, 2]
    assert onsets(library, pattern="suspension", detail="4", match="exact") == []
    assert onsets(library, pattern="suspension", detail="") == []
    assert onsets(library, pattern="suspension", source="annotation") == []


def test_whole_words_are_found_with_their_chords(library):
    (match,) = run(library, lyrics="herz")
    assert (match.lyrics, match.voice, match.numerals) == ("Herz", "Voice", ["V"])
    assert onsets(library, lyrics="Herz*") == [2, 10]
    assert onsets(library, lyrics="Her") == []
    assert [m.lyrics for m in run(library, lyrics="Herz, klagt")] == ["Herz klagt"]


def test_conditions_combine(library):
    assert onsets(library, cadence="DC", section="development") == [4]
    assert onsets(library, cadence="PAC", section="development") == []
    assert onsets(library, pattern="suspension", lyrics="Herz") == [2]
    assert onsets(library, progression="V vi", pattern="suspension", lyrics="klagt") == [2]
    assert onsets(library, melody="C5 B4", match="exact", lyrics="Herzen") == [10]
    assert onsets(library, sonority="G C", pattern="suspension", section="exposition") == [2]
    assert onsets(library, pattern="suspension", lyrics="Herz", mode="major") == [2]
    assert onsets(library, lyrics="Herz", mode="minor") == []


def test_a_section_alone_is_shown_by_its_opening(library):
    (match,) = run(library, section="recapitulation")
    assert (match.onset, match.kind, match.confidence) == (8, "recapitulation", 0.6)


@pytest.mark.parametrize(
    ("motion", "expected"),
    [
        ("+2", [2, 8]),
        ("up 2, down 5", [8]),
        ("-M3", [4]),
        ("-m3", []),
        ("+4", [11]),
        ("+5 * -3", [0]),
    ],
)
def test_roots_move_by_intervals_and_a_repeated_root_counts_once(library, motion, expected):
    assert onsets(library, root_motion=motion) == expected


def test_root_motion_may_end_in_a_cadence(library):
    assert onsets(library, root_motion="+2", cadence="DC") == [2]


def test_a_melody_names_its_voice(library):
    assert [m.voice for m in run(library, melody="F3 G3 C4", match="exact")] == ["Bass"]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"root_motion": "-5 +9"}, "token 2"),
        ({"root_motion": "+M5"}, "token 1"),
        ({"lyrics": "?!"}, "lyrics"),
        ({"detail": "4-3", "melody": "C4 D4"}, "give a pattern"),
        ({"root_motion": "-5", "progression": "V I"}, "Give one of"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(library, fields, cause):
    with pytest.raises(InputError, match=cause):
        run(library, **fields)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"pattern": "suspension", "detail": "4\N{EN DASH}3"}, [10, 2]),
        ({"root_motion": "+2 \N{EN DASH}5"}, [8]),
        ({"melody": "F3\N{EM DASH}G3\N{EM DASH}C♮4", "match": "exact"}, [8]),
        ({"bass_degrees": "4̂\N{EN DASH}5̂"}, [8]),
        ({"lyrics": "„Herz\N{NO-BREAK SPACE}klagt“"}, [2]),
    ],
    ids=str,
)
def test_signs_are_read_as_people_paste_them(library, fields, expected):
    assert onsets(library, **fields) == expected


@pytest.fixture(scope="module")
def old_print(library):
    words = "Lei-er mann, Thrä-nen her zu sey giebt Mut three la la la I'll ew'ge cœur"
    piece = parse(f"X:1\nM:4/4\nL:1/4\nK:C\ncdef|cdef|cdef|cdef|cdef|\nw: {words}\n").score
    library.store.add(piece)
    yield piece.id
    library.store.delete(piece.id)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("Leiermann", ["Leier mann"]),
        ("Leiermann*", ["Leier mann"]),
        ("Lei er", ["Leier"]),
        ("Tränen", ["Thränen"]),
        ("Thraenen", ["Thränen"]),
        ("Trän*", ["Thränen"]),
        ("sei gibt Muth", ["sey giebt Mut"]),
        ("la la", ["la la", "la la"]),
        ("Herz*", []),
        ("tree", []),
        ("Leierm", []),
        ("I'll ewge coeur", ["I'll ew'ge cœur"]),
        ("ill", []),
    ],
)
def test_words_are_found_across_split_syllables_and_old_spellings(library, old_print, typed, shown):
    assert [match.lyrics for match in run(library, lyrics=typed, score_id=old_print)] == shown
