"""DCML's tables of notes and measures, as ms3 writes them. Their times are whole notes."""

from fractions import Fraction

from ingest.building.draft import Draft, GraceCounter, Head
from ingest.building.rows import readable_rows
from ingest.building.values import summed_meter
from ingest.files.text import Table, decode, read_table
from scoregraph.errors import InputError

NOTE_COLUMNS = {"mc", "mc_onset", "midi", "tpc"}


def read_dcml_tables(notes: Table, measures: bytes | None) -> Draft:
    """A row of notes whose time or pitch is no number costs only itself."""
    draft, graces = Draft(parts=[""]), GraceCounter()
    notes, draft.warnings = readable_rows(
        notes, integers=["mc", "midi", "tpc"], numbers=["mc_onset", "duration"]
    )
    if not notes.rows:
        raise InputError("the table has no rows.")
    counts = notes.integers("mc")
    if min(counts, default=1) < 1:
        raise InputError("the measure count `mc` starts at 1.")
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
    if measures is None:
        _guess_lengths(draft, notes)
        draft.remark("Without the table of measures, key signatures and repeats are unknown", 0)
    else:
        _read_measures(draft, read_table(decode(measures, fallback="cp1252"), key="act_dur"))
    return draft


def _describe_bars(draft: Draft, table: Table) -> None:
    columns = (table.column(name, "") for name in ("mn", "timesig", "volta"))
    for count, number, time, ending in set(zip(table.integers("mc"), *columns, strict=True)):
        bar = draft.bar(max(count - 1, 0))
        bar.number = number.removesuffix(".0") or bar.number
        bar.ending = ending.removesuffix(".0") or bar.ending
        bar.meter = summed_meter([time.partition("/")[::2]]) if time else bar.meter


def _read_measures(draft: Draft, table: Table) -> None:
    _describe_bars(draft, table)
    columns = (table.numbers("act_dur"), table.integers("keysig", "0"), table.column("repeats", ""))
    for count, length, fifths, repeats in zip(table.integers("mc"), *columns, strict=True):
        bar = draft.bar(max(count - 1, 0))
        bar.length, bar.fifths = 4 * length, fifths
        bar.repeat_start, bar.repeat_end = "start" in repeats, "end" in repeats


def _guess_lengths(draft: Draft, notes: Table) -> None:
    """From the running time of the notes, where two measures in a row have some."""
    name = next((n for n in ("quarterbeats_all_endings", "quarterbeats") if n in notes), "")
    starts: dict[int, Fraction] = {}
    for head, cell, time in zip(
        draft.heads, notes.column(name, ""), notes.numbers(name, "0"), strict=True
    ):
        if cell:
            starts[head.bar] = time - head.position
    for index, start in starts.items():
        draft.bars[index].length = starts.get(index + 1, start) - start
