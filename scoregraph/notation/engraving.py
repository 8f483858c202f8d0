"""Pages of SVG from MEI, by Verovio. An element's id in the MEI is its id in the SVG."""

import json
import subprocess
import sys
from typing import Any

from scoregraph.errors import InputError

_OPTIONS = {
    "adjustPageHeight": True,
    "breaks": "auto",
    "footer": "none",
    "header": "none",
    "pageHeight": 3600,
    "pageMarginLeft": 60,
    "pageMarginRight": 30,
    "pageMarginTop": 20,
    "pageMarginBottom": 20,
    "spacingSystem": 10,
    "svgViewBox": True,
    "svgRemoveXlink": True,
    "xmlIdSeed": 1,
}
_SECONDS = 120


def engrave(mei: str, *, width: int = 2600) -> list[str]:
    """`width` is in tenths of a millimetre.

    Verovio is native code that holds the interpreter's lock, so it runs in a process of its own.
    """
    command = [sys.executable, "-P", "-m", __name__, str(width)]
    try:
        result = subprocess.run(command, input=mei.encode(), capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"The score could not be engraved within {_SECONDS} s.") from None
    if result.returncode:
        raise InputError("Verovio cannot engrave this score.")
    pages: list[str] = json.loads(result.stdout)
    return pages


def _pages(mei: str, width: int) -> list[str]:
    import verovio

    toolkit: Any = verovio.toolkit()
    toolkit.setOptions(_OPTIONS | {"pageWidth": width})
    if not toolkit.loadData(mei):
        sys.exit(1)
    return [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]


if __name__ == "__main__":
    json.dump(_pages(sys.stdin.buffer.read().decode(), int(sys.argv[1])), sys.stdout)
