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


def test_a_figure_has_all_the_notes_of_a_long_match_lit(page, score_id):
    notes = [f"n{number}" for number in range(2000)]

    def long_match(route):
        answer = route.fetch().json()
        route.fulfill(json=answer | {"matches": [answer["matches"][0] | {"notes": notes}]})

    page.route("**/api/v1/search", long_match)
    page.goto(f"/#/search?cadence=PAC&score_id={score_id}")
    with page.expect_response("**/excerpt?*format=svg*") as figure:
        page.get_by_role("button", name="SVG").click()
    assert figure.value.ok
    assert f"lit={'+'.join(notes)}&" in figure.value.url


def test_a_chart_of_some_rows_says_how_many_there_are_and_its_file_has_all(page, client, score_id):
    total = len(client.get("/statistics/chords", params={"score_id": score_id}).json()["rows"])
    page.goto(f"/#/statistics?table=chords&score_id={score_id}&top=2")
    expect(page.get_by_text(f"The commonest 2 of {total} rows")).to_be_visible()
    expect(page.get_by_role("figure")).to_contain_text("Chords predicted")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert len(Path(download.value.path()).read_text().splitlines()) == 1 + total
