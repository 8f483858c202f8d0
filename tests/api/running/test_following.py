"""The page follows the musician: playback, page turns, the way back, and changes made once."""

import pytest
from playwright.sync_api import expect

from tests.api.running.annotating import press, settle, start
from tests.platforms import eventually, upload

BARS = "[CE]2 | [B,D]2 |" * 31 + "[CE]2 | [CG]2 |]"
TWO_PAGES = f"X:1\nT:Two pages\nM:2/4\nL:1/4\nQ:1/2=200\nK:C\n{BARS}\n".encode()
PHONE = {"width": 360, "height": 560}


@pytest.fixture(scope="module")
def long_piece(client, own_scores):
    """The address of 64 measures, of which each page has 32."""
    return f"/#/scores/{upload(client, 'long.abc', TWO_PAGES, corpus='long')['score_id']}"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_a_selection_plays_over_a_page_turn_to_its_end_and_stays_lit(page, long_piece):
    page.set_viewport_size(PHONE)
    page.goto(f"{long_piece}?first=31&last=34")
    expect(page.get_by_label("Quarters a minute")).to_have_value("400")
    page.evaluate(
        """() => {
            window.sounded = 0;
            OscillatorNode.prototype.start = () => window.sounded++;
            OscillatorNode.prototype.stop = () => {};
        }"""
    )
    button(page, "Play").click()
    expect(page.locator(".player")).to_contain_text("2 of 2")
    expect(button(page, "Play")).to_be_in_viewport()
    assert page.evaluate("sounded") == 8
    expect(page.locator(".band").first).to_be_visible()
    page.reload()
    expect(page.locator(".player")).to_contain_text("2 of 2")
    expect(page.locator(".band").first).to_be_visible()


def test_playback_scrolls_but_not_against_the_listener(page, long_piece):
    page.set_viewport_size(PHONE)
    page.goto(f"{long_piece}?page=9")
    expect(page.locator(".player")).to_contain_text("2 of 2")
    page.get_by_label("Quarters a minute").fill("20")
    button(page, "Play").click()
    expect(page.locator(".playing").first).to_be_in_viewport()
    page.locator("#Previous-top").click()
    expect(page.locator(".player")).to_contain_text("1 of 2")
    page.mouse.wheel(0, 5000)
    expect(page.locator("header")).not_to_be_in_viewport()
    expect(button(page, "Stop")).to_be_in_viewport()
    button(page, "Follow the music").click()
    expect(page.locator(".playing").first).to_be_in_viewport()


def test_a_hit_is_on_one_page_and_back_returns_to_it(page, long_piece):
    page.set_viewport_size(PHONE)
    page.goto("/#/search?kind=melody&melody=D4+E4+D4&match=exact&corpus=long&page=2")
    expect(page.get_by_text("in 1 of 1 piece")).to_be_visible()
    hit = page.get_by_role("link", name="mm. 32\N{EN DASH}34")
    hit.click()
    expect(page.locator(".sheet .lit")).to_have_count(3)
    page.locator("#Next-top").click()
    expect(page.locator(".player")).to_contain_text("2 of 2")
    page.go_back()
    expect(hit).to_be_focused()
    expect(hit).to_be_in_viewport()


def test_a_chord_with_its_cadence_is_one_undo_also_after_a_reload(page, client, rondo):
    def stored(count):
        eventually(lambda: len(client.get(f"{rondo}/corrections").json()) == count)

    start(page, rondo).fill("I6|PAC")
    press(page, "Enter")
    stored(2)
    press(page, "Control+z")
    stored(0)
    press(page, "Control+y")
    stored(2)
    settle(page)
    page.reload()
    button(page, "Annotate").click()
    button(page, "Undo").dblclick()
    stored(0)


def test_a_check_is_stored_once_and_offered_only_beyond_an_annotation(page, client, rondo):
    files = {"file": ("opening.rntxt", "m1 C: I\nm2 V\nm3 vi\nm4 V\n")}
    client.post(f"{rondo}/annotations", files=files).raise_for_status()
    page.goto(f"/#{rondo}?first=1&last=2")
    panel = page.get_by_label("Corrections")
    tasks = panel.get_by_label("All right and complete").locator("option")
    expect(tasks).to_have_text(["Cadences"])
    panel.get_by_label("First measure").fill("6")
    expect(tasks).to_have_text(["Numerals", "Cadences"])
    button(panel, "Mark as checked").evaluate("(mark) => [mark.click(), mark.click()]")
    settle(page)
    assert len(client.get(f"{rondo}/corrections").json()) == 1


def test_a_token_is_offered_only_what_its_role_allows(page, client, rondo):
    change = {"task": "harmony", "onset": 0, "numeral": "I6", "author": "Ana"}
    client.post(f"{rondo}/corrections", json=change).raise_for_status()
    caller = {"name": "Ben", "is_admin": False, "may_edit": True}
    page.route("**/api/v1/me?*", lambda route: route.fulfill(json=caller))
    start(page, rondo)
    expect(page.locator(".history")).to_contain_text("Ana")
    expect(button(page, "Undo").or_(button(page, "Delete…"))).to_have_count(0)
    caller["may_edit"] = False
    page.reload()
    button(page, "Select a range").click()
    expect(button(page, "Annotate").or_(button(page, "Mark as checked"))).to_have_count(0)
    page.goto("/#/?corpus=seminar")
    page.get_by_role("link", name="Rondo").wait_for()
    expect(page.get_by_role("button")).to_have_text(["Filter"])
    expect(page.get_by_role("checkbox")).to_have_count(0)


def test_a_score_stays_when_its_link_is_bad_or_the_server_is_silent(page, rondo):
    page.goto(f"/#{rondo}?labels=mine")
    expect(page.get_by_role("alert")).to_contain_text("not shown as the link asks")
    page.evaluate("() => { window.real = fetch; window.fetch = () => Promise.reject() }")
    page.get_by_label("Labels", exact=True).select_option("none")
    notice = page.locator(".error", has_text="The server does not answer.")
    expect(notice).to_be_visible()
    expect(page.locator("#harmony-0")).to_be_visible()
    page.evaluate("() => { window.fetch = real }")
    button(notice, "Try again").click()
    expect(page.locator("svg .harmony")).to_have_count(0)


def test_what_is_typed_after_an_example_was_chosen_outlasts_its_search(page):
    page.goto("/#/search")
    page.route("**/api/v1/search", lambda route: None)
    page.get_by_role("link", name="Deceptive resolution").click()
    page.get_by_label("Progression", exact=True).fill("ii6")
    page.get_by_label("Least confidence").press_sequentially("0.")
    page.unroute("**/api/v1/search")
    page.keyboard.type("2")
    button(page, "Download CSV").wait_for()
    page.keyboard.type("5")
    expect(page.get_by_label("Progression", exact=True)).to_have_value("ii6")
    expect(page.get_by_label("Least confidence")).to_have_value("0.25")
