"""No option of a search or a table is ignored: it changes the answer, or it is refused."""

from dataclasses import replace

import pytest

from graphstore.search.query import Filters, Place, Query
from graphstore.search.review import review_queue
from graphstore.search.sources import LabelSource
from graphstore.statistics.counting import Request, Trust
from graphstore.statistics.events import TABLES
from graphstore.statistics.tables import statistics
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Pattern
from tests.graphstore.search.test_one_definition import BEAT, arrivals, corpus_of, found, labels

GUESSES = [
    labels("I I6 Cad64 V I a: i V i", "model"),
    arrivals((3, "HC", 0.5), (4, "PAC", 0.5), (7, "PAC", 0.5)),
    Analysis("patterns", "model", tuple(
        Pattern(kind, at * BEAT, BEAT, (at,), ("note",), "4-3", 0.5)
        for at, kind in ((1, "passing"), (3, "suspension"), (6, "suspension"))
    )),
]  # fmt: skip
CORPUS = corpus_of(GUESSES, [labels("I I IV I6 V"), GUESSES[0]])
SEARCHES = {
    "melody": "C4:1 C4:1", "sonority": "C", "progression": "V *", "bass_degrees": "1",
    "root_motion": "-5", "cadence": "PAC", "pattern": "suspension", "lyrics": "Herz",
    "section": "coda",
}  # fmt: skip
FILTERS = {
    "corpus": "x", "composer": "x", "tag": "x", "score_id": "x", "year_from": 1, "year_to": 1,
    "source": "annotation", "min_confidence": 0.9,
}  # fmt: skip
OF_CHORDS = {"inversions": False, "six_four_apart": True}
OF_SEARCH = FILTERS | OF_CHORDS | {
    "match": "contour", "along": "top", "rhythm": False, "any_tempo": False, "pitch_tolerance": 1,
    "duration_tolerance": 1, "mode": "minor", "subset": True, "same_bass": True, "detail": "",
}  # fmt: skip
OF_TABLES = FILTERS | OF_CHORDS | {"by": "all", "n": 2, "pattern": "pedal", "suggestions": True}


def ignored(options, answer):
    """Those that are accepted and change nothing."""

    def has_effect(name):
        try:
            return answer(**{name: options[name]}) != answer()
        except InputError as error:
            return str(error).startswith(f"{name}: it has no effect")

    return [name for name in options if not has_effect(name)]


def test_all_options_are_tried():
    for_any = {"like", "melody_degrees", "each_piece_once", "offset", "limit"}
    assert {*OF_SEARCH, *SEARCHES, *for_any} == set(Query.model_fields)
    assert {*OF_TABLES, "top"} == set(Request.model_fields)


@pytest.mark.parametrize("kind", SEARCHES)
def test_each_option_changes_a_search_or_is_refused(kind):
    def cypher(**option):
        return found(CORPUS, **{kind: SEARCHES[kind]}, **option).cypher

    # Words are shown with the chords of the source, and degrees always count the six-four apart.
    expected = {"lyrics": ["source"], "bass_degrees": ["six_four_apart"]}
    assert ignored(OF_SEARCH, cypher) == expected.get(kind, [])


@pytest.mark.parametrize("name", TABLES)
def test_each_option_changes_a_table_or_is_refused(name):
    def rows(**option):
        return statistics(CORPUS, name, Request(**option), Trust(suggestions=["passing"])).rows

    assert ignored(OF_TABLES, rows) == []


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"melody": "C4 D4", "match": "contour", "pitch_tolerance": 1}, "pitch_tolerance"),
        ({"melody": "C4 D4", "duration_tolerance": 1}, "duration_tolerance"),
        ({"root_motion": "-5", "match": "exact"}, "match"),
        ({"like": Place(score_id="s0"), "min_confidence": 0.5}, "min_confidence"),
        ({"like": Place(score_id="s0", measure=1, onset=4)}, "like"),
    ],
)
def test_an_option_that_the_others_leave_nothing_to_do_is_refused(fields, cause):
    with pytest.raises(InputError, match=f"^{cause}: "):
        found(CORPUS, **fields)


def test_the_review_queue_takes_no_source():
    with pytest.raises(InputError, match="source"):
        review_queue(CORPUS, Filters(source="model"), "harmony", 0, 1)


def test_the_mode_is_that_of_the_key_in_which_a_match_starts():
    def onsets(**fields):
        return [match.onset for match in found(corpus_of(GUESSES), **fields).matches]

    assert onsets(pattern="suspension", mode="major") == [3]
    assert onsets(pattern="suspension", mode="minor") == [6]
    assert onsets(melody="C4 C4", mode="major") == [0, 1, 2, 3, 4]
    assert onsets(sonority="C", mode="minor") == [5, 6, 7]
    assert onsets(sonority="C", mode="minor", min_confidence=0.9) == []


def test_a_melody_in_a_mode_names_its_key_and_whose_that_is():
    plain = found(CORPUS, melody="C4 C4").matches[5]
    sources = [LabelSource("harmony", "model", 0.87)]
    in_minor = found(CORPUS, melody="C4 C4", mode="minor").matches[0]
    assert in_minor == replace(plain, key="a", sources=sources, confidence=0.87)
