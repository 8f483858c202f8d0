"""Patterns, motifs, statistics and the Cypher console in the browser."""

from pathlib import Path
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.platforms import upload
from tests.workers.test_patterns import chorale


@pytest.fixture(scope="module")
def chorale_id(client, own_scores):
    text = chorale().replace(b"M:4/4", b"T:Held note\nC:Ethel Smyth\nM:4/4")
    return upload(client, "chorale.abc", text)["score_id"]


def test_a_suspension_is_found_by_name_and_drawn(page, chorale_id):
    page.goto("/#/search?kind=pattern&pattern=suspension&composer=Smyth")
    expect(page.locator(".excerpt .note.lit").first).to_be_visible()
    expect(page.locator(".trust")).to_contain_text("finds agreed with DCML's labels")
    page.get_by_role("link", name="Held note").click()
    expect(page.get_by_role("button", name="Suspension, 4-3")).to_have_text("4\N{EN DASH}3")


def test_a_pattern_is_rejected_and_comes_back_by_undoing(page, chorale_id):
    page.goto(f"/#/scores/{chorale_id}?patterns=all")
    passing = page.get_by_role("button", name="Passing", exact=True)
    passing.click()
    page.get_by_role("button", name="Reject").click()
    expect(passing).to_have_count(0)
    page.get_by_role("button", name="Take back the last change").click()
    expect(passing).to_have_count(1)


def test_a_bar_leads_to_its_examples_and_a_chart_is_saved(page, chorale_id):
    page.goto("/#/statistics?table=details&composer=Smyth")
    chart = page.get_by_role("figure", name="Ethel Smyth, from predictions")
    expect(chart).to_contain_text("1 piece")
    with page.expect_download() as download:
        chart.get_by_role("button", name="SVG").click()
    assert "suspension · 4-3" in Path(download.value.path()).read_text()
    chart.locator("a").first.click()
    expect(page.locator("h1")).to_have_text("suspension · 4-3")
    expect(page.locator(".excerpt .note.lit").first).to_be_visible()


def test_a_named_motif_leads_to_its_keys_and_its_notes_to_a_search(page, client, chorale_id):
    (tune,) = client.post(
        "/search", json={"melody": "E5 D5 C5 B4", "score_id": chorale_id, "match": "exact"}
    ).json()["matches"]
    motif = {"task": "motifs", "notes": tune["notes"], "name": "sigh"}
    client.post(f"/scores/{chorale_id}/corrections", json=motif).raise_for_status()
    page.goto(f"/#/search?kind=motif&score_id={chorale_id}")
    page.get_by_label("Motif", exact=True).select_option("sigh")
    expect(page.locator("article")).to_contain_text(["Motif sigh (corrected)"])
    expect(page.get_by_role("link", name="C major · 1")).to_be_visible()
    page.get_by_role("link", name="Find this").click()
    expect(page.locator(".sought")).to_contain_text("4 notes of Held note")
    expect(page.locator(".sought img")).to_be_visible()
    expect(page.locator("article").first).to_contain_text("unchanged")


def test_a_typed_year_narrows_the_statistics_when_they_are_counted(page, chorale_id):
    page.goto("/#/statistics?table=chords")
    expect(page.get_by_role("figure", name="Ethel Smyth, from predictions")).to_be_visible()
    page.get_by_label("From year").fill("2020")
    page.get_by_role("button", name="Count").click()
    expect(page.get_by_text("No score has the labels that this table needs.")).to_be_visible()


def test_two_composers_are_compared(page, chorale_id):
    page.goto("/#/statistics?table=chords")
    page.get_by_label("Compare").select_option("Ethel Smyth")
    # Each choice draws the view anew, with its form.
    expect(page.get_by_role("link", name="Transitions")).to_have_attribute(
        "href", "#/statistics?n=1&first=Ethel+Smyth&table=transitions"
    )
    page.get_by_label("With").select_option("=Amy Beach")
    figure = page.get_by_role("figure", name="Ethel Smyth minus =Amy Beach, from predictions")
    expect(figure).to_contain_text("difference in points, with 95% interval")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert "difference,low,high" in Path(download.value.path()).read_text()


def test_the_console_completes_from_the_schema(page):
    page.goto("/#/cypher")
    field = page.get_by_label("Query")
    field.press_sequentially("MATCH (h:Harm")
    page.get_by_role("option", name="Harmony").click()
    expect(field).to_have_text("MATCH (h:Harmony)")
    expect(field.locator(".tok-keyword")).to_have_text("MATCH")


def test_the_console_draws_paths_as_a_graph_and_notes_as_notation(page, chorale_id):
    query = "MATCH p = (:Pattern {kind: 'suspension', score_id: '%s'})-[:INVOLVES]->() RETURN p"
    page.goto(f"/#/cypher?query={quote(query % chorale_id)}")
    expect(page.get_by_role("img", name="A graph of 3 nodes and 2 relations")).to_be_visible()
    page.get_by_role("button", name="Notation").click()
    expect(page.locator(".excerpt .note.lit").first).to_be_visible()
