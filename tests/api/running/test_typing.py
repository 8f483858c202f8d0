"""Nothing that is typed on the page is ignored or lost, in a real browser."""

from playwright.sync_api import expect

from tests.api.running.annotating import settle, start


def test_queries_with_one_opening_are_both_saved_and_a_draft_outlasts_opening_one(page):
    page.goto("/#/cypher")
    editor, own = page.get_by_label("Query"), page.locator(".own")
    for number in (1, 2):
        editor.fill(f"UNWIND range(1, 1000000) AS number RETURN number LIMIT {number}")
        page.get_by_role("button", name="Save").click()
    expect(own.get_by_role("link")).to_have_count(2)
    editor.fill("RETURN 'my draft'")
    own.get_by_role("button", name="Forget").last.click()
    page.reload()
    expect(editor).to_have_text("RETURN 'my draft'")
    own.get_by_role("link").click()
    expect(editor).to_contain_text("LIMIT 1")
    editor.fill("RETURN 'my draft'")
    editor.press_sequentially(" AS longer")
    page.reload()
    own.get_by_role("link", name="RETURN 'my draft'").click()
    expect(page.get_by_role("cell")).to_have_text("my draft")


def test_typed_measures_count_without_select_and_outlast_the_labels_menu(page, client, rondo):
    page.goto(f"/#{rondo}")
    page.get_by_role("button", name="Select a range").click()
    page.get_by_label("First measure").fill("5")
    page.get_by_label("Last measure").fill("99")
    page.get_by_label("Free label").fill("Episode")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("no measures from “5” to “99”")
    page.get_by_label("Last measure").fill("8")
    page.get_by_label("Key", exact=True).fill("G")
    page.get_by_label("Labels", exact=True).select_option("none")
    expect(page.locator("svg .harmony")).to_have_count(0)
    with page.expect_download() as started:
        page.get_by_role("button", name="SVG").click()
    assert "mm. 5\N{EN DASH}8" in started.value.suggested_filename
    page.get_by_role("button", name="Set key").click()
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator(".comments")).to_have_text("mm. 5\N{EN DASH}8: Episode")
    settle(page)
    (correction,) = client.get(f"{rondo}/corrections").json()
    assert (correction["items"][0]["onset"], correction["items"][0]["key"]) == (16, "G")


def test_a_comments_measures_and_a_failed_numeral_outlast_a_reload(page, rondo, decisions):
    page.add_init_script("addEventListener('beforeunload', (e) => e.stopImmediatePropagation())")
    box = start(page, rondo)
    page.evaluate("() => { window.fetch = () => Promise.reject() }")
    box.fill("I6")
    page.get_by_role("button", name="Select a range").click()
    page.get_by_label("First measure").fill("5")
    page.get_by_label("Free label").fill("Episode")
    page.reload()
    page.get_by_role("button", name="Try again").click()
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator(".comments")).to_have_text("m. 5: Episode")
    assert decisions(1) == [(0, "C", "I6")]


def test_a_search_keeps_what_is_typed_while_it_loads_and_its_filter_on_another_tab(page, rondo):
    page.goto("/#/search")
    held, field = [], page.get_by_label("Progression", exact=True)
    field.fill("V")
    page.route("**/api/v1/search", lambda route: held.append(route))
    page.get_by_label("Corpus").select_option("seminar")
    field.press("End")
    page.keyboard.type(" I")
    page.unroute("**/api/v1/search")
    page.get_by_role("button", name="Download CSV").wait_for()
    page.keyboard.type("6")
    expect(field).to_have_value("V I6")
    page.locator("#tab-melody").click()
    expect(field).to_have_count(0)
    expect(page.get_by_label("Corpus")).to_have_value("seminar")


def test_a_typed_numeral_is_saved_however_its_box_is_left(page, rondo, decisions):
    box = start(page, rondo)
    box.fill("I6")
    page.get_by_role("button", name="Confirm").click()
    page.locator("#harmony-1").press("Enter")
    box.fill("ii6")
    page.get_by_label("Labels", exact=True).select_option("both")
    expect(page.locator("#harmony-1 text")).to_have_text("ii6")
    page.locator("#harmony-2").press("Enter")
    box.fill("X7")
    page.get_by_role("link", name="Library").click()
    expect(page.get_by_role("alert")).to_contain_text(
        "A change is not saved. 'X7' is not a numeral"
    )
    assert decisions(2) == [(0, "C", "I6"), (2, "C", "ii6")]


def test_review_does_not_accept_a_label_that_a_fix_has_changed(page, client, rondo, decisions):
    def two_doubts(route):
        answer = route.fetch().json()
        doubts = [answer["items"][0] | {"onset": onset} for onset in (12, 18)]
        route.fulfill(json=answer | {"items": doubts})

    page.route("**/api/v1/review?*", two_doubts)
    page.goto("/#/review?corpus=seminar")
    first, second = (page.locator("article.doubt").nth(index) for index in range(2))
    second.get_by_role("button", name="Accept").wait_for()
    expect(second).to_contain_text("C: V6")
    first.get_by_role("button", name="Fix").click()
    page.keyboard.type("G:I\n")
    expect(second.get_by_role("button", name="Accept")).to_be_focused()
    page.keyboard.press("Enter")
    expect(second).to_contain_text("This was C: V6, and is now G: I6 (predicted")
    expect(second).to_have_attribute("aria-busy", "false")
    assert decisions(1) == [(12, "G", "I")]
    second.get_by_role("button", name="Accept").click()
    assert decisions(2)[1] == (18, "G", "I6")
