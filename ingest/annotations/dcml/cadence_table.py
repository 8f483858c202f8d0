"""`NAME.cadences.tsv`: the cadences of the score `NAME`, placed like DCML's labels."""

from ingest.annotations.dcml.places import Places, read_places
from ingest.annotations.fit import best_fitting
from ingest.building.rows import UsableRows, in_lines
from ingest.files.text import read_table
from ingest.results import Transcript
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_TYPES, Analysis, Cadence
from scoregraph.model.score import Score

_TYPES = {name.lower(): name for name in CADENCE_TYPES}


def read_cadence_table(text: str, score: Score, *, until: float | None = None) -> Transcript:
    """A bad row costs only itself while any is good.

    `until` is the time in quarters after which the table says nothing.
    """
    rows, ways = read_places(read_table(text, key="cadence", forgiving=True), score)
    until_ticks = None if until is None else round(until * score.ticks_per_quarter)
    found = best_fitting(score, (_cadences(rows, places, score, until_ticks) for places in ways))
    if rows.table.rows and not found.layers[0].items:
        line, kind, place = rows.table.lines[0], rows.table.column("cadence")[0], ways[0][0]
        raise InputError(f"line {line}: {_fault(kind, place, score)}.")
    return found


def _cadences(rows: UsableRows, places: Places, score: Score, until: int | None) -> Transcript:
    found, faulty, warnings = {}, [], list(rows.warnings)
    kinds = rows.table.column("cadence")
    for line, kind, place in zip(rows.table.lines, kinds, places, strict=True):
        if isinstance(place, str) or _fault(kind, place, score):
            faulty.append(line)
        else:
            found[place] = Cadence(place, _TYPES[kind.lower()], None, score.notes_at(place))
    if faulty:
        what = "Cadences of no known type or outside the score are left out"
        warnings.append(f"{what} ({in_lines(faulty)}).")
    items = tuple(found[ticks] for ticks in sorted(found))
    layer = Analysis("cadence", "annotation", items, until_ticks=until)
    outside = sum(isinstance(place, str) or place >= score.duration_ticks for place in places)
    return Transcript((layer,), tuple(warnings), outside=outside)


def _fault(kind: str, place: int | str, score: Score) -> str:
    if kind.lower() not in _TYPES:
        return f"{kind[:40]!r} is none of {', '.join(CADENCE_TYPES)}"
    if isinstance(place, str):
        return f"the score lacks that place in measure {place[:40]}"
    if not 0 <= place < score.duration_ticks:
        end = score.quarters(score.duration_ticks)
        return f"quarter {score.quarters(place):g} is outside 0 to {end:g}"
    return ""
