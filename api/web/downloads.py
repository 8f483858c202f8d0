"""Tables and lists of any length, sent while they are made."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Literal

from fastapi import Response
from fastapi.responses import StreamingResponse

from scoregraph.tables import csv_lines

Format = Literal["json", "csv"]
CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}

_PIECES_AT_ONCE = 500


def csv_download(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Response:
    """A file for a spreadsheet."""
    saved = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return StreamingResponse(_chunks(csv_lines(header, rows)), media_type="text/csv", headers=saved)


def json_stream(fields: Mapping[str, object], name: str, items: Iterable[object]) -> Response:
    """An object with the `fields`, and with the list of `items` in place of the field `name`."""

    def pieces() -> Iterator[str]:
        others = {key: value for key, value in fields.items() if key != name}
        yield json.dumps(others | {name: []}).removesuffix("]}")
        for place, item in enumerate(items):
            yield ("," if place else "") + json.dumps(item)
        yield "]}"

    return StreamingResponse(_chunks(pieces()), media_type="application/json")


def _chunks(pieces: Iterator[str]) -> Iterator[bytes]:
    while some := list(islice(pieces, _PIECES_AT_ONCE)):
        yield "".join(some).encode(errors="replace")
