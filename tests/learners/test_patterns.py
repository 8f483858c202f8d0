import numpy as np
import pytest

from learners.tasks.classify.patterns import BUCKETS, fitted, pattern_vector
from tests.music import score

SCALE, LEAPS = score("C4 D4 E4 F4 G4 A4 B4 C5"), score("C3:1/2 G5:1/2 " * 8)


def test_a_scale_is_more_like_another_scale_than_like_leaps():
    other = pattern_vector(score("G4 A4 B4 C5 D5 E5 F#5 G5"))
    assert other @ other == pytest.approx(1, abs=0.05)
    assert other @ pattern_vector(SCALE) > other @ pattern_vector(LEAPS) + 0.3


def test_a_single_note_has_patterns():
    assert 0 < np.linalg.norm(pattern_vector(score("C4"))) < 1


def test_learning_a_second_class_keeps_the_first():
    first = fitted(np.zeros((BUCKETS, 2)), [SCALE], np.array([0]))
    both = fitted(first, [LEAPS], np.array([1]))
    assert [(pattern_vector(piece) @ both).argmax() for piece in (SCALE, LEAPS)] == [0, 1]
