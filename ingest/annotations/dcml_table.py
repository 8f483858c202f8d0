"""DCML's tables of harmony labels."""

from dataclasses import replace

from ingest.annotations.collector import Collector
from ingest.annotations.dcml_labels import collect_dcml_labels
from ingest.annotations.figures import parse_reading
from ingest.annotations.predicted import split_predicted
from ingest.files.text import Table, read_table
from ingest.results import Annotations, in_measures
from scoregraph.errors import InputError
from scoregraph.model.analysis import ITEM_TYPES
from scoregraph.model.score import Score


def read_dcml_table(text: str, score: Score) -> Annotations:
    """A label's place is its measure count `mc`, and `mc_onset` in whole notes."""
    table = read_table(text, key="label")
    table = table.where([bool(cell) for cell in table.column("label")])
    times, outside = _times(table, score)
    table = table.where([ticks is not None for ticks in times])
    onsets = [ticks for ticks in times if ticks is not None]
    cells = zip(onsets, table.column("label"), table.column("alt_label", ""), strict=True)
    labels = [(ticks, f"{label}-{other}" if other else label) for ticks, label, other in cells]
    collector = collect_dcml_labels(Collector(score), sorted(labels, key=lambda label: label[0]))
    for ticks, cell in zip(onsets, table.column("pivot", ""), strict=True):
        if reading := parse_reading(cell):
            collector.pivot(ticks, reading)
        elif cell:
            collector.remark("Pivot chords that do not read like `C: vi` are left out", ticks)
    found = collector.finish()
    if not found.layers:
        raise InputError(found.warnings[0] if found.warnings else "no label lies within the score.")
    predicted = {
        (ITEM_TYPES[task], ticks)
        for task in ("harmony", "cadence", "form")
        for ticks, source in zip(onsets, table.column(f"{task}_source", ""), strict=True)
        if source.lower() == "model"
    }
    found = split_predicted(found, lambda item: (type(item), item.onset_ticks) in predicted)
    if not outside:
        return found
    lacking = f"Labels in places that the score lacks are left out ({in_measures(outside)})."
    return replace(found, warnings=(*found.warnings, lacking))


def _times(table: Table, score: Score) -> tuple[list[int | None], list[str]]:
    """The ticks of each row, and the measure numbers of the rows that lie outside the score."""
    times: list[int | None] = []
    outside = []
    for count, onset, number in zip(
        table.integers("mc"), table.numbers("mc_onset"), table.column("mn", ""), strict=True
    ):
        offset = round(4 * onset * score.ticks_per_quarter)
        if 1 <= count <= len(score.measures) and offset <= score.measures[count - 1].duration_ticks:
            times.append(score.measures[count - 1].onset_ticks + offset)
        else:
            times.append(None)
            outside.append(number or str(count))
    return times, outside
