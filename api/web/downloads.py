"""Tables as files for a spreadsheet."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from fastapi import Response

from scoregraph.tables import to_csv

Format = Literal["json", "csv"]
CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}


def csv_download(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Response:
    saved = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return Response(
        to_csv(header, rows).encode(errors="replace"), media_type="text/csv", headers=saved
    )
