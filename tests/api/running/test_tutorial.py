"""The tutorial's steps in their order, with a mirror in place of the public collection."""

import shlex

import pytest
from playwright.sync_api import expect

from tests.manual import blocks
from tests.music import CADENCE, musicxml
from tests.platforms import eventually
from tests.repositories import SONATAS, commit_files

pytestmark = pytest.mark.usefixtures("own_scores")

LABELS = "mc\tmc_onset\tlabel\n1\t0\tC.I\n2\t1/4\tii6\n2\t1/2\tV(64)\n2\t3/4\tV\n3\t0\tI|PAC\n"
MIRROR = {
    "metadata.tsv": SONATAS["metadata.tsv"],
    "MS3/K545-1.mscx": musicxml(CADENCE[0].replace("E5 F5", "G5 F5"), *CADENCE[1:]),
    "harmonies/K545-1.harmonies.tsv": LABELS,
}


def test_the_tutorial_leads_to_a_figure(page, home, client, tmp_path, monkeypatch):
    lines = (line for block in blocks("tutorial.md", "sh") for line in block.splitlines())
    add, listing, annotated, predicted, search, backup = (shlex.split(x)[1:] for x in lines)
    commit_files(tmp_path, MIRROR)
    home.run(*add, "--from", tmp_path, typed="")
    assert "Vivace" in home.run(*listing).stdout
    assert [(row["basis"], row["share"]) for row in home.json(*annotated)] == [("annotations", 1)]
    assert {row["basis"] for row in home.json(*predicted)} == {"predictions"}
    (match,) = home.json(*search)["matches"]

    page.goto(f"/#/scores/{match['score_id']}")
    page.locator("#harmony-1").click()
    page.keyboard.type("IV")
    page.keyboard.press("Enter")
    eventually(lambda: not home.json(*search)["matches"])
    home.run(*backup)
    assert (home.path.parent / backup[-1]).stat().st_size
    page.get_by_role("button", name="Select a range").click()
    expect(page.get_by_role("button", name="PDF")).to_be_visible()

    monkeypatch.chdir(tmp_path)
    (code,) = blocks("tutorial.md", "python")
    url = str(client.base_url).removesuffix("/api/v1/")
    exec(code.replace("http://127.0.0.1:8000", url), {})
    assert (tmp_path / "example-1.pdf").read_bytes().startswith(b"%PDF")
