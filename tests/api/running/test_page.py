"""The page, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.music import RICH_LABELS, TITLE, exercise, musicxml, writer_for
from tests.platforms import upload


def test_the_library_leads_to_a_score_whose_words_stay_text(page):
    page.goto("/")
    page.get_by_label("Composer", exact=True).select_option("=Amy Beach")
    page.get_by_role("link", name=TITLE).click()
    expect(page.locator("svg .note")).to_have_count(36)
    expect(page.get_by_role("heading", level=1)).to_have_text(TITLE)
    expect(page.locator("svg .syl")).to_have_text("<script>alert(1)</script>")
    expect(page.locator("#harmony-1 text")).to_have_text("IV")
    page.locator(".label.cadence text", has_text="PAC").hover()
    expect(page.locator(".note.pointed")).to_have_count(4)


def test_layers_are_switched_on_and_stay_in_the_address(page, score_id):
    page.goto(f"/#/scores/{score_id}")
    page.get_by_label("Relations").select_option("FOLLOWS")
    expect(page.locator(".overlay path")).to_have_count(8 * 16)
    page.get_by_label("Colour").select_option("lines")
    expect(page.locator(".note[style]")).to_have_count(36)
    page.get_by_label("Labels").select_option("none")
    expect(page.locator("svg .harmony")).to_have_count(0)
    page.reload()
    expect(page.locator(".overlay path")).to_have_count(8 * 16)
    assert len(set(page.locator(".note").evaluate_all("ns => ns.map(n => n.style.fill)"))) == 4


def test_the_score_plays_and_downloads(page, score_id):
    page.goto(f"/#/scores/{score_id}")
    expect(page.locator("svg .note")).to_have_count(36)
    # Notes are lit only while they sound, so the page itself watches for that.
    page.evaluate(
        """() => new MutationObserver(() => {
            if (document.querySelectorAll(".note.playing").length === 4) document.body.id = "lit";
        }).observe(document.body, { subtree: true, attributeFilter: ["class"] })"""
    )
    page.get_by_role("button", name="Play").click()
    expect(page.locator("body#lit")).to_have_count(1)
    with page.expect_download() as started:
        page.get_by_label("Download").select_option("rntxt")
    assert "m1 C: I b2 IV" in started.value.path().read_text()


def test_a_numeral_is_corrected_and_undone_by_keyboard(page, score_id):
    page.goto(f"/#/scores/{score_id}")
    page.locator("#harmony-1").press("Enter")
    page.get_by_label("Your name").press_sequentially("Ada")
    page.get_by_label("Numeral").fill("ii65")
    page.get_by_label("Numeral").press("Enter")
    expect(page.locator("#harmony-1 text")).to_have_text("ii65")
    expect(
        page.get_by_text("Numerals: predicted; 1 corrected or confirmed by Ada.")
    ).to_be_visible()
    expect(page.locator(".history li")).to_contain_text("Set ii65 in C (harmony), Ada")
    page.get_by_role("button", name="Undo").press("Enter")
    expect(page.locator("#harmony-1 text")).to_have_text("IV")


def test_whole_labels_are_printed_and_a_suspension_is_typed(page, client):
    piece = exercise()[0]
    name = upload(client, "whole.xml", writer_for("musicxml")(piece))["score_id"]
    sent = client.post(f"scores/{name}/annotations", files={"file": ("a.tsv", RICH_LABELS)})
    assert sent.is_success, sent.text
    page.goto(f"/#/scores/{name}")
    expect(page.locator("#harmony-2 text")).to_have_text("IV(+6) or ii65")
    page.locator("#harmony-3").press("Enter")
    expect(page.get_by_text("Pivot chord: also V in C.", exact=True)).to_be_visible()
    page.locator("#harmony-1").press("Enter")
    expect(page.get_by_text("Over a pedal point on C.", exact=True)).to_be_visible()
    expect(page.get_by_label("Numeral")).to_have_value("I(9)")
    page.get_by_label("Numeral").fill("V4-3")
    page.get_by_label("Numeral").press("Enter")
    expect(page.locator("#harmony-1 text")).to_have_text("V(4)]")
    page.goto("/#/search?progression=I(4)-V4-3&source=annotation")
    expect(page.get_by_text("C: I(4) V(4) (corrected and annotated)")).to_be_visible()
    page.goto("about:blank")
    assert client.delete(f"scores/{name}").is_success


def test_a_search_shows_lit_excerpts_and_its_cypher_runs_in_the_console(page):
    page.goto("/#/search")
    page.get_by_label("Progression").fill("V vi X")
    page.get_by_label("Progression").press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("token 3, 'X'")
    page.get_by_label("Progression").fill("V vi")
    page.get_by_label("Progression").press("Enter")
    expect(page.locator(".excerpt .note.lit")).to_have_count(8)
    page.get_by_text("This search in Cypher").click()
    page.get_by_role("link", name="Open in the console").click()
    page.get_by_role("cell").get_by_role("link", name=TITLE).click()
    expect(page).to_have_url(re.compile(r"#/scores/\w+\?at=3"))
    expect(page.locator("h1")).to_have_text(TITLE)


def test_a_score_is_asked_for_while_the_pointer_rests_on_its_link(page):
    asked = []
    page.on("request", lambda request: "/notation?" in request.url and asked.append(request))
    page.goto("/")
    page.clock.install()
    with page.expect_response(re.compile(r"/notation\?")):
        page.get_by_role("link", name=TITLE).hover()
        page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 2)
    page.get_by_role("link", name=TITLE).click()
    expect(page.locator("svg .note").first).to_be_visible()
    assert len(asked) == 1


def test_a_query_is_typed_run_and_saved(page):
    page.goto("/#/cypher")
    page.get_by_label("Query").press_sequentially("RETURN 6 * 7 AS n")
    page.get_by_label("Query").press("Control+Enter")
    expect(page.get_by_role("cell")).to_have_text("42")
    page.get_by_label("Name").fill("Mine")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("link", name="Mine")).to_be_visible()


def test_the_models_are_listed_and_one_is_pinned(page):
    page.goto("/#/models?task=lines")
    page.get_by_role("button", name="Pin").click()
    expect(page.get_by_role("cell", name="shipped, in use, pinned")).to_be_visible()


def test_statistics_say_what_they_rest_on_and_the_review_opens_the_label(page):
    page.goto("/#/statistics?table=cadences")
    expect(page.get_by_role("figure", name="=Amy Beach, from predictions")).to_contain_text("PAC")
    page.get_by_role("link", name="Review").click()
    page.get_by_role("link", name=TITLE).first.click()
    expect(page.get_by_role("button", name="Confirm")).to_be_visible()


@pytest.mark.parametrize(
    "view", ["", "search?melody=C4+D4&kind=melody", "statistics", "cypher", "review", "scores/"]
)
def test_no_view_is_wider_than_a_phone(page, score_id, view):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"/#/{view}{score_id * view.endswith('/')}")
    expect(page.locator("h1")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_file_is_dropped_on_the_library(page):
    page.goto("/")
    files = page.evaluate_handle(
        "t => { const d = new DataTransfer(); d.items.add(new File([t], 's.xml')); return d; }",
        musicxml("C4 D4", title="Scale").decode(),
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": files})
    expect(page.get_by_role("row", name="Scale")).to_contain_text("the model")


def test_the_api_documents_itself_without_other_hosts(page):
    page.goto("/api/v1/docs")
    expect(page.get_by_text("/api/v1/cypher/schema")).to_be_visible()


def test_a_click_on_a_cadence_draws_its_explanation(page, score_id):
    page.goto(f"/#/scores/{score_id}")
    page.locator(".label.cadence text", has_text="PAC").click()
    expect(page.locator(".sentence")).to_contain_text("The bass rises a fourth from G to C")
    expect(page.get_by_role("figure")).to_have_count(0)
    page.get_by_text("What the model went by").click()
    expect(page.get_by_role("figure")).to_contain_text("the place in the")
    expect(page.locator(".overlay.reasons path")).to_have_count(20)


def test_a_resembling_upload_replaces_its_score_by_a_button(page, client):
    tune = "A4 B4 C#5 D5 E5 F#5 E5 D5 C#5 B4 A4 G#4 A4:4"
    old = upload(client, "tune.xml", musicxml(tune, title="Tune"))["score_id"]
    client.post(f"/scores/{old}/corrections", json={"task": "cadence", "onset": 12, "type": "PC"})

    def file(notes):
        return {"name": "tune.xml", "mimeType": "text/xml", "buffer": musicxml(notes, title="Tune")}

    page.goto("/#/?q=Tune")
    page.locator("input[type=file]").set_input_files(file(tune.replace("G#4", "G4")))
    page.get_by_role("button", name="Replace that score").click()
    expect(page.get_by_text("All labels are carried over")).to_be_visible()
    expect(page.get_by_role("link", name="Tune", exact=True)).to_have_count(1)
    page.get_by_role("link", name="Tune", exact=True).click()
    expect(page.locator(".label.cadence text", has_text="PC")).to_have_count(1)

    page.get_by_label("The new edition's file").set_input_files(file(tune.removesuffix(" A4:4")))
    page.get_by_text("1 label of it no longer fit").click()
    expect(page.get_by_text("m. 4, PC (corrected by local)")).to_be_visible()
    page.get_by_role("link", name="an earlier edition").click()
    expect(page.get_by_text("This edition has been replaced")).to_be_visible()
    expect(page.locator(".label.cadence text", has_text="PC")).to_have_count(1)
    assert not any(layer["preferred"] for layer in client.get(f"/scores/{old}").json()["analyses"])


def test_the_models_view_says_what_is_lacking_and_leads_to_a_passage_to_check(page, client):
    page.goto("/#/models?task=lines")
    expect(page.get_by_text("5 more works must have a checked passage")).to_be_visible()
    page.locator(".cards h3 a").first.click()
    page.get_by_role("button", name="Mark as checked").click()
    expect(page.locator(".checking summary")).to_contain_text(re.compile(r"checked in mm?\. 1"))
    page.locator("svg .note use").first.click(force=True)
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        page.locator(".history li", has_text="Checked m").get_by_text("Undo").click()
    expect(page.locator(".checking summary")).to_have_text("Check a passage")
