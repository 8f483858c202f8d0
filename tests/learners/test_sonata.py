"""Sonata form is known by what returns, and in which key."""

import random
from dataclasses import replace

import pytest

from learners.analyze import analyze
from learners.cards import shipped_models
from learners.tasks.form.sonata import sonata_outline
from tests.music import score

LETTERS = "CDEFGAB"


def tune(seed, bars, steps=0):
    draw = random.Random(seed)
    return " ".join(f"{LETTERS[(draw.randrange(7) + steps) % 7]}4" for _ in range(4 * bars))


FIRST, SECOND, SECOND_AT_HOME, OTHER, END = (
    tune(1, 12), tune(2, 12, steps=4), tune(2, 12), tune(3, 20), tune(4, 6),
)  # fmt: skip


def bars(piece):
    outline = sonata_outline(piece)
    return outline and outline.starts


def test_a_second_theme_that_comes_home_makes_a_sonata_form():
    piece = score(" ".join([FIRST, SECOND, OTHER, FIRST, SECOND_AT_HOME, END]))
    measures = list(piece.measures)
    measures[23] = replace(measures[23], repeat_end=True)
    expected = {"exposition": 0, "development": 24, "recapitulation": 44, "coda": 68}
    piece = replace(piece, measures=tuple(measures))
    assert bars(piece) == expected
    (form,) = analyze(piece, shipped_models(), ["form"])
    named = {x.function: x.onset_ticks / (4 * 48) for x in reversed(form.items) if x.function}
    assert named == pytest.approx(expected, abs=2)


def test_a_repeat_may_be_written_out():
    piece = score(" ".join([FIRST, SECOND, FIRST, SECOND, OTHER, FIRST, SECOND_AT_HOME]))
    assert bars(piece) == {"exposition": 0, "development": 48, "recapitulation": 68, "coda": 92}


def test_a_rondo_and_a_da_capo_are_none():
    assert not bars(score(" ".join([FIRST, SECOND, FIRST, OTHER, FIRST, SECOND_AT_HOME])))
    assert not bars(score(" ".join([FIRST, SECOND, OTHER, FIRST, SECOND])))
