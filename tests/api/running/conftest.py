import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.api.running.annotating import RONDO
from tests.music import FILE
from tests.platforms import PATIENCE, Home, eventually, external, upload, wipe


@pytest.fixture(scope="package")
def home(server, tmp_path_factory):
    """The whole platform, on the shared database."""
    wipe(server)
    with Home(
        tmp_path_factory.mktemp("api") / "home", external(server.address)
    ).running() as running:
        yield running


@pytest.fixture(scope="package")
def client(home):
    with home.client() as opened:
        yield opened


@pytest.fixture(scope="package")
def score_id(client):
    return upload(client, "cadence.xml", FILE)["score_id"]


@pytest.fixture(scope="package")
def browser():
    # The shell builds no window around each tab, which takes the whole browser a second.
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs chromium")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        # A tab ends before optimised scripts would pay, and the page needs no emulated GPU.
        frugal = ["--js-flags=--no-opt --no-maglev", "--disable-software-rasterizer"]
        yield playwright.chromium.launch(executable_path=chromium, args=[*quiet, *frugal])


def _is_fault(message):
    """The browser also logs the refusals that the page explains."""
    return message.type == "error" and not any(code in message.text for code in ("409", "422"))


@pytest.fixture
def page(browser, client, score_id):
    url, faults = str(client.base_url).removesuffix("/api/v1/"), []
    # A turning spinner would be painted sixty times a second.
    tab = browser.new_page(base_url=url, reduced_motion="reduce")
    tab.on("pageerror", faults.append)
    tab.on("dialog", faults.append)
    tab.on("console", lambda message: _is_fault(message) and faults.append(message.text))
    tab.on("request", lambda r: r.url.startswith((url, "data:", "blob:")) or faults.append(r.url))
    expect.set_options(timeout=1000 * PATIENCE)
    tab.set_default_timeout(1000 * PATIENCE)
    yield tab
    tab.close()
    assert faults == []


@pytest.fixture(scope="module")
def own_scores(client, score_id):
    """Deletes what a module has stored, since the other modules count the library."""

    def stored():
        return {item["id"] for item in client.get("/scores").json()["items"]}

    before = stored()
    yield
    while added := stored() - before:
        for name in added:
            client.delete(f"/scores/{name}").raise_for_status()


@pytest.fixture(scope="module")
def rondo_id(client, own_scores):
    return upload(client, "rondo.abc", RONDO, corpus="seminar")["score_id"]


@pytest.fixture
def rondo(client, rondo_id):
    """The score's path. A test leaves no annotations, corrections or comments on it."""
    path = f"/scores/{rondo_id}"
    yield path
    for found in client.get(f"{path}/analyses").json():
        if found["source"] == "annotation":
            client.post(f"{path}/analyses/remove", json={"name": found["name"]})
    for kind in ("corrections", "comments"):
        for found in client.get(f"{path}/{kind}").json():
            client.delete(f"{path}/{kind}/{found['id']}")


@pytest.fixture
def decisions(client, rondo):
    """Waits for a number of corrections, and returns them as (onset, key, numeral)."""

    def wait(count):
        eventually(lambda: len(client.get(f"{rondo}/corrections").json()) == count)
        items = [found["items"][0] for found in client.get(f"{rondo}/corrections").json()]
        return [(item["onset"], item["key"], item["numeral"]) for item in items]

    return wait
