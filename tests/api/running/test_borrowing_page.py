"""From a score to its relative, to the passages that they share, and into the network."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.platforms import upload

TUNE = "C A D B | E c G d | F e B f | A D c E | g B e F | d G a c |"
BASS = "C, F, B,, G, | A, E, C, B, | D, G, E, D, | F, B,, A, C, | E, G, C, D, | B, E, F, A, |"
HOSTILE = "<img src=x onerror=alert(1)>"


def piece(title, before, after):
    """The tune and its bass, among measures of its own."""
    voices = f"V:1\n{before}{TUNE}{after}\nV:2\n{'z4|' * before.count('|')}{BASS}"
    return f"X:1\nT:{title}\nM:4/4\nL:1/4\nQ:1/4=600\nK:C\n{voices}\n".encode()


@pytest.fixture(scope="module")
def model(client, own_scores):
    """Its mass has its opening after sixteen measures."""
    form = {"corpus": "borrowing", "analyze": "false"}
    upload(client, "mass.abc", piece(HOSTILE, "C D E F | G F E D |" * 8, ""), **form)
    return upload(client, "model.abc", piece("Model", "", "c G E G |" * 16), **form)["score_id"]


def test_a_relative_leads_to_the_shared_notes_which_play(page, model):
    page.goto(f"/#/scores/{model}")
    page.get_by_role("region", name="Relatives").get_by_role("link", name=HOSTILE).click()
    page.get_by_role("group", name="Map").locator("[aria-current=true]").press("Enter")
    first, second = page.locator("article").nth(0), page.locator("article").nth(1)
    for side in (first, second):
        expect(side.locator(".lit").first).to_be_visible()
    lit = second.locator(".lit").count()
    assert first.locator(".lit").count() == lit == 48
    assert page.url.endswith("&pair=1")

    page.evaluate(
        """() => {
            window.sounded = 0;
            OscillatorNode.prototype.start = () => window.sounded++;
            OscillatorNode.prototype.stop = () => {};
        }"""
    )
    play = second.get_by_role("button", name="Shared notes")
    play.click()
    expect(play).to_have_attribute("aria-pressed", "false")
    assert page.evaluate("sounded") == lit

    second.get_by_role("link").click()
    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.locator(".sheet .lit")).to_have_count(lit)


def test_the_network_says_what_it_leaves_out_and_its_picture_has_the_titles(page, model):
    page.goto("/#/?corpus=borrowing")
    page.get_by_role("link", name="Network of these 2").click()
    expect(page.locator(".titles")).to_contain_text(HOSTILE)
    with page.expect_download() as download:
        page.get_by_role("button", name="SVG").click()
    assert "&lt;img src=x" in Path(download.value.path()).read_text()

    page.get_by_label("Find a title").press_sequentially("model\n")
    expect(page.get_by_role("button", name="Back to all")).to_be_visible()
    page.keyboard.press("Tab")
    expect(page.get_by_role("slider")).to_be_focused()

    page.get_by_label("Least weight", exact=True).fill("99999")
    page.keyboard.press("Enter")
    expect(page.locator(".extent")).to_contain_text("Left out: 1 tie under the least weight.")
    assert "min_weight=99999" in page.url
