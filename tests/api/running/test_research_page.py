"""The pages of search and statistics say whose labels they show, and how much they leave out."""

from pathlib import Path

from playwright.sync_api import expect


def test_a_hit_names_its_chords_and_its_cadence_apart(page, client, score_id):
    asked = {"cadence": "PAC", "score_id": score_id}
    (match,) = client.post("/search", json=asked).json()["matches"]
    chords, cadence = (f"{entry['confidence']:.0%}" for entry in match["sources"])
    page.goto(f"/#/search?cadence=PAC&score_id={score_id}")
    expect(page.locator("article")).to_contain_text(
        f"C: I (predicted, {chords}) · PAC (predicted, {cadence})"
    )


def test_a_chart_of_some_rows_says_how_many_there_are_and_its_file_has_all(page, client, score_id):
    total = len(client.get("/statistics/chords", params={"score_id": score_id}).json()["rows"])
    page.goto(f"/#/statistics?table=chords&score_id={score_id}&top=2")
    expect(page.get_by_text(f"The commonest 2 of {total} rows")).to_be_visible()
    expect(page.get_by_role("figure")).to_contain_text("Chords predicted")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert len(Path(download.value.path()).read_text().splitlines()) == 1 + total
