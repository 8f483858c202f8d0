"""Passages and key plans as files, and a performance on the page."""

import re

import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.drawings import PERFORMANCE
from tests.platforms import upload

SIGNATURES = {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF"}


@pytest.mark.parametrize("to", SIGNATURES)
def test_a_range_and_the_key_plan_download_from_the_page(page, score_id, to):
    page.goto(f"/#/scores/{score_id}?first=1&last=2")
    with page.expect_download() as passage:
        page.get_by_role("button", name=to.upper()).click()
    with page.expect_download() as plan:
        page.get_by_label("Download").select_option(f"key-plan-{to}")
    for download in (passage.value, plan.value):
        assert download.suggested_filename.endswith(f".{to}")
        assert download.path().read_bytes().startswith(SIGNATURES[to])


def test_a_figure_has_the_measures_and_the_keys_that_are_asked_for(client, score_id):
    def figure(route, **parameters):
        response = client.get(f"/scores/{score_id}/{route}", params={"format": "svg", **parameters})
        return etree.fromstring(response.content)

    assert figure("excerpt", first=2, last=3).xpath("//*[@class='measure']/@id") == ["m1", "m2"]
    assert figure("key-plan").xpath("//@data-key") == ["C"]
    refused = client.get(f"/scores/{score_id}/excerpt", params={"first": 2, "last": 9})
    assert refused.is_client_error and "9" in refused.json()["detail"]


def test_a_performance_is_annotated_by_its_seconds(page, client, own_scores):
    name = upload(client, "played.mid", PERFORMANCE, idiom="tonal")["score_id"]
    page.goto(f"/#/scores/{name}")
    expect(page.get_by_text("A performance, shown as a piano roll.")).to_be_visible()
    page.locator("#n4").click()
    expect(page.locator(".panel")).to_contain_text(re.compile(r"0:01\.9"))
    page.keyboard.type("C:V65 ")
    expect(page.locator(".label.corrected text")).to_contain_text("V65")


def test_places_in_a_performance_are_named_by_their_times(client, own_scores):
    name = upload(client, "played.mid", PERFORMANCE, idiom="tonal")["score_id"]
    (match, *_) = client.post("/search", json={"sonority": "0", "score_id": name}).json()["matches"]
    assert re.fullmatch(r"0:00\.\d\N{EN DASH}0:00\.\d", match["clock"])
    (doubt, *_) = client.get("/review", params={"score_id": name}).json()["items"]
    assert re.fullmatch(r"0:0\d\.\d", doubt["clock"])
    cited = client.get(f"/scores/{name}/citation", params={"onset": 0, "duration": 1}).json()
    assert "0:00." in cited["text"] and "m. 1" not in cited["text"]
    plan = client.get(f"/scores/{name}/key-plan", params={"format": "svg"})
    assert etree.fromstring(plan.content).xpath("//@data-axis") == ["time"]


def test_the_whole_piece_downloads_on_letter_pages(page, score_id):
    page.goto(f"/#/scores/{score_id}")
    with page.expect_download() as piece:
        page.get_by_label("Download").select_option("pdf-letter")
    assert re.search(rb"/MediaBox ?\[0 0 612 792\]", piece.value.path().read_bytes())


def test_the_models_view_says_what_its_rows_and_corpora_mean(page):
    page.goto("/#/models?task=form")
    expect(page.get_by_role("heading", name="bps-fh")).to_contain_text("Beethoven's piano sonatas")
    row = page.get_by_role("row", name="Starts of phrases, to within a measure").first
    expect(row).to_contain_text(re.compile(r"\d\d\.\d%"))


def test_the_command_draws_what_the_route_does(home, client, score_id, tmp_path):
    home.run("figure", score_id, "--first", 2, "--last", 3, "--out", tmp_path / "example.svg")
    asked = {"first": 2, "last": 3, "format": "svg"}
    by_route = client.get(f"/scores/{score_id}/excerpt", params=asked).content
    assert (tmp_path / "example.svg").read_bytes() == by_route
