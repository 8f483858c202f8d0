"""Managing the library, on the page and by command."""

import pytest
from playwright.sync_api import expect

from tests.music import musicxml
from tests.platforms import upload

pytestmark = pytest.mark.usefixtures("own_scores")


def stored(client, title, notes):
    job = upload(client, "a.xml", musicxml(notes, title=title), corpus="inbox", analyze="false")
    return job["score_id"]


def entry(client, score_id):
    return client.get(f"/scores/{score_id}/entry").json()


def answer(page, opening, fields, closing):
    page.get_by_role("button", name=opening).click()
    for label, text in fields.items():
        page.get_by_role("dialog").get_by_label(label).fill(text)
    page.get_by_role("dialog").get_by_role("button", name=closing).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_a_score_is_edited_on_its_page_and_found_by_its_number(page, client):
    name = stored(client, "Untitled piece", "C5:2 E5 G5")
    page.goto(f"/#/scores/{name}")
    answer(page, "Edit…", {"Title": "Sonata K.545", "Composer": "Mozart", "Year": "1788"}, "Save")
    expect(page.locator("h1")).to_have_text("Sonata K.545")
    page.goto("/#/?q=545")
    expect(page.locator("tbody td")).to_contain_text(["Sonata K.545", "Mozart", "1788"])


def test_several_scores_are_tagged_moved_and_deleted_after_a_question(page, client):
    names = [stored(client, "Study", notes) for notes in ("D4 F4 A4 D5", "B4 G4 E4:2")]
    page.goto("/#/?q=study")
    page.get_by_label("Choose all on this page").check()
    answer(page, "Tag…", {"Add tags": "exam, <i>week 3</i>"}, "Save")
    expect(page.get_by_role("link", name="<i>week 3</i>")).to_have_count(2)
    page.get_by_label("Choose all on this page").check()
    answer(page, "Move…", {"To the corpus": "studies"}, "Move")
    expect(page.get_by_role("cell", name="studies")).to_have_count(2)
    page.get_by_label("Choose all on this page").check()
    answer(page, "Delete…", {}, "Cancel")
    assert [entry(client, name)["corpora"] for name in names] == [["studies"]] * 2
    client.post(f"/scores/{names[0]}/comments", json={"first": "1", "text": "Why?"})
    page.get_by_role("button", name="Delete…").click()
    expect(page.get_by_role("dialog")).to_contain_text("With 1 comment.")
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(page.get_by_text("No score matches")).to_be_visible()


def test_a_score_is_dropped_together_with_its_analysis(page, client):
    page.goto("/")
    files = page.evaluate_handle(
        """files => {
            const dropped = new DataTransfer();
            for (const [name, text] of files) dropped.items.add(new File([text], name));
            return dropped;
        }""",
        [
            ["mine.rntxt", "m1 F: I b3 V"],
            ["air.xml", musicxml("F4 A4 G4 E4", title="Air").decode()],
        ],
    )
    page.get_by_label("Into the corpus").fill("airs")
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": files})
    expect(page.get_by_text("is ready, with mine.rntxt")).to_be_visible()
    expect(page.get_by_role("cell", name="airs")).to_be_visible()
    page.get_by_role("link", name="air.xml").click()
    expect(page.get_by_text("Numerals: annotated")).to_be_visible()


def test_one_analysis_is_preferred_in_all_scores_that_the_filter_finds(page, client):
    names = [stored(client, "Canon", notes) for notes in ("A4 C5 E5 A5", "A4 E4 C4:2")]
    for name in names:
        for author, labels in (("Ana", "m1 a: i"), ("Ben", "m1 a: i b3 i6")):
            file = {"file": ("a.rntxt", labels)}
            client.post(f"/scores/{name}/annotations", files=file, data={"author": author})
    page.goto("/#/?q=canon")
    page.get_by_role("button", name="Analyses of all 2").click()
    page.get_by_label("annotated by Ben").check()
    page.get_by_role("button", name="Prefer").click()
    expect(page.get_by_text("is now preferred in 2 scores")).to_be_visible()
    listed = client.get(f"/scores/{names[0]}/analyses").json()
    assert [x["author"] for x in listed if "harmony" in x["preferred"]] == ["Ben"]


def test_the_commands_edit_tag_move_replace_and_delete(home, client, tmp_path):
    tune = "E4 G#4 B4 E5 D#5 C#5 B4 A4 G#4:4"
    (tmp_path / "a.xml").write_bytes(musicxml(tune))
    (tmp_path / "b.xml").write_bytes(musicxml(tune.replace("A4", "A#4")))
    (tmp_path / "hers.rntxt").write_text("m1 E: I\nm2 V\nm3 I")
    home.run("ingest", tmp_path / "a.xml", "--analysis", tmp_path / "hers.rntxt", "--no-analyze")
    (old,) = home.run("scores", "list", "a.xml", "test", "--ids").stdout.split()
    home.run("scores", "edit", old, "--title", "Prelude BWV 854", "--year", "1722")
    home.run("scores", "tag", old, "--add", "exam")
    home.run("scores", "move", old, "--to", "preludes")
    home.run("scores", "replace", old, tmp_path / "b.xml")
    (new,) = home.json("scores", "list", "854")
    facts = [new[name] for name in ("replaces", "year", "tags", "corpora", "annotations")]
    assert facts == [old, 1722, ["exam"], ["preludes"], 1]
    refused = home.run("scores", "delete", new["id"], status=1, typed="n\n").stderr
    assert "annotations: 1" in refused and "Nothing is deleted" in refused
    home.run("scores", "delete", new["id"], typed="y\n")
    assert client.get(f"/scores/{new['id']}/entry").status_code == 404
