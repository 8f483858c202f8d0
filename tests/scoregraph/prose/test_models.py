"""Each figure, corpus and feature of the shipped models has its plain words."""

from learners.cards import shipped_models
from learners.features.names import feature_names
from scoregraph.prose import models, reasons
from tests.manual import run_docstrings
from tests.music import score


def test_the_examples_hold():
    run_docstrings(models)


def test_all_that_a_shipped_card_names_is_explained():
    for task, model in shipped_models().items():
        valid = model.card.valid.get(task, {})
        assert task in models.TASKS
        assert {*valid, *model.card.data, *model.card.conventions} <= set(models.CORPORA)
        assert not [x for own in valid.values() for x in own if models.figure_meaning(x) == x]


def test_each_feature_belongs_to_a_reason_that_is_explained():
    features = [name for group in ("note", "onset", "cadence") for name in feature_names(group)]
    assert set(map(reasons.reason_of, features)) == set(reasons.MEANINGS)


def test_the_notes_that_counted_for_a_label_are_named_with_their_places():
    piece = score("C4:2 Bb4:2 F#4:4", "C3:2 G3:2 D3:4")
    counted = [(5, 0.9), (2, 0.5), (3, 0.2), (0, -0.3)]
    assert reasons.notes_in_words(piece, counted) == (
        "The notes that counted most are G3 on beat 3 and B♭4 on beat 3 of m. 1; "
        "F♯4 on beat 1 of m. 2."
    )


def test_what_hardly_counted_is_not_given_as_a_reason():
    assert reasons.reasons_in_words([("the metre", 0.01), ("the rests", -0.5)]) == (
        "Apart from the pitches, nothing counted much for it. The rests counted against it."
    )
