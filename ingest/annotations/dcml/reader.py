"""DCML's tables of harmony labels."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.collector import Collector
from ingest.annotations.dcml.labels import (
    DEGREE_PATH,
    collect_dcml_labels,
    names_any_key,
    names_home_key,
)
from ingest.annotations.dcml.places import Places, read_places
from ingest.annotations.endings import Ending
from ingest.annotations.figures import parse_reading
from ingest.annotations.fit import best_fitting
from ingest.building.rows import UsableRows
from ingest.files.text import Table, read_table
from ingest.results import Transcript, in_measures
from scoregraph.errors import InputError
from scoregraph.model.score import Score
from scoregraph.theory.syntax import plain_signs

LABEL_COLUMNS = ("label", "chord", "numeral")
"""The first of them that a table has gives its harmonies."""

_LOCAL_KEY = re.compile(rf"{DEGREE_PATH}\.")
_NOTE = re.compile(r"[A-Ga-g](?:b*|#*)")


def read_dcml_table(text: str, score: Score) -> Transcript:
    """Harmonies, cadences and phrases. A row that cannot be used costs only itself."""
    words = set(re.findall(r"\w+", text[:5000].lower()))
    key = next((name for name in LABEL_COLUMNS if name in words), "label")
    table = read_table(text, key=key, forgiving=True)
    table = table.where([bool(label) for label in _labels(table)])
    rows, ways = read_places(table, score)
    found = best_fitting(score, (_read_rows(rows, places, score) for places in ways))
    if not found.layers:
        raise InputError(found.warnings[0] if found.warnings else "no label lies within the score.")
    return found


def _read_rows(rows: UsableRows, places: Places, score: Score) -> Transcript:
    outside = [place for place in places if isinstance(place, str)]
    table = rows.table.where([isinstance(place, int) for place in places])
    onsets = [place for place in places if isinstance(place, int)]
    cells = zip(_keyed_labels(table), table.column("alt_label", ""), strict=True)
    texts = [f"{label}-{other}" if other else label for label, other in cells]
    labels = sorted(
        zip(onsets, texts, table.column("localkey", ""), strict=True), key=lambda x: x[0]
    )
    # Our exports have this column, and a row for each change in written order.
    collector = Collector(score, as_written="harmony_source" in table)
    collect_dcml_labels(collector, _with_keys_that_go_on(labels, collector.endings))
    for warning in rows.warnings:
        collector.warn(warning)
    for ticks, cell in zip(onsets, table.column("pivot", ""), strict=True):
        if reading := parse_reading(cell):
            collector.pivot(ticks, reading)
        elif cell:
            collector.remark("Pivot chords that do not read like `C: vi` are left out", ticks)
    for task, subject in (("harmony", "harmony"), ("cadence", "cadence"), ("form", "phrase")):
        sources = zip(onsets, table.column(f"{task}_source", ""), strict=True)
        collector.predicted |= {(subject, ticks) for ticks, x in sources if "model" in x.lower()}
    found = collector.finish()
    if not outside or not found.layers:
        return found
    lacking = f"Labels in places that the score lacks are left out ({in_measures(outside)})."
    return replace(found, warnings=(*found.warnings, lacking))


def _labels(table: Table) -> list[str]:
    """Each row's label, from its parts if the table has no column `label`."""
    if "label" in table:
        return table.column("label")
    chords = table.column("chord") if "chord" in table else _chords(table)
    signs = zip(chords, table.column("cadence", ""), table.column("phraseend", ""), strict=True)
    return [chord + (cadence and f"|{cadence}") + phrase for chord, cadence, phrase in signs]


def _chords(table: Table) -> list[str]:
    columns = (
        table.column(n, "") for n in ("numeral", "form", "figbass", "changes", "relativeroot")
    )
    return [
        numeral
        + form
        + figure.removesuffix(".0")
        + (changes and f"({changes})")
        + (root and f"/{root}")
        for numeral, form, figure, changes, root in zip(*columns, strict=True)
    ]


def _keyed_labels(table: Table) -> list[str]:
    """Where no label names the piece's key, each gets those of `globalkey` and `localkey`."""
    labels = _labels(table)
    if any(map(names_home_key, labels)):
        return labels
    keyed, home = [], ""
    columns = (map(plain_signs, table.column(name, "")) for name in ("globalkey", "localkey"))
    for label, first, local in zip(labels, *columns, strict=True):
        label, prefix = label.removeprefix("."), ""
        if _NOTE.fullmatch(local):
            prefix = f"{local}."
        else:
            # A key may stand only in the row where it changes.
            if first and first != home:
                home, prefix = first, f"{first}."
            if local and not _LOCAL_KEY.match(label):
                prefix += f"{local}."
        keyed.append(prefix + label)
    return keyed


def _with_keys_that_go_on(
    rows: Sequence[tuple[int, str, str]], endings: Sequence[Ending]
) -> list[tuple[int, str]]:
    """Where `localkey` has the key of a first ending go on, the next label names it again.

    `rows` have the time, the label and its `localkey`, and are in order.
    """
    labels, onsets = [(ticks, text) for ticks, text, _ in rows], [row[0] for row in rows]
    for ending in (ending for ending in endings if ending.goes_back):
        first, after = (bisect_left(onsets, x) for x in (ending.fork_ticks, ending.offset_ticks))
        if not 0 < first < after < len(rows):
            continue
        (ticks, text), key = labels[after], rows[after][2]
        goes_on = key == rows[after - 1][2] and key != rows[first - 1][2]
        if goes_on and _LOCAL_KEY.fullmatch(f"{key}.") and not names_any_key(text):
            labels[after] = (ticks, f"{key}.{text.removeprefix('.')}")
    return labels
