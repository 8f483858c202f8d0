"""Collections, composers and works, on the page and by command."""

import pytest
from playwright.sync_api import expect

from graphstore.jobs import Jobs
from tests.music import musicxml
from tests.platforms import PATIENCE, upload
from tests.repositories import SONATAS, commit_files

pytestmark = pytest.mark.usefixtures("own_scores")


def test_a_collection_is_added_on_the_page_and_again_by_command(page, home, client, tmp_path):
    commit_files(tmp_path, SONATAS)
    page.goto("/#/?view=collections")
    for text in ("91 scores, 64 with Roman numerals", "many accidentals", "122 analyses"):
        expect(page.get_by_role("article").filter(has_text=text)).to_have_count(1)
    page.get_by_role("article", name="Mozart: piano sonatas").get_by_role("button").click()
    expect(page.get_by_role("dialog")).to_contain_text("For non-commercial use only")
    page.get_by_text("Options").click()
    page.get_by_label("From a mirror").fill(str(tmp_path))
    page.get_by_role("button", name="Download and add").click()
    page.get_by_role("link", name="2 scores in the library").click()
    expect(page.get_by_text("Licence: CC BY-NC-SA 4.0")).to_be_visible()
    expect(page.locator("tbody tr")).to_contain_text(["Vivace", "1787\N{EN DASH}1788"])
    (work,) = client.get("/works", params={"q": "kv545"}).json()["items"]
    movements = client.get("/scores", params={"work": work["id"]}).json()["items"]
    assert [(x["movement"], "keys" in x["tasks"]) for x in movements] == [
        ("1", True),
        ("2", True),
    ]

    again = home.run("collections", "add", "mozart-sonatas", "--from", tmp_path, typed="")
    assert "non-commercial" in again.stderr and "0 new, 2 already stored" in again.stdout


def test_composers_are_merged_on_the_page_and_split_by_command(page, home, client):
    names = {"Joseph Haydn": "D5 C5 B4 A4", "Haydn, Franz Joseph": "G3 B3 D4 F4"}
    for name, notes in names.items():
        upload(client, "a.xml", musicxml(notes, composer=name), analyze="false")
    page.goto("/#/?view=composers")
    page.get_by_role("button", name="The same as Franz Joseph Haydn?").click()
    page.get_by_role("dialog").get_by_role("button", name="Merge").click()
    expect(page.get_by_text("Also written Franz Joseph Haydn")).to_be_visible()
    (parted,) = home.json("composers", "split", "Joseph Haydn", "--spelling", "Haydn, Franz Joseph")
    assert (parted["name"], parted["perhaps"]) == ("Franz Joseph Haydn", ["Joseph Haydn"])


def test_the_library_tells_of_files_on_their_way(page, client, server):
    jobs = Jobs(server, lease_seconds=PATIENCE)
    job = jobs.create("ingest", {})
    assert jobs.claim(job.id, "a slow worker")
    try:
        page.goto("/")
        expect(page.get_by_text("Reading and analysing 1 file.")).to_be_visible()
    finally:
        jobs.cancel(job.id)
    expect(page.get_by_text("All files have been read.")).to_be_visible()
    page.get_by_role("button", name="Show what is new").click()
    expect(page.get_by_text("All files have been read.")).to_be_hidden()
