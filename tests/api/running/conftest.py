import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.music import FILE
from tests.platforms import PATIENCE, Home, external, upload, wipe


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


@pytest.fixture(scope="module")
def browser():
    # The shell builds no window around each tab, which takes the whole browser a second.
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs chromium")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def page(browser, client, score_id):
    url, faults = str(client.base_url).removesuffix("/api/v1/"), []
    tab = browser.new_page(base_url=url)
    tab.on("pageerror", faults.append)
    tab.on("dialog", faults.append)
    tab.on("console", lambda m: m.type == "error" and "422" not in m.text and faults.append(m.text))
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
