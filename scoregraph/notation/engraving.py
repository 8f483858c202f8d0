"""SVG from MEI, by Verovio. An element's id in the MEI is its id in the SVG.

Verovio is native code that holds the interpreter's lock, so it runs in processes of its own. Each
answers one line of JSON with another.
"""

import contextlib
import json
import queue
import subprocess
import sys
import threading
from typing import Any, Self

from scoregraph.errors import InputError

_OPTIONS = {
    "adjustPageHeight": True,
    "breaks": "auto",
    "footer": "none",
    "header": "none",
    "pageHeight": 60000,
    "pageMarginLeft": 60,
    "pageMarginRight": 30,
    "pageMarginTop": 20,
    "pageMarginBottom": 20,
    "spacingSystem": 10,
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

    def engrave(self, mei: str, *, width: int = 2600) -> str:
        """One page that is as tall as it needs. `width` is in tenths of a millimetre."""
        process, line = self._idle.get(), ""
        assert process.stdin and process.stdout
        deadline = threading.Timer(_SECONDS, process.kill)
        deadline.start()
        with contextlib.suppress(OSError):
            print(json.dumps([mei, width]), file=process.stdin, flush=True)
            line = process.stdout.readline()
        deadline.cancel()
        if not line.endswith("\n"):
            _stop(process)
            self._idle.put(_start())
            raise InputError(f"Verovio could not engrave these measures within {_SECONDS} s.")
        self._idle.put(process)
        svg: str = json.loads(line)
        return svg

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

    toolkit: Any = verovio.toolkit()
    for line in sys.stdin:
        mei, width = json.loads(line)
        toolkit.setOptions(_OPTIONS | {"pageWidth": width})
        if not toolkit.loadData(mei):
            return
        print(json.dumps(toolkit.renderToSVG(1)), flush=True)


if __name__ == "__main__":
    _serve()
