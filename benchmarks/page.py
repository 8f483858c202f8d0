"""How long the first page of a long score takes to appear in a browser, beside Verovio alone.

    python benchmarks/page.py URL --corpus piano

Needs a running platform that holds the corpus, and Debian's chromium. Each of the longest scores
is opened for the first time. The peer is Verovio laying out the original file.
"""

import argparse
import shutil
import tempfile
import time

import httpx
import numpy as np
import verovio
from playwright.sync_api import sync_playwright

from scoregraph.client import Client

PAINTED = """async () => {
  while (!document.querySelector("svg .note")) await new Promise(requestAnimationFrame);
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now();
}"""


def whole_file(url: str, score_id: str) -> float:
    original = httpx.get(f"{url}/api/v1/scores/{score_id}/original", trust_env=False).content
    with tempfile.NamedTemporaryFile() as file:
        file.write(original)
        file.flush()
        toolkit, started = verovio.toolkit(), time.perf_counter()
        toolkit.loadFile(file.name)
        toolkit.renderToSVG(1)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url")
    parser.add_argument("--corpus", default="piano")
    options, times = parser.parse_args(), []
    verovio.enableLog(verovio.LOG_OFF)
    library = Client(options.url).scores(corpus=options.corpus)
    if len(library) < 2:
        raise SystemExit(f"The corpus {options.corpus!r} has fewer than two scores.")
    longest = library.nlargest(11, "notes")
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-headless-shell")
        tab = playwright.chromium.launch(executable_path=program).new_page()
        for score_id in longest.id:
            tab.goto("about:blank")
            tab.goto(f"{options.url}/#/scores/{score_id}", wait_until="commit")
            seconds = tab.evaluate(PAINTED) / 1000
            tab.wait_for_load_state("networkidle")
            times.append((seconds, whole_file(options.url, score_id)))
    print(f"the longest score, opened first and in a new browser: {times[0][0]:.2f} s")
    print(f"{len(times) - 1} scores of {longest.notes.min():,} to {longest.notes.iloc[1]:,} notes")
    for name, own in zip(("the page", "Verovio alone"), np.transpose(times[1:]), strict=True):
        print(f"{name}: median {np.median(own):.2f} s, slowest {own.max():.2f} s")


if __name__ == "__main__":
    main()
