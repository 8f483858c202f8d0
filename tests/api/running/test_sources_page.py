"""Whose the labels on the page are, and that none changes behind a person's back."""

import pytest
from playwright.sync_api import expect

from tests.api.running.annotating import press, settle, start


def correct(client, rondo, onset, numeral):
    change = {"task": "harmony", "onset": onset, "numeral": numeral, "author": "Ben"}
    client.post(f"{rondo}/corrections", json=change).raise_for_status()


def attach(page, author, text):
    file = {"name": "analysis.txt", "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("An analysis file").set_input_files(file)
    page.get_by_label("Author of analysis.txt").fill(author)
    page.get_by_role("button", name="Add", exact=True).click()


def test_analyses_are_attached_preferred_and_removed(page, client, rondo):
    page.goto(f"/#{rondo}")
    attach(page, "Ana", "Time Signature: 2/2\nm1 C: I b2 IV\nm2 V b2 I\n")
    status = "Numerals: annotated by Ana in mm. 1\N{EN DASH}2, predicted from m. 3."
    expect(page.get_by_text(f"{status} Cadences: predicted.")).to_be_visible()
    attach(page, "Ben", "Time Signature: 2/2\nm1 C: I b2 IV7\nm2 V b2 I\n")
    bens = page.get_by_role("article", name="annotated by Ben")
    expect(bens).to_contain_text("Does not count.")
    bens.get_by_role("button", name="Prefer").click()
    expect(page.get_by_text("Numerals: annotated by Ben")).to_be_visible()
    bens.get_by_role("button", name="Remove").click()
    expect(page.get_by_text("4 numerals will be lost")).to_be_visible()
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.get_by_text(status)).to_be_visible()
    page.get_by_role("button", name="Close").click()
    page.locator("#harmony-1").press("Enter")
    expect(page.locator(".origin")).to_have_text("Annotated by Ana.")
    page.locator("#harmony-4").press("Enter")
    expect(page.locator(".origin")).to_contain_text("Predicted, ")
    export = client.get(rondo, params={"format": "rntxt"}).text
    attach(page, "Eva", export.replace(" IV", " ii6", 1))
    expect(page.locator(".saving")).to_have_text("Added 1 correction from analysis.txt.")


def test_an_old_page_shows_both_labels_and_she_chooses(page, client, rondo, decisions):
    box = start(page, rondo)
    correct(client, rondo, 0, "I6")
    press(page, "Enter")
    expect(page.locator(".conflict dd")).to_have_text(
        ["C: I6 (corrected or confirmed by Ben)", "C: I"]
    )
    page.get_by_role("button", name="Keep theirs").click()
    settle(page)
    box.fill("ii6")
    correct(client, rondo, 2, "IV6")
    press(page, "Enter")
    page.get_by_role("button", name="Set mine").click()
    assert decisions(3) == [(0, "C", "I6"), (2, "C", "IV6"), (2, "C", "ii6")]


def test_she_neither_overrides_nor_checks_what_the_predictions_hide(page, client, rondo, decisions):
    correct(client, rondo, 0, "I6")
    page.goto(f"/#{rondo}?labels=model")
    page.locator("#harmony-0").press("Enter")
    press(page, "Enter")
    bens = "C: I6 (corrected or confirmed by Ben)"
    expect(page.locator(".conflict dd")).to_have_text([bens, "C: I"])
    page.get_by_role("button", name="Keep theirs").click()
    page.goto(f"/#{rondo}?labels=model&first=1&last=1")
    page.locator("#range-check").click()
    expect(page.locator(".conflict")).to_contain_text(bens)
    expect(page.locator(".label.corrected text")).to_contain_text("I6")
    assert decisions(1) == [(0, "C", "I6")]


