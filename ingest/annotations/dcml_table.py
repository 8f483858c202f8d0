"""DCML's tables of harmony labels."""

from dataclasses import replace

from ingest.annotations.dcml_labels import read_dcml_labels
from ingest.files.text import read_table
from ingest.results import Annotations, in_measures
from scoregraph.errors import InputError
from scoregraph.model.score import Score


def read_dcml_table(text: str, score: Score) -> Annotations:
    """A label's place is its measure count `mc`, and `mc_onset` in whole notes."""
    table = read_table(text, key="label")
    table = table.where([bool(cell) for cell in table.column("label")])
    labels, outside = [], []
    places = zip(
        table.integers("mc"), table.numbers("mc_onset"), table.column("mn", ""), strict=True
    )
    for (count, onset, number), label in zip(places, table.column("label"), strict=True):
        offset = round(4 * onset * score.ticks_per_quarter)
        if 1 <= count <= len(score.measures) and offset <= score.measures[count - 1].duration_ticks:
            labels.append((score.measures[count - 1].onset_ticks + offset, label))
        else:
            outside.append(number or str(count))
    found = read_dcml_labels(score, sorted(labels, key=lambda label: label[0]))
    if not found.layers:
        raise InputError(found.warnings[0] if found.warnings else "no label lies within the score.")
    if not outside:
        return found
    lacking = f"Labels in places that the score lacks are left out ({in_measures(outside)})."
    return replace(found, warnings=(*found.warnings, lacking))
