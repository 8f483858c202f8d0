"""The analysis that a score file has in it, and which of its labels it marks as a model's."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from ingest.annotations.collector import Collector, in_either_order
from ingest.annotations.dcml.labels import collect_dcml_labels, dcml_subjects, names_home_key
from ingest.annotations.dcml.writer import dcml_chord
from ingest.annotations.harm.reader import collect_harm
from ingest.annotations.harm.writer import harm_token
from ingest.annotations.plain_labels import (
    FORM,
    collect_cadences,
    collect_form,
    collect_plain_labels,
    names_key,
    parse_plain,
)
from ingest.building.labels import MAIN_ROW, SECOND_ROW, FileLabel
from ingest.results import Transcript
from scoregraph.model.score import Score

Syntax = Literal["plain", "dcml", "harm"]
"""How harmonies are written: `G: V65`, `V.V65` or `V7b`."""


def syntax_of(labels: Sequence[FileLabel], usual: Syntax) -> Syntax:
    """The syntax of a row of labels, told by how they name keys; else the format's `usual` one."""
    harmonies = [label for label in labels if label.kind == "harmony"]
    if usual == "harm":
        return usual
    if any(names_home_key(label.text) for label in harmonies):
        return "dcml"
    if any(label.key or names_key(label.text) for label in harmonies):
        return "plain"
    return usual


def read_rows(score: Score, labels: Sequence[FileLabel], usual: Syntax) -> list[Transcript]:
    """What the main row and the second row of a file's labels say."""
    rows = ([label for label in labels if label.row == row] for row in (MAIN_ROW, SECOND_ROW))
    return [read_row(score, own, syntax_of(own, usual)) for own in rows]


def read_row(score: Score, labels: Sequence[FileLabel], syntax: Syntax) -> Transcript:
    """What the labels of one row say, whoever made them. They are in time order."""
    return in_either_order(score, lambda collector: _collect_row(collector, labels, syntax))


def _collect_row(collector: Collector, labels: Sequence[FileLabel], syntax: Syntax) -> Transcript:
    harmonies = [label for label in labels if label.kind == "harmony"]
    texts = [(label.ticks, label.text) for label in harmonies]
    if syntax == "harm":
        collect_harm(collector, texts)
    elif syntax == "plain" and any(x.key or names_key(x.text) for x in harmonies):
        collect_plain_labels(collector, harmonies)
    else:
        # This also warns of labels that name no key.
        collect_dcml_labels(collector, texts)
    for label in labels:
        if label.kind == "exact":
            _make_exact(collector, label, syntax)
    collect_cadences(collector, [label for label in labels if label.kind == "cadence"])
    collect_form(collector, [label for label in labels if label.kind == "form"])
    collector.predicted = {
        (subject, x.ticks) for x in labels if x.predicted for subject in _subjects(x, syntax)
    }
    found = collector.finish()
    if syntax == "dcml" and any(names_home_key(text) for _, text in texts):
        found = replace(found, layers=tuple(replace(x, format="DCML") for x in found.layers))
    return found


def _make_exact(collector: Collector, label: FileLabel, syntax: Syntax) -> None:
    """An exact label counts only while nobody has changed the label that it explains."""
    found, near = parse_plain(label.text, None), collector.harmony_at(label.ticks)
    if found is None or near is None or found.harmony.chord.key != near.chord.key:
        return
    written = harm_token(found.harmony) if syntax == "harm" else dcml_chord(found.harmony)
    if written == near.label:
        collector.chord(label.ticks, replace(found.harmony, label=near.label))


def _subjects(label: FileLabel, syntax: Syntax) -> list[str]:
    """What starts at a label: a harmony, a cadence, or a level of form."""
    if label.kind == "form":
        found = FORM.fullmatch(label.text)
        return [found["level"]] if found and found["event"] == "start" else []
    if label.kind != "harmony" or syntax != "dcml":
        return [label.kind]
    return dcml_subjects(label.text)
