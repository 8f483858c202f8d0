"""Motifs beside a score in the browser: finding a figure, keeping it, and deciding on it."""

import pytest
from playwright.sync_api import expect

from tests.api.running.annotating import settle
from tests.platforms import upload

# The figure of the first measure comes again in the bass, and then a fifth higher.
CANON = b"""X:1
T:Canon
M:4/4
L:1/8
K:C
V:1
CGEA F2D2 | [Ec]8 | GdBe c2A2 | c8 |]
V:2 clef=bass
C,8 | C,G,E,A, F,2D,2 | G,,8 | C,8 |]
"""
NAME = "<b>leaps</b>, a & b"


@pytest.fixture(scope="module")
def canon(client, own_scores):
    """The score's path, and the ids of the notes of each of its three figures."""
    path = f"/scores/{upload(client, 'canon.abc', CANON, analyze=False)['score_id']}"
    ids = [note["id"] for note in client.get(path).json()["notes"] if note["duration"] < 4]
    return path, [ids[:6], ids[6:12], ids[12:]]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_selected_notes_are_found_kept_as_a_motif_and_corrected(page, client, canon):
    path, figures = canon
    page.goto(f"/#{path}")
    title, listed = page.locator(".panel h2"), page.locator("button.motif")
    expect(page.get_by_role("region", name="Motifs")).to_contain_text("No model has looked")

    press(page, "Select notes")
    for end in (figures[0][0], figures[0][-1]):
        page.locator(f"#{end} .notehead").click(force=True)
    expect(page.get_by_role("img", name="C4 G4 E4 A4 F4 D4")).to_be_visible()
    press(page, "Find this in the piece")
    expect(title).to_have_text("Found 3 times")
    expect(page.locator(".ribbon.hit")).to_have_count(3)
    expect(page.locator(".motif-row .appearance")).to_have_count(3)

    page.get_by_label("Name", exact=True).fill(NAME)
    press(page, "Keep all 3")
    expect(title).to_have_text(f"Motif {NAME}")
    (layer,) = client.get(path, params={"task": "motifs"}).json()["analyses"]
    assert [(x["motif"], x["notes"]) for x in layer["items"]] == [(NAME, x) for x in figures]

    press(page, "Next occurrence")
    expect(page.locator(".panel")).to_contain_text("12 semitones down")
    press(page, "Reject")
    expect(page.locator(".panel")).to_contain_text("7 semitones up")
    expect(listed).to_contain_text("twice")
    press(page, "Take back the last change")
    expect(listed).to_contain_text("3 times")
    settle(page)

    # The address leads to the occurrence. Meanwhile somebody else rejects another.
    page.reload()
    expect(page.locator(".note.chosen").first).to_have_id(figures[2][0])
    theirs = {"task": "motifs", "motif": NAME, "notes": figures[1], "remove": True, "author": "Ben"}
    client.post(f"{path}/corrections", json=theirs).raise_for_status()
    page.get_by_label("Name", exact=True).fill("call")
    press(page, "Rename")
    expect(page.locator(".conflict")).to_contain_text("2 occurrences")
    press(page, "Set mine")
    expect(title).to_have_text("Motif call")
    expect(page.locator(".motif-names text")).to_have_count(2)
