"""SVG from MEI, and MEI from other notation, by Verovio. An id in the MEI is its id in the SVG.

Verovio is native code that holds the interpreter's lock, so it runs in processes of its own. Each
answers one line of JSON with another.
"""

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any, Self

from scoregraph.errors import InputError
from scoregraph.figures.svg import MARGINS

_OPTIONS = {
    "adjustPageHeight": True,
    "breaks": "auto",
    "condense": "none",
    "expandNever": True,
    "footer": "none",
    "header": "none",
    "inputFrom": "auto",
    "minLastJustification": 0.8,
    "pageHeight": 60000,
    "pageWidth": 2600,
    "pageMarginLeft": MARGINS[0],
    "pageMarginRight": MARGINS[1],
    "pageMarginTop": 20,
    "pageMarginBottom": 20,
    "spacingSystem": 10,
    "svgFormatRaw": True,
    "svgViewBox": True,
    "svgRemoveXlink": True,
    "xmlIdChecksum": True,
}
_SECONDS = 60


class Engraver:
    """Its processes start at once, so that the first page does not wait for them."""

    def __init__(self, processes: int = 1) -> None:
        self._idle: queue.LifoQueue[subprocess.Popen[str]] = queue.LifoQueue()
        for _ in range(processes):
            self._idle.put(_start())

    def engrave(self, mei: str, options: Mapping[str, object] | None = None) -> str:
        """The first page, which is as tall as it needs. `options` are Verovio's own."""
        return self.engrave_pages(mei, [1], options or {})[0]

    def engrave_pages(
        self, mei: str, pages: Sequence[int], options: Mapping[str, object]
    ) -> list[str]:
        """Those with these numbers. The options hold for these pages only."""
        return self._ask(mei, options, list(pages))

    def convert(self, text: str, syntax: str) -> str:
        """As MEI with an id on every element. `syntax` is musicxml, humdrum, abc or mei."""
        return self._ask(text, {"inputFrom": syntax, "breaks": "none"}, None)[0]

    def _ask(self, text: str, options: Mapping[str, object], pages: list[int] | None) -> list[str]:
        process, line = self._idle.get(), ""
        assert process.stdin and process.stdout
        started = time.monotonic()
        deadline = threading.Timer(_SECONDS, process.kill)
        deadline.start()
        with contextlib.suppress(OSError):
            print(json.dumps([text, options, pages]), file=process.stdin, flush=True)
            line = process.stdout.readline()
        late = time.monotonic() - started >= _SECONDS
        deadline.cancel()
        if not line.endswith("\n"):
            _stop(process)
            self._idle.put(_start())
            limit = f" within {_SECONDS} s" if late else ""
            raise InputError(f"Verovio could not engrave these measures{limit}.")
        self._idle.put(process)
        answer: list[str] = json.loads(line)
        if not answer or not all(answer):
            raise InputError("Verovio could not read this notation.")
        return answer

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while not self._idle.empty():
            _stop(self._idle.get())


def _start() -> "subprocess.Popen[str]":
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)


def _stop(process: "subprocess.Popen[str]") -> None:
    process.kill()
    with contextlib.suppress(OSError), process:
        pass


def _serve() -> None:
    import verovio

    # Some of Verovio's readers print, and that must not get among the answers.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    toolkit: Any = verovio.toolkit()
    defaults = toolkit.getDefaultOptions() | _OPTIONS
    changed = list(_OPTIONS)
    for line in sys.stdin:
        text, options, pages = json.loads(line)
        toolkit.setOptions({name: defaults[name] for name in changed} | options)
        changed, answer = list(options), []
        if toolkit.loadData(text):
            answer = list(map(toolkit.renderToSVG, pages)) if pages else [toolkit.getMEI()]
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    _serve()
