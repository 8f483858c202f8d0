"""Putting the export record into a file that has just been written."""

import json
from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.attribution import attributed
from ingest.annotations.credits import provenance_lines
from ingest.annotations.export_record import (
    ExportRecord,
    Maker,
    entry_of,
    measures_checksum,
    records_in,
    say_the_same,
    spot_of,
)
from ingest.export.labelling import Analysed
from ingest.export.remarks import with_remarks
from ingest.export.stated import NAMES, WRITTEN_TASKS
from ingest.files.sources import SourceFile
from ingest.notation.motif_marks import MotifMarks
from ingest.results import Reading, Timed, Transcript, timed_items
from ingest.transcripts import transcripts_of
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Origin, preferred
from scoregraph.model.harmony_as import DERIVED_TASKS
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from scoregraph.prose.origins import origin_lines, removers, task_lines


def analysis_with_record(data: bytes, name: str, score: Score, layers: Sequence[Analysis]) -> bytes:
    """A file of the format `rntxt`, `dez` or `tsv`. The other formats are not read back."""
    if name not in ("rntxt", "dez", "tsv") or not (record := _record(data, score, layers)):
        return data
    if name == "rntxt":
        return data + f"\nNote: {record.line()}\n".encode()
    if name == "dez":
        content = json.loads(data)
        content["meta"]["export_record"] = record.line()
        return json.dumps(content, ensure_ascii=False, indent=1).encode()
    # A table has no comments. The record is in two rows, so that either can be deleted.
    header, *rows = data.decode().removesuffix("\n").split("\n")
    cells = [record.line() if index in (0, len(rows) - 1) else "" for index in range(len(rows))]
    lines = [f"{row}\t{cell}\n" for row, cell in zip(rows, cells, strict=True)]
    return "".join([f"{header}\texport_record\n", *lines]).encode()


def notation_with_records(
    data: bytes, name: str, scores: Sequence[Analysed], original: bytes = b""
) -> bytes:
    """An unpacked score file with its credits, and with the records of some of its scores.

    `original` is the file before the labels were put in, which may be an export itself.
    """
    renewed = {score.music_id for score, _ in scores}
    records = [x for x in records_in(data) if x and x.music_id not in renewed]
    remarks = []
    for score, layers in scores:
        remarks += provenance_lines(score)
        if record := _record(data, score, layers, _exported_before(original, score)):
            records.append(record)
            makers = [Origin(x.source, x.author, x.model) for x in record.makers]
            written = [(x.task, makers[x.maker]) for row in record.rows for x in row]
            timed = [layer for layer in layers if layer.task not in WRITTEN_TASKS]
            remarks += task_lines([*written, *removers(timed)])
        remarks += _stated_remarks(preferred(layers))
    return with_remarks(data, name, list(dict.fromkeys(remarks)), [x.line() for x in records])


def _stated_remarks(layers: Sequence[Analysis]) -> list[str]:
    """Whose the keys and motifs are, and figures and symbols that are not as the score had them."""
    changed = [x for x in layers if x.task == "keys" or (x.task in STATED_TASKS and x.is_combined)]
    remarks = origin_lines(changed)
    for layer in (layer for layer in layers if layer.task == "motifs"):
        remarks += task_lines(MotifMarks(layer).makers())
    for layer in (layer for layer in layers if layer.task in DERIVED_TASKS):
        shown_as = NAMES[layer.task.removeprefix("harmony_as_")]
        remarks += [
            f"{x}, shown as {shown_as}" for x in origin_lines([replace(layer, task="harmony")])
        ]
    return remarks


def _exported_before(original: bytes, score: Score) -> Sequence[Analysis]:
    """The layers of an earlier export. Its labels that stay in the file keep their makers."""
    if not (records := records_in(original)):
        return ()
    found = attributed(score, transcripts_of(SourceFile("original", original), score), records)
    return Reading(score, edits=found.edits).with_edits(found.layers)


def _record(
    data: bytes, score: Score, layers: Sequence[Analysis], former: Sequence[Analysis] = ()
) -> ExportRecord | None:
    """Of the labels as they read back, since most formats say less than a layer does."""
    try:
        rows = transcripts_of(SourceFile("export", data), score)
    except InputError:
        return None
    makers: dict[Maker, int] = {}
    entries = []
    for row in rows:
        found = _originals(row, layers, former)
        entries.append(tuple(entry_of(x, makers.setdefault(by, len(makers))) for x, by in found))
    if not makers:
        return None
    return ExportRecord(
        score.music_id,
        measures_checksum(score),
        score.ticks_per_quarter,
        rows[0].analyst,
        len(rows[0].warnings),
        tuple(makers),
        tuple(entries),
    )


def _originals(
    row: Transcript, layers: Sequence[Analysis], former: Sequence[Analysis]
) -> list[tuple[Timed, Maker]]:
    """Each label of a row, with the confidence and the maker that it has in the layers."""
    candidates: dict[tuple[object, bool], list[tuple[Timed, Maker]]] = {}
    for layer in (*preferred(layers), *layers, *preferred(former), *former):
        bounds = _annotation_in(layer, [*former, *layers])
        for item in timed_items([layer]):
            maker = _maker(layer.origin_of(item), bounds)
            candidates.setdefault((spot_of(item), maker.source == "model"), []).append(
                (item, maker)
            )
    found = []
    for item in timed_items(row.layers):
        is_predicted = item in row.predicted
        unknown = Maker("model", model="unknown") if is_predicted else Maker("annotation")
        there = candidates.get((spot_of(item), is_predicted), [(item, unknown)])
        original, maker = next((pair for pair in there if say_the_same(pair[0], item)), there[0])
        found.append((replace(item, confidence=original.confidence), maker))
    return found


def _annotation_in(layer: Analysis, layers: Sequence[Analysis]) -> Analysis:
    """Of a combined layer the annotation that it was made of, and else the layer itself."""
    plain = [x for x in layers if x.task == layer.task and x.source == "annotation"]
    return next(iter(preferred(plain)), layer) if layer.is_combined else layer


def _maker(origin: Origin, annotation: Analysis) -> Maker:
    if origin.source == "annotation":
        reach = (annotation.from_ticks, annotation.until_ticks, annotation.gaps)
        return Maker("annotation", origin.author, None, *reach)
    if origin.source == "correction":
        return Maker("correction", origin.author)
    return Maker("model", model=origin.model or "unknown")