def test_an_old_page_cites_what_it_shows_and_removes_only_what_it_counted(page, client, rondo):
    correct(client, rondo, 0, "I6")
    page.goto(f"/#{rondo}")
    page.get_by_role("button", name="Analyses").click()
    page.get_by_role("article", name="set by Ben").get_by_role("button", name="Remove").click()
    expect(page.get_by_text("1 change or check of numerals will be lost")).to_be_visible()
    correct(client, rondo, 2, "ii6")
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.get_by_text("2 changes or checks of numerals will be lost")).to_be_visible()
    page.get_by_role("button", name="Keep it").click()
    page.get_by_role("button", name="Close").click()
    page.get_by_role("button", name="Cite").click()
    expect(page.get_by_text("This cites the labels on your page.")).to_be_visible()
    page.goto(page.get_by_label("Link", exact=True).input_value())
    expect(page.get_by_text("Shown as cited.")).to_be_visible()
    expect(page.locator(".label.corrected text")).to_have_count(1)


def test_her_own_quick_changes_are_no_conflict(page, rondo, decisions):
    start(page, rondo)
    held = []
    page.route("**/corrections", lambda route: held.append(route))
    page.keyboard.type("G:IV ")
    press(page, "Backspace", "Space", "Shift+Space")
    page.keyboard.type("ii6 ")
    press(page, "Control+z", "Shift+ArrowDown", "k", "F", "Enter")
    page.unroute("**/corrections")
    settle(page)
    expect(page.get_by_role("alert")).to_have_count(0)
    assert [key for _, key, _ in decisions(3)][::2] == ["G", "F"]


def test_a_comment_that_another_has_reworded_is_shown_beside_hers(page, client, rondo):
    comment = {"first": "1", "last": "2", "label": "Theme"}
    path = f"{rondo}/comments/{client.post(f'{rondo}/comments', json=comment).json()['id']}"
    page.goto(f"/#{rondo}")
    page.locator(".comments button").click()
    page.get_by_label("Free label").fill("Refrain")
    client.put(path, json={"label": "Motto"})
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".conflict dd")).to_have_text(["Motto", "Refrain"])
    page.get_by_role("button", name="Set mine").click()
    expect(page.locator(".comments")).to_contain_text("Refrain")


def test_a_comment_and_its_rewording_are_undone_and_redone(page, rondo):
    page.goto(f"/#{rondo}?first=1&last=2")
    page.get_by_label("Free label").fill("Theme")
    press(page, "Enter")
    page.locator(".comments button").click()
    page.get_by_label("Free label").fill("Refrain")
    press(page, "Enter", "Control+z", "Control+z")
    expect(page.locator(".saving")).to_have_text("Undid the comment.")
    press(page, "Control+y", "Control+y")
    settle(page)
    expect(page.locator(".comments button")).to_have_text("mm. 1\N{EN DASH}2: Refrain")


def test_accept_on_an_old_card_leaves_anothers_label(page, client, rondo, decisions):
    page.goto("/#/review?corpus=seminar")
    card = page.locator("article.doubt").first
    card.get_by_role("button", name="Accept").wait_for()
    onset = client.get("/review", params={"corpus": "seminar"}).json()["items"][0]["onset"]
    correct(client, rondo, onset, "iii")
    card.get_by_role("button", name="Accept").click()
    expect(card.locator(".conflict")).to_contain_text("iii (corrected or confirmed by Ben)")
    card.get_by_role("button", name="Keep theirs").click()
    assert decisions(1)[0][2] == "iii"


@pytest.mark.parametrize("width", [1366, 375])
def test_a_cited_link_shows_the_cited_labels_under_its_notice(page, client, rondo, width):
    page.set_viewport_size({"width": width, "height": 600})
    link = client.get(f"{rondo}/citation", params={"first": "15", "last": "15"}).json()["url"]
    correct(client, rondo, 56, "iii")
    page.goto(link)
    expect(page.locator(".band")).to_be_in_viewport()
    expect(page.get_by_text("Shown as cited.")).to_be_in_viewport(ratio=1)
    expect(page.locator(".label.corrected")).to_have_count(0)
    page.get_by_role("button", name="Show today").click()
    expect(page.locator(".label.corrected text")).to_have_text("iii")
