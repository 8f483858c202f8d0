"""DCML's tables of notes and measures, as ms3 writes them. Their times are whole notes."""

from fractions import Fraction
from itertools import pairwise

from ingest.building.directions import END_OF_BAR, Direction, LabelledJump, labelled_signs
from ingest.building.draft import Draft, GraceCounter, Head
from ingest.building.rows import UsableRows, integer_within, is_integer, is_number
from ingest.building.values import MAX_PLACE, summed_meter
from ingest.files.encoding import decode
from ingest.files.text import Table, read_table
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MEASURES

NOTE_COLUMNS = {"mc", "mc_onset", "midi", "tpc"}
_RUNNING_TIMES = ("quarterbeats_all_endings", "quarterbeats")
_MAX_WHOLES = 500
"""Longer than any cadenza."""


def read_dcml_tables(notes: Table, measures: bytes | None) -> Draft:
    """A row or a cell that cannot be read costs only itself."""
    draft, graces = Draft(parts=[""]), GraceCounter()
    if not notes.rows:
        raise InputError("the table has no rows.")
    notes, draft.warnings = _usable_notes(notes)
    counts = notes.integers("mc")
    _describe_bars(draft, notes)
    rows = zip(
        counts, notes.numbers("mc_onset"), notes.numbers("duration"), notes.integers("midi"),
        notes.integers("tpc"), notes.integers("staff", "1"), notes.integers("voice", "1"),
        notes.column("tied", ""), notes.column("chord_id", ""), notes.column("gracenote", ""),
        strict=True,
    )  # fmt: skip
    seen = set()
    for count, onset, duration, midi, tpc, staff, voice, tied, chord, grace in rows:
        tie = tied.removesuffix(".0")
        head = Head(count - 1, 4 * onset, 4 * duration, midi, tpc, 0, staff, voice)
        head.tied_on, head.tied_from = tie in ("1", "0"), tie in ("-1", "0")
        if not duration:
            head.grace_order = graces.order((count, onset, staff, voice), in_chord=chord in seen)
            head.grace_order *= -1 if grace.endswith("after") else 1
            seen |= {chord} - {""}
        draft.heads.append(head)
    _guess_lengths(draft, notes)
    if measures is None:
        draft.remark("Without the table of measures, key signatures and repeats are unknown", 0)
    else:
        warnings: list[str] = []
        table = read_table(decode(measures, warnings.append), key="act_dur", forgiving=True)
        table, unusable = _usable_measures(table)
        draft.warnings += [f"Table of measures: {warning}" for warning in warnings + unusable]
        _read_measures(draft, table)
    return draft


def _usable_notes(notes: Table) -> tuple[Table, list[str]]:
    rows = UsableRows(notes, integers=["mc", "midi", "tpc"], numbers=["mc_onset", "duration"])
    rows.keep_within("mc", 1, MAX_MEASURES)
    rows.keep_within("mc_onset", 0, _MAX_WHOLES)
    rows.keep_within("duration", 0, _MAX_WHOLES)
    rows.keep_cells("staff", integer_within(1, MAX_PLACE))
    rows.keep_cells("voice", integer_within(0, MAX_PLACE))
    rows.keep_cells("timesig", _is_meter)
    for name in _RUNNING_TIMES:
        rows.keep_cells(name, is_number)
    return rows.table, rows.warnings


def _usable_measures(measures: Table) -> tuple[Table, list[str]]:
    rows = UsableRows(measures, integers=["mc"], numbers=["act_dur"])
    rows.keep_within("mc", 1, MAX_MEASURES)
    rows.keep_within("act_dur", 0, _MAX_WHOLES)
    rows.keep_cells("keysig", is_integer)
    rows.keep_cells("timesig", _is_meter)
    return rows.table, rows.warnings


def _is_meter(text: str) -> bool:
    try:
        summed_meter([text.partition("/")[::2]])
    except InputError:
        return False
    return True


def _describe_bars(draft: Draft, table: Table) -> None:
    columns = (table.column(name, "") for name in ("mn", "timesig", "volta"))
    for count, number, time, ending in set(zip(table.integers("mc"), *columns, strict=True)):
        bar = draft.bar(count - 1)
        bar.number = number.removesuffix(".0") or bar.number
        bar.ending = ending.removesuffix(".0") or bar.ending
        bar.meter = summed_meter([time.partition("/")[::2]]) if time else bar.meter


def _read_measures(draft: Draft, table: Table) -> None:
    _describe_bars(draft, table)
    rows = zip(
        table.integers("mc"), table.numbers("act_dur"), table.column("keysig", ""),
        table.integers("keysig", "0"), table.column("repeats", ""), strict=True,
    )  # fmt: skip
    for count, length, signature, fifths, repeats in rows:
        bar = draft.bar(count - 1)
        bar.length, bar.fifths = 4 * length, fifths if signature else None
        bar.repeat_start, bar.repeat_end = "start" in repeats, "end" in repeats
    _read_jumps(draft, table)


def _read_jumps(draft: Draft, table: Table) -> None:
    """The columns have MuseScore's labels. Several markers of a measure are joined by `&`."""
    markers, jumps = list[tuple[int, str]](), list[LabelledJump]()
    names = ("markers", "jump_bwd", "play_until", "jump_fwd", "barline")
    rows = zip(table.integers("mc"), *(table.column(name, "") for name in names), strict=True)
    for count, labels, back, until, forward, barline in rows:
        markers += [(count - 1, label.strip()) for label in labels.split("&")]
        if back:
            jumps.append(LabelledJump(count - 1, back, until, forward))
        if barline in ("double", "end"):
            draft.directions.append(Direction(count - 1, END_OF_BAR, sign="double bar"))
    draft.directions += labelled_signs(markers, jumps)


def _guess_lengths(draft: Draft, notes: Table) -> None:
    """From the running time of the notes, where a measure and the next that it counts have some.

    `quarterbeats` counts only the second of a repeat's endings.
    """
    name = next((n for n in _RUNNING_TIMES if any(notes.column(n, ""))), "")
    starts: dict[int, Fraction] = {}
    ends: dict[int, int | Fraction] = {}
    for head, cell, time in zip(
        draft.heads, notes.column(name, ""), notes.numbers(name, "0"), strict=True
    ):
        ends[head.bar] = max(ends.get(head.bar, 0), head.position + head.duration)
        if cell:
            starts[head.bar] = time - head.position
    bars = draft.bars
    counted = [index for index, bar in enumerate(bars) if index in starts or not bar.ending]
    for index, following in pairwise(counted):
        if index in starts and following in starts:
            bars[index].length = starts[following] - starts[index]
    # An ending that is not counted leads back to the same upbeat as the piece starts with.
    for index, meter in enumerate(draft.meters()[:-1]):
        is_last = bars[index].ending not in ("", bars[index + 1].ending)
        room = meter.quarters - bars[0].length
        if is_last and index not in starts and 0 < ends.get(index, 0) <= room:
            bars[index].length = room
