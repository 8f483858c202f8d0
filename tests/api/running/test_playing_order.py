"""The page plays repeats, endings, a da capo and tempo marks."""

import pytest
from playwright.sync_api import expect

from tests.platforms import upload

MINUET = b"""X:1\nT:Minuet\nM:1/4\nL:1/4\nQ:1/4=600\nK:C
C | D- |1 D :|2 D/E/ !fine!|| [Q:1/4=300] G !D.C.!|]\n"""
C, D, E, G = 60, 62, 64, 67
LISTEN = """() => {
    window.sounded = [];
    OscillatorNode.prototype.start = function (seconds) {
        sounded.push([Math.round(69 + 12 * Math.log2(this.frequency.value / 440)), seconds]);
    };
    OscillatorNode.prototype.stop = () => {};
}"""


@pytest.fixture(scope="module")
def minuet(client, own_scores):
    return f"/#/scores/{upload(client, 'minuet.abc', MINUET, corpus='played')['score_id']}"


def heard(page):
    """The pitches, each with the tenths of a second since the first."""
    expect(page.get_by_label("Quarters a minute")).to_have_value("600")
    page.evaluate(LISTEN)
    play = page.get_by_role("button", name="Play", exact=True)
    play.click()
    expect(play).to_be_visible()
    sounded = page.evaluate("sounded")
    return [(pitch, round(10 * (seconds - sounded[0][1]), 1)) for pitch, seconds in sounded]


def test_the_page_plays_the_repeat_unless_it_is_switched_off(page, minuet):
    page.goto(minuet)
    once = [(C, 0), (D, 1), (E, 2.5), (G, 3), (C, 5), (D, 6), (E, 7.5)]
    assert heard(page) == [(C, 0), (D, 1), *((pitch, time + 3) for pitch, time in once)]
    page.get_by_role("button", name="Repeats").click()
    assert heard(page) == once


def test_a_hit_is_played_across_its_jump(page, minuet):
    page.goto(f"{minuet}?at=4&until=5&stretches=4-5+0-1")
    assert heard(page) == [(G, 0), (C, 2)]
