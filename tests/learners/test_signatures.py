"""The choice between enharmonic key signatures."""

from dataclasses import replace

import numpy as np
import pytest

from learners.tasks.spelling.signatures import order_odds, signature_path
from tests.music import score


def with_signatures(*fifths):
    piece = score("C4:4 " * len(fifths))
    measures = (replace(m, fifths=f) for m, f in zip(piece.measures, fifths, strict=True))
    return replace(piece, measures=tuple(measures))


ORDER = order_odds([with_signatures(3, 6), with_signatures(-3, -6)] * 20)


def path(*measures):
    """Each measure has the probabilities of some signatures."""
    scores = np.full((len(measures), 15), 1e-6)
    for row, shares in zip(scores, measures, strict=True):
        row[np.array(list(shares)) + 7] = list(shares.values())
    with np.errstate(divide="ignore"):
        return (signature_path(np.log(scores), np.ones(len(scores)), ORDER) - 7).tolist()


@pytest.mark.parametrize(("before", "expected"), [(3, 6), (-3, -6)])
def test_the_signature_before_decides_what_the_notes_cannot(before, expected):
    assert path({before: 1}, *[{6: 0.45, -6: 0.55}] * 30) == [before, *[expected] * 30]


def test_a_signature_that_returns_is_spelled_as_before():
    assert path({6: 0.9, -6: 0.1}, {0: 1}, {6: 0.4, -6: 0.6}) == [6, 0, 6]


def test_a_signature_that_a_file_rules_out_is_not_chosen():
    assert path({3: 1}, {6: 1, -6: 0}, {3: 1}, {6: 0, -6: 1}) == [3, 6, 3, -6]
