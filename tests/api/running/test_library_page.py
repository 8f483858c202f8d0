"""The library and its neighbours tell what has become of a file, a filter and a request."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.music import musicxml
from tests.workers.test_upload_outcomes import zipped

pytestmark = pytest.mark.usefixtures("own_scores")

REEL = musicxml("D4 F#4 A4 D5", title="Reel")
WALTZ = musicxml("E4 G4 B4 E5", title="Waltz")


def add(page, *files):
    page.get_by_label("Score files").set_input_files(
        [{"name": name, "mimeType": kind, "buffer": data} for name, kind, data in files]
    )


def break_off(page, pattern, times=None):
    """A body that is no problem document, as from a proxy. The fixture lets only 4xx pass."""
    page.route(pattern, lambda route: route.fulfill(status=422, body="away"), times=times)


def test_an_upload_is_told_after_a_reload_and_a_scan_costs_it_nothing(page):
    page.goto("/")
    add(
        page,
        ("reel.xml", "text/xml", REEL),
        ("scan.pdf", "application/pdf", b"%PDF-1.4"),
        ("old.sib", "application/octet-stream", b"\x0fSIBELIUS"),
        ("mine.rntxt", "text/plain", b"Analyst: Ana\nm1 D: I"),
    )
    page.get_by_label("Title, composer or number").fill("half a wo")
    expect(page.get_by_role("row", name="Reel")).to_contain_text("Ana; the model")
    expect(page.get_by_label("Title, composer or number")).to_have_value("half a wo")
    told = page.locator(".uploads")
    expect(told).to_contain_text("old.sib: this notation program's files are not read")
    with page.expect_request("**/jobs/*"):
        add(page, ("both.zip", "application/zip", zipped({"a.xml": REEL, "b.xml": WALTZ})))
    page.reload()
    expect(told).to_contain_text("reel.xml is ready, with mine.rntxt.")
    expect(told).to_contain_text("scan.pdf: scans are not read")
    expect(told).to_contain_text("both.zip is ready, with 2 pieces: 1 new, 1 stored already.")
    page.get_by_role("button", name="Clear").click()
    expect(told).to_be_hidden()


def test_an_upload_outlasts_a_failed_poll(page, client, score_id):
    page.goto("/")
    page.evaluate(
        """() => {
            const own = fetch;
            window.fetch = (url, options) => {
                if (!url.includes("/jobs/")) return own(url, options);
                window.fetch = own;
                return Promise.reject(new TypeError());
            };
        }"""
    )
    add(page, ("again.xml", "text/xml", client.get(f"/scores/{score_id}/original").content))
    expect(page.get_by_text("again.xml was stored already.")).to_be_visible()


def test_a_bad_filter_is_named_beside_its_form_and_can_be_mended(page):
    page.goto("/#/?year_from=99999&page=7")
    expect(page.get_by_role("alert")).to_contain_text("From year: Input should be less")
    page.get_by_label("From year").fill("")
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_role("table")).to_be_visible()
    page.goto("/#/?page=7")
    expect(page).not_to_have_url(re.compile("page="))
    expect(page.get_by_role("table")).to_be_visible()


def test_a_view_keeps_its_form_when_its_request_fails(page, score_id):
    views = [
        ("/#/?view=works", "**/works?*", "#q"),
        ("/#/?view=composers", "**/composers?*", "#tab-works"),
        ("/#/statistics", "**/statistics/chords?*", "#by"),
        (f"/#/compare?score={score_id}", "**/comparison?*", "#tab-cadence"),
        ("/#/cypher?query=RETURN+1", "**/v1/cypher", ".cm-editor"),
    ]
    for address, request, control in views:
        break_off(page, request, times=1)
        page.goto(address)
        expect(page.get_by_role("alert")).to_contain_text("status 422")
        expect(page.locator(control)).to_be_visible()
        page.get_by_role("button", name="Try again").click()
        expect(page.get_by_role("alert")).to_have_count(0)


def test_a_silent_server_leaves_the_form_and_its_late_answer_is_shown(page):
    held = []
    page.clock.install()
    page.route("**/works?*", lambda route: held.append(route))
    with page.expect_request("**/works?*"):
        page.goto("/#/?view=works")
    page.clock.run_for(4500)
    expect(page.get_by_text("has not answered yet")).to_be_visible()
    expect(page.get_by_role("button", name="Filter")).to_be_visible()
    held[0].continue_()
    expect(page.get_by_text(re.compile(r"^\d+ works?$"))).to_be_visible()
    expect(page.get_by_text("has not answered yet")).to_have_count(0)


def test_a_comparison_without_data_says_so(page, score_id):
    page.goto(f"/#/compare?score={score_id}")
    expect(page.get_by_text("nothing to compare. The score has only one")).to_be_visible()
    page.goto("/#/statistics?by=mode&first=major&second=dorian")
    expect(page.locator(".notice")).to_contain_text("no score of dorian has the labels")


def test_the_file_of_a_comparison_names_its_groups(page, client, score_id, rondo_id):
    page.goto("/#/statistics?by=corpus&first=(none)&second=seminar&source=model")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").dblclick()
    assert download.value.suggested_filename == "chords, (none) minus seminar.csv"
    header, row, *_ = Path(download.value.path()).read_text().splitlines()
    assert header.startswith("first_group,second_group,") and ",second_count," in header
    assert row.startswith("(none),seminar,")


def test_a_console_row_names_its_score_and_a_phone_breaks_no_word(page, client, score_id):
    title = client.get(f"/scores/{score_id}/entry").json()["title"]
    page.set_viewport_size({"width": 320, "height": 600})
    for returned in ("n, 1 AS one, n.onset, n.duration, n.name", "n.score_id"):
        query = f"MATCH (n:Note {{score_id: '{score_id}'}}) RETURN {returned} LIMIT 1"
        page.goto(f"/#/cypher?query={query}")
        expect(page.get_by_role("columnheader").last).to_have_text(returned.split()[-1])
        expect(page.get_by_role("cell").first).to_contain_text(title)
        expect(page.locator("td p").first).to_have_css("overflow-wrap", "normal")
        assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_a_double_click_acts_once_even_if_the_button_is_drawn_anew(page):
    page.goto("/#/?view=works")
    expect(page.get_by_role("button", name="Filter")).to_be_visible()
    page.evaluate(
        """async () => {
            const { button } = await import("/static/dom.js");
            const counter = (count) => {
                const made = button(`Stored ${count}`, () => made.replaceWith(counter(count + 1)));
                return made;
            };
            document.body.prepend(counter(0));
        }"""
    )
    page.get_by_role("button", name="Stored").dblclick()
    page.get_by_role("button", name="Stored").click()
    expect(page.get_by_role("button", name="Stored")).to_have_text("Stored 2")
