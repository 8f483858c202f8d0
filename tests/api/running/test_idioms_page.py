"""Each kind of music is shown and annotated in its own terms, in a real browser."""

from playwright.sync_api import expect

from tests.api.running.annotating import press, settle
from tests.platforms import upload

TUNE = b"X:1\nT:Tune\nM:4/4\nL:1/4\nK:C\nC E G E | F A c A | G B d B | c4 |]\n"
BICINIUM = b"""X:1
T:Bicinium
M:2/2
L:1/2
K:C
V:1 name=Cantus
c e- | e d | e2 |]
V:2 name=Tenor
A G | F2 | E2 |]
"""


def labels(page, task):
    return page.locator(f"svg .label.{task} text")


def test_a_melody_gets_its_key_and_becomes_a_lead_sheet_as_symbols_are_typed(
    page, client, own_scores
):
    path = f"/scores/{upload(client, 'tune.abc', TUNE)['score_id']}"
    page.goto(f"/#{path}")
    idiom = page.get_by_label("Idiom", exact=True)
    expect(idiom).to_contain_text("It gets keys but no Roman numerals")
    expect(page.locator(".timeline .key")).to_have_text("C")
    page.locator("#keys-0").click()
    press(page, "Alt+ArrowDown")
    page.keyboard.type("c    F    G7    Am\n")
    expect(labels(page, "harmony")).to_have_text(["C: I", "IV", "V7", "vi"])
    expect(idiom).to_contain_text("Lead sheet")
    page.keyboard.type("C\n")
    expect(labels(page, "harmony").last).to_have_text("I")
    press(page, "Control+z")
    expect(labels(page, "harmony").last).to_have_text("vi")
    settle(page)

    page.get_by_label("Show chord symbols").uncheck()
    expect(labels(page, "symbols")).to_have_count(0)
    page.get_by_label("Harmony as").select_option("symbols")
    expect(labels(page, "harmony")).to_have_text(["C", "F", "G7", "Am"])
    with page.expect_download() as started:
        page.get_by_label("Download").select_option("musicxml")
    assert "shown as chord symbols" in started.value.path().read_text()


def test_the_library_makes_a_score_modal_and_its_cadence_names_its_voices(page, client, own_scores):
    upload(client, "bicinium.abc", BICINIUM, idiom="not tonal")
    page.goto("/#/?idiom=not tonal")
    page.get_by_label("Choose Bicinium").check()
    page.get_by_role("button", name="Idiom…").click()
    page.get_by_role("radio", name="Modal polyphony").check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("No score matches")).to_be_visible()
    page.get_by_label("Idiom").select_option("modal polyphony")
    page.get_by_role("link", name="Bicinium").click()
    expect(page.locator(".mode")).to_contain_text("TenorE4\N{EN DASH}A4")
    expect(page.locator(".timeline .goal")).to_have_text("E phrygian")
    menu = page.get_by_label("Patterns", exact=True)
    expect(menu).to_contain_text("Suspension")
    expect(menu).not_to_contain_text("Prinner")
    page.locator("#cadence-0").click()
    voices = ["Cantizans: Cantus, D5 to E5", "Tenorizans: Tenor, F4 to E4"]
    expect(page.locator(".panel .role")).to_have_text(voices)
    expect(page.locator(".note.tenorizans")).to_have_count(2)
    page.keyboard.type("clausula vera\n")
    expect(labels(page, "cadence")).to_have_text("clausula vera on E")
    settle(page)
