"""`mode` narrows every search."""

from dataclasses import replace

from graphstore.search.sources import LabelSource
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
