"""Annotating, reviewing, comparing and citing, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.api.running.annotating import press, settle, start


def test_ten_labels_are_typed_while_a_slow_save_shows(page, rondo, decisions):
    box, held = start(page, rondo), []
    page.route("**/corrections", lambda route: held.append(route))
    page.keyboard.type("I IV6 V7 I6 vi ii65 V V7 G:I I6 ")
    expect(page.locator(".saving")).to_have_text("Saving 10 changes…")
    expect(page.locator(".unsaved")).to_have_count(10)
    page.unroute("**/corrections")
    settle(page)
    keys, numerals = "CCCCCCCCGG", ["I", "IV6", "V7", "I6", "vi", "ii65", "V", "V7", "I", "I6"]
    assert decisions(10) == list(zip(range(0, 20, 2), keys, numerals, strict=True))
    expect(box).to_be_focused()
    expect(page.locator(".panel")).to_contain_text("m. 6, beat 1")


def test_enter_confirms_a_figure_picks_an_alternative_and_both_are_undone(page, rondo, decisions):
    box = start(page, rondo)
    press(page, "Enter")
    settle(page)
    offered = page.locator(".panel button:has(kbd)").first.inner_text()
    press(page, "1")
    settle(page)
    confirmed, picked = decisions(2)
    assert confirmed == (0, "C", "I")
    key = "" if picked[1] == "C" else f"{picked[1]}: "
    assert f"1 {key}{picked[2]} (" in offered
    press(page, "Control+z", "Control+z")
    settle(page)
    assert decisions(0) == []
    press(page, "Control+y")
    settle(page)
    assert decisions(1) == [confirmed]
    expect(box).to_be_focused()


def test_a_refused_numeral_is_kept_to_be_typed_again(page, rondo, decisions):
    box = start(page, rondo)
    page.keyboard.type("X7 ii6 ")
    expect(page.get_by_role("alert")).to_contain_text("m. 1, beat 1: 'X7' is not a numeral")
    page.get_by_role("button", name="Retype").click()
    expect(box).to_have_value("X7")
    page.keyboard.type("I6 ")
    expect(page.get_by_role("alert")).to_have_count(0)
    settle(page)
    assert decisions(2) == [(2, "C", "ii6"), (0, "C", "I6")]


def test_a_new_key_guides_the_model_and_what_changed_is_lit(page, rondo, decisions):
    start(page, rondo)
    # The light goes out by itself, so the page watches for it.
    page.evaluate(
        """() => new MutationObserver(() => {
            if (document.querySelector(".label.predicted.changed")) document.body.id = "lit";
        }).observe(document.body, { subtree: true, attributeFilter: ["class"] })"""
    )
    page.keyboard.type(" " * 8 + "G:I ")
    settle(page)
    assert decisions(1) == [(16, "G", "I")]
    expect(page.locator(".panel h2")).to_have_text(re.compile(r"I6 in G \(\d+%\)"))
    expect(page.locator("body#lit")).to_have_count(1)
    expect(page.locator(".label.changed")).to_have_count(0)


def test_a_range_gets_a_key_a_check_and_a_comment_by_keyboard(page, client, rondo):
    start(page, rondo)
    press(page, *["Space"] * 8, "Shift+ArrowDown", "Shift+ArrowDown", "k", "G", "Enter")
    settle(page)
    expect(page.locator(".panel h2")).to_have_text("mm. 5\N{EN DASH}6")
    press(page, "c", "l")
    page.keyboard.type("<b>Episode</b>")
    press(page, "Tab")
    page.keyboard.type("=On the dominant")
    press(page, "Control+Enter")
    expect(page.locator(".marks .tag").first).to_have_text("<b>Episode</b>")
    expect(page.locator(".checking summary")).to_have_text("Numerals checked in mm. 5\N{EN DASH}6")
    expect(page.locator(".label.corrected text")).to_have_text(["G: I", "I6", "IV", "I"])
    table = client.get(f"{rondo}/comments", params={"format": "csv"}).text
    assert ",5,6,16.0,8.0,<b>Episode</b>,'=On the dominant,local," in table
    press(page, "Control+z")
    expect(page.locator(".marks .tag")).to_have_count(0)


@pytest.mark.parametrize("width", [1366, 375])
def test_the_panel_lies_beside_or_under_the_music(page, rondo, width):
    page.set_viewport_size({"width": width, "height": 700})
    box = start(page, rondo)
    press(page, *["Space"] * 28)
    expect(box).to_be_in_viewport(ratio=0.9)
    expect(page.locator(".panel h2")).to_be_in_viewport()
    music, side = (page.locator(name).bounding_box() for name in (".stand", ".side"))
    assert side["x"] >= music["x"] + music["width"] or side["y"] >= music["y"] + music["height"] - 1
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_review_lights_a_doubt_to_accept_or_fix(page, rondo, decisions):
    page.goto("/#/review?corpus=seminar")
    first, second = (page.locator("article.doubt").nth(index) for index in range(2))
    expect(first.locator(".label.doubted")).to_have_count(1)
    second.get_by_role("button", name="Accept").wait_for()
    first.get_by_role("button", name="Accept").press("Enter")
    expect(second.get_by_role("button", name="Accept")).to_be_focused()
    second.get_by_role("button", name="Fix").click()
    page.keyboard.type("a:VI\n")
    expect(second).to_contain_text("Set a: VI.")
    assert decisions(2)[1][1:] == ("a", "VI")
    first.get_by_role("button", name="Undo").click()
    expect(first.get_by_role("button", name="Accept")).to_be_visible()
    assert len(decisions(1)) == 1


def test_a_students_labels_are_compared_on_the_page_and_by_command(page, home, client, rondo):
    for onset, numeral in ((0, "I"), (2, "ii6")):
        change = {"task": "harmony", "onset": onset, "numeral": numeral, "author": "Ben"}
        client.post(f"{rondo}/corrections", json=change)
    page.goto(f"/#{rondo}")
    page.get_by_role("link", name="Compare analyses").click()
    expect(page.get_by_text("They agree for 50% of the time")).to_be_visible()
    expect(page.locator("tbody tr")).to_have_text(re.compile("m. 1, beat 2C: ii6C: IV"))
    page.get_by_role("button", name="m. 1, beat 2").click()
    expect(page.locator(".excerpt .note.lit")).to_have_count(4)
    printed = home.run("compare", rondo.removeprefix("/scores/"), "Ben", "model").stdout
    assert "label 50%" in printed and "C: ii6" in printed


def test_a_cited_link_opens_its_measures(page, client, rondo):
    client.put("/credits", json={"corpus": "seminar", "credit": "Ana, CC BY"})
    page.goto(f"/#{rondo}?first=2&last=3")
    page.locator(".panel").get_by_role("button", name="Cite").click()
    wanted = r"Rondo, mm\. 2.3\. Edition \w+.* model \w+.* Corpus seminar: Ana, CC BY"
    expect(page.get_by_label("Reference")).to_have_value(re.compile(wanted))
    link = page.get_by_label("Link").input_value()
    client.put("/credits", json={"corpus": "seminar", "credit": ""})
    page.goto(link)
    expect(page.get_by_text("The labels are as they were cited")).to_be_visible()
    expect(page.locator(".panel h2")).to_have_text("mm. 2\N{EN DASH}3")


def test_a_page_of_results_prints_as_a_handout(page, rondo):
    page.goto("/#/search?progression=I+IV+V&corpus=seminar")
    page.locator(".printable").wait_for()
    page.emulate_media(media="print")
    expect(page.locator(".engraving > svg:visible")).to_have_count(2)
    expect(page.locator(".handout h2")).to_be_visible()
    expect(page.locator(".source").first).to_contain_text("predicted by Scoregraph model")
    expect(page.locator(":is(button, input, select, nav, .excerpt):visible")).to_have_count(0)


def test_a_corpus_chooses_its_convention(page, client, rondo):
    page.goto("/#/models")
    page.get_by_label("Corpus", exact=True).select_option("seminar")
    page.get_by_label("Convention", exact=True).select_option("dlc")
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("seminar now follows the convention dlc")).to_be_visible()
    assert client.get("/conventions").json()["corpora"]["seminar"] == "dlc"
