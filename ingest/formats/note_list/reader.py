"""A list of notes: onset and duration in quarters, MIDI and morphetic pitch, staff and measure.

Time zero is the first downbeat, so an upbeat is negative. BPS-Motif's column `type` names each
note's motif. It is not read: the motifs come from the table beside the list.
"""

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ingest.building.draft import GraceCounter
from ingest.building.rows import UsableRows, in_lines, integer_within
from ingest.building.values import MAX_PLACE, name_fits
from ingest.files.text import Table, read_table
from ingest.formats.note_list.barlines import measures_of
from scoregraph.errors import InputError
from scoregraph.model.notes import Note, Notes
from scoregraph.model.score import Part, Score, assemble
from scoregraph.theory.pitch import midi_of, tpc_of

_COLUMNS = "onset,midi_number,morphetic_number,duration,staff_number,measure"
_WITHOUT_HEADER = re.compile(r"\s*(-?[\d.]+,){5}-?[\d.]+\s*(\n|$)")
"""BPS-FH's lists start with their first note."""
_GRID = 2**5 * 3**2 * 5 * 7
"""Ticks to the quarter. The lists have decimals, which are rounded to these."""
_MAX_QUARTERS = 10**6
_MIDDLE_C = 60
"""Its morphetic number, which counts the lines and spaces of the staff."""
_INFERRED = "The list has no time or key signatures, so these are inferred from the notes."


def is_note_list(start: str) -> bool:
    """Whether a text starts like one."""
    return "morphetic_number" in start[:1000].lower() or bool(_WITHOUT_HEADER.match(start))


def read_note_list(text: str) -> Score:
    """A row that makes no note is left out with a warning."""
    rows = UsableRows(
        _table(text), integers=["midi_number", "measure"], numbers=["onset", "duration"]
    )
    rows.keep_within("onset", -_MAX_QUARTERS, _MAX_QUARTERS)
    rows.keep_within("duration", 0, _MAX_QUARTERS)
    rows.keep_within("midi_number", 0, 127)
    rows.keep_cells("morphetic_number", integer_within(0, 127))
    rows.keep_cells("staff_number", integer_within(0, MAX_PLACE - 1))
    notes, misnamed = _notes(rows.table)
    order = np.argsort(notes.onset_ticks, kind="stable")
    numbers = np.array(rows.table.integers("measure"))[order]
    measures = measures_of(notes.onset_ticks[order].tolist(), numbers.tolist(), _GRID)
    start, fifths = measures[0].onset_ticks, _signature(notes)
    score = assemble(
        _GRID,
        replace(notes, onset_ticks=notes.onset_ticks - start),
        [replace(m, onset_ticks=m.onset_ticks - start, fifths=fifths) for m in measures],
        [Part("P1")],
    )
    warnings = [_INFERRED, *rows.warnings]
    if misnamed:
        warnings.append(
            f"Notes without a fitting morphetic number are named anew ({in_lines(misnamed)})."
        )
    return replace(score, warnings=tuple(warnings))


def _table(text: str) -> Table:
    if _WITHOUT_HEADER.match(text):
        table = read_table(f"{_COLUMNS}\n{text}", key="onset", forgiving=True)
        broken = {line - 1: cause for line, cause in table.broken.items()}
        return replace(table, lines=[line - 1 for line in table.lines], broken=broken)
    table = read_table(text, key="morphetic_number", forgiving=True)
    if not table.rows:
        raise InputError("the table has no rows.")
    return table


def _notes(table: Table) -> tuple[Notes, list[int]]:
    """In the order of the rows, and the lines whose two numbers of pitch make no note name."""
    notes, misnamed, graces = [], [], GraceCounter()
    for line, onset, duration, midi, morphetic, staff in zip(
        table.lines,
        table.numbers("onset"),
        table.numbers("duration"),
        table.integers("midi_number"),
        table.integers("morphetic_number", "-1"),
        table.integers("staff_number", "0"),
        strict=True,
    ):
        octaves, step = divmod(morphetic - _MIDDLE_C, 7)
        letter = "CDEFGAB"[step]
        tpc = tpc_of(letter, midi - midi_of(tpc_of(letter), 4 + octaves))
        if not name_fits(midi, tpc):
            misnamed.append(line)
            tpc = (midi * 7 + 3) % 12 - 3
        start = _ticks(onset)
        note = Note(start, _ticks(onset + duration) - start, midi, tpc, staff=staff + 1)
        if not note.duration_ticks:
            note = note._replace(grace_order=graces.order((start, 0, note.staff, 1)))
        notes.append(note)
    return Notes.from_rows(notes), misnamed


def _ticks(quarters: Fraction) -> int:
    return round(quarters * _GRID)


def _signature(notes: Notes) -> int:
    """The one that leaves the fewest accidentals to be written."""
    counts = Counter(notes.tpc.tolist())
    plainest_first = sorted(range(-7, 8), key=abs)
    return max(plainest_first, key=lambda fifths: sum(counts[fifths + i] for i in range(-1, 6)))
