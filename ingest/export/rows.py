"""Which labels a file is to have, given those that it has and the layers to write.

A model's labels never take the place of a person's: they get a second row beside them.
"""

from collections.abc import Hashable, Sequence

from ingest.annotations.in_score import Syntax, read_row
from ingest.building.labels import MAIN_ROW, SECOND_ROW, FileLabel
from ingest.results import Timed, timed_items
from scoregraph.model.analysis import Analysis, Cadence, Harmony, Segment
from scoregraph.model.harmonies import own_alternatives
from scoregraph.model.score import Score
from scoregraph.model.wording import wording

Row = dict[Timed, bool]
"""Harmonies, cadences and segments, each with whether it is a model's."""

_TYPES = (Harmony, Cadence, Segment)


def row_of_layers(layers: Sequence[Analysis]) -> Row:
    """`layers` has at most one layer per task."""
    return {
        item: layer.source_of(item) == "model"
        for layer in layers
        for item in layer.items
        if isinstance(item, Timed)
    }


def row_of_labels(score: Score, labels: Sequence[FileLabel], syntax: Syntax) -> Row:
    """What the labels of one row say."""
    found = read_row(score, labels, syntax)
    return {item: item in found.predicted for item in timed_items(found.layers)}


def planned_rows(old: dict[int, Row], new: Row, *, main_is_taken: bool) -> dict[int, Row]:
    """The rows of a file with the new items.

    `main_is_taken` says that a person has labels in the main row, even if none can be read.
    """
    rows = {number: dict(row) for number, row in old.items()}
    main_is_taken |= not all(new.values())
    for kind in _TYPES:
        given = _of_type(new, kind)
        main, second = _of_type(old[MAIN_ROW], kind), _of_type(old[SECOND_ROW], kind)
        own = {item: False for item, predicted in main.items() if not predicted}
        if not given or any(_says_the_same(given, row) for row in (main, second, own)):
            continue
        if not all(given.values()):
            main = given
        elif main_is_taken:
            main, second = main if own else {}, given
        else:
            main, second = given, {}
        for number, items in ((MAIN_ROW, main), (SECOND_ROW, second)):
            others = {x: p for x, p in rows[number].items() if not isinstance(x, kind)}
            rows[number] = others | items
    return rows


def missing(wanted: Row, found: Row) -> list[Timed]:
    """The items that a row lacks, or has otherwise or as somebody else's."""
    known = {(content(item), predicted) for item, predicted in found.items()}
    # A cadence that names no key is read in the key of its harmony.
    known |= {
        ((c.onset_ticks, wording(c), None), p) for c, p in found.items() if isinstance(c, Cadence)
    }
    return [item for item, predicted in wanted.items() if (content(item), predicted) not in known]


def content(item: Timed) -> Hashable:
    """What a file can say of an item: all but its confidence and its annotator's spelling."""
    if isinstance(item, Cadence):
        return item.onset_ticks, wording(item), item.key
    if isinstance(item, Segment):
        name = " ".join(item.label.split())
        return item.onset_ticks, item.duration_ticks, item.level, name, item.arrival_ticks
    details = (item.all_changes, item.pedal, item.pivot, own_alternatives(item))
    return item.onset_ticks, item.duration_ticks, item.chord, details


def _of_type(row: Row, kind: type) -> Row:
    return {item: predicted for item, predicted in row.items() if isinstance(item, kind)}


def _says_the_same(wanted: Row, found: Row) -> bool:
    return len(wanted) == len(found) and not missing(wanted, found)
