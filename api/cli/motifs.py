"""`motifs`: what one score is made of."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from api.cli.console import CsvFlag, JsonFlag, print_json, print_table, remark, say
from api.cli.options import IdOrFile, names_a_file, refuse_json_with_csv
from api.cli.session import connected
from scoregraph.errors import InputError

if TYPE_CHECKING:
    from scoregraph.model.analysis import Analysis
    from scoregraph.model.score import Score

_LISTED_MEASURES = 8


def motifs(
    score: IdOrFile,
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
) -> None:
    """List a score's motifs by rank, with their notes and places. A file needs no platform."""
    from scoregraph.model.motifs import MOTIF_COLUMNS, motif_records
    from scoregraph.prose.origins import task_lines
    from scoregraph.tables import to_csv

    refuse_json_with_csv(as_json, as_csv)
    piece, layer = _analysed(Path(score)) if names_a_file(score) else _stored(score)
    records = motif_records(piece, layer)
    if as_json:
        return print_json(records)
    if as_csv:
        rows = ([record.get(name) for name in MOTIF_COLUMNS] for record in records)
        sys.stdout.write(to_csv(MOTIF_COLUMNS, rows))
        return
    if not records:
        return say(f"{piece.title} has no motifs.")
    table = [
        (x["motif"], x["text"], x["occurrences"], _some(x["measures"]), ", ".join(x["variations"]))
        for x in records
    ]
    print_table(("motif", "first notes", "times", "measures", "also"), table)
    for line in task_lines(("motifs", layer.origin_of(item)) for item in layer.items):
        remark(f"{line}.")


def _some(measures: list[str]) -> str:
    more = len(measures) - _LISTED_MEASURES
    return ", ".join(measures[:_LISTED_MEASURES]) + (f" and {more} more" if more > 0 else "")


def _analysed(path: Path) -> tuple["Score", "Analysis"]:
    from api.conversion import Conversion
    from ingest.files.sources import Found
    from ingest.reading import read
    from scoregraph.settings import load_settings

    reading = read(Found(path).load(), shown_as=str(path))
    for warning in reading.score.warnings:
        remark(f"{path}: {warning}")
    conversion = Conversion("csv", tasks=("motifs",), device=load_settings().device)
    layers = conversion.layers(conversion.with_idiom(reading))
    return reading.score, next(layer for layer in layers if layer.task == "motifs")


def _stored(score_id: str) -> tuple["Score", "Analysis"]:
    from scoregraph.model.analysis import preferred
    from workers.labels.renewal import pending

    with connected() as context:
        score, layers = context.store.load_with_layers(score_id, tasks=["motifs"])
        if counting := preferred(layers):
            return score, counting[0]
        is_coming = pending(context, score_id)["motifs"]
    state = "are coming, when it is its turn" if is_coming else "have not been sought yet"
    raise InputError(
        f"The motifs of {score.title!r} {state}. "
        f"`scoregraph models run motifs --score {score_id}` finds them now."
    )
