"""Rebuilt notation reads back with the same order of playing and the same tempo marks."""

import pytest

from tests import music
from tests.ingest.test_unfolding import ENDINGS, exported, piece, tempo

SIGNS = {
    "three times": {1: {"repeat_start": True, "repeat_end": True, "times": 3}},
    "endings": ENDINGS,
    "al fine": {1: {"jumps": ("fine",)}, 3: {"jumps": ("da capo",)}},
    "with repeats": {
        0: {"repeat_end": True},
        1: {"jumps": ("fine",)},
        3: {"jumps": ("da capo", "con repetizione")},
    },
    "al coda": {
        1: {"jumps": ("segno", "to coda")},
        2: {"jumps": ("dal segno",)},
        3: {"jumps": ("coda",)},
    },
}


@pytest.mark.parametrize("name", ["musicxml", "mei"])
@pytest.mark.parametrize("signs", SIGNS)
def test_the_order_reads_back(name, signs):
    score = piece("C4:2 D4:2 E4:2 F4:2", SIGNS[signs])
    back = music.parse(exported(score, name).data).score
    assert back.order.positions == score.order.positions != (0, 1, 2, 3)


@pytest.mark.parametrize("name", ["musicxml", "mei"])
def test_the_tempo_marks_read_back(name):
    marks = (tempo(0, "Allegro ♩. = 72", 108), tempo(3, "rit."), tempo(4, "", 62.5))
    back = music.parse(exported(piece("C4:2 D4 E4 F4:2", {}, *marks), name).data).score
    assert back.marks == marks
