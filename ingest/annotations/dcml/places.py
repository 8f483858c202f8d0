"""The columns that say where a row of a table is, as ms3 has them.

`quarterbeats` counts the quarters of one way through the piece, which takes the second endings,
and is empty in the others. `quarterbeats_all_endings` counts all that is written.
"""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ingest.annotations.bars import (
    LETTERS,
    BarName,
    Numbering,
    bar_at,
    bars_by_number,
    measure_numbers,
    numberings,
)
from ingest.annotations.endings import Ending, ending_at, endings_of
from ingest.building.rows import UsableRows, is_integer, is_number
from ingest.files.text import Table, number
from scoregraph.errors import InputError
from scoregraph.model.score import Score

Places = list[int | str]
"""Each row's ticks, or the number of its measure if the score lacks that place."""

_ALL_ENDINGS = "quarterbeats_all_endings"
_COUNTED_VOLTA = 2
_LETTERS = "".join(LETTERS)
"""People also type an `mn` with the letter of an ending, as `8b`."""


def read_places(table: Table, score: Score) -> tuple[UsableRows, list[Places]]:
    """The rows that state a place, and each way to read these, the likeliest first.

    A place is the measure count `mc` with `mc_onset`, in whole notes. Without these it is the
    measure number `mn` with `mn_onset` and `volta`, or else a count of quarters.
    """
    if "mc" in table and "mc_onset" in table:
        rows = UsableRows(table, integers=["mc"], numbers=["mc_onset"])
        ways = [_by_count(rows.table, score)]
        # The table may be of an encoding that splits other measures at their repeat signs.
        if all(map(is_number, rows.table.column(_ALL_ENDINGS, ""))) and _ALL_ENDINGS in table:
            by_time: Places = list(_ticks(rows.table, _ALL_ENDINGS, score))
            ways += [by_time] if by_time != ways[0] else []
        return rows, ways
    if "mn" in table and "mn_onset" in table:
        rows = UsableRows(table, numbers=["mn_onset"])
        rows.keep_rows("mn", lambda cell: is_integer(cell.rstrip(_LETTERS)), "number")
        names = _bar_names(rows.table)
        ways = [_by_number(rows.table, names, x, score) for x in numberings(score, set(names))]
        return rows, ways
    if any(table.column(_ALL_ENDINGS, "")):
        rows = UsableRows(table, numbers=[_ALL_ENDINGS])
        return rows, [list(_ticks(rows.table, _ALL_ENDINGS, score))]
    if "quarterbeats" in table:
        return _by_quarterbeats(table, score)
    raise InputError("the table needs `mc` and `mc_onset`, `mn` and `mn_onset`, or `quarterbeats`.")


def _ticks(table: Table, name: str, score: Score, quarters: int = 1) -> list[int]:
    """A column whose unit has so many quarters."""
    return [round(time * quarters * score.ticks_per_quarter) for time in table.numbers(name)]


def _by_count(table: Table, score: Score) -> Places:
    places: Places = []
    onsets, numbers = _ticks(table, "mc_onset", score, 4), table.column("mn", "")
    for count, since, shown in zip(table.integers("mc"), onsets, numbers, strict=True):
        measure = score.measures[count - 1] if 1 <= count <= len(score.measures) else None
        if measure and 0 <= since <= measure.duration_ticks:
            places.append(measure.onset_ticks + since)
        else:
            places.append(shown or str(count))
    return places


def _bar_names(table: Table) -> list[BarName]:
    names = []
    for cell, volta in zip(table.column("mn"), table.column("volta", ""), strict=True):
        count, digits = cell.rstrip(_LETTERS), re.match(r"\d{1,2}", volta)
        ending = int(digits[0]) if digits else LETTERS.index(cell[len(count) :][:1])
        names.append((int(number(count.replace(",", "."))), ending))
    return names


def _by_number(table: Table, names: list[BarName], numbering: Numbering, score: Score) -> Places:
    """A row that would step back is in the next bar of its number, if there is another."""
    places: Places = []
    others, latest = bars_by_number(score), -1
    for (mn, volta), since in zip(names, _ticks(table, "mn_onset", score, 4), strict=True):
        in_endings = (numbering.get((mn, n)) for n in range(1, len(LETTERS)))
        bars = [*filter(None, [bar_at(numbering, (mn, volta)), *in_endings])]
        bars += others.get(mn, [])
        if volta:
            bars = [bar for bar in bars if bar.volta == volta] or bars
        elif "volta" in table:
            # The upbeat that fills up the bar of a last ending lies outside the bracket.
            bars = [*bars[:1], *(bar for bar in bars if not bar.measures[-1].ending)]
        inside = [bar for bar in bars if 0 <= since < bar.offset_ticks - bar.downbeat_ticks]
        at_end = [bar for bar in bars if since == bar.offset_ticks - bar.downbeat_ticks]
        times = [max(bar.downbeat_ticks + since, bar.onset_ticks) for bar in inside or at_end]
        if times:
            latest = next((ticks for ticks in times if ticks > latest), times[0])
        places.append(latest if times else str(mn))
    return places


def _by_quarterbeats(table: Table, score: Score) -> tuple[UsableRows, list[Places]]:
    """A table that is not by ms3 may count all endings here."""
    skipped = _skipped(endings_of(score))
    rows = UsableRows(table, numbers=[] if skipped else ["quarterbeats"])
    if not skipped:
        return rows, [list(_ticks(rows.table, "quarterbeats", score))]
    timed = [bool(cell) for cell in rows.table.column("quarterbeats")]
    rows.keep_where(timed, "quarterbeats is empty, as in a first ending,")
    untimed, rows = rows.warnings, UsableRows(rows.table, numbers=["quarterbeats"])
    rows.warnings += untimed
    times = _ticks(rows.table, "quarterbeats", score)
    as_ms3 = [_with_skipped(ticks, skipped) for ticks in times]
    if not all(timed):
        return rows, [list(as_ms3)]
    times_a_first_ending = any(cell.startswith("1") for cell in rows.table.column("volta", ""))
    is_too_long = max(times, default=0) < score.duration_ticks <= max(as_ms3, default=0)
    if times_a_first_ending or is_too_long:
        return rows, [list(times), list(as_ms3)]
    return rows, [list(as_ms3), list(times)]


def _skipped(endings: Sequence[Ending]) -> list[Ending]:
    return [ending for ending in endings if ending.volta != _COUNTED_VOLTA]


def _with_skipped(ticks: int, skipped: Sequence[Ending]) -> int:
    for ending in skipped:
        if ticks >= ending.onset_ticks:
            ticks += ending.offset_ticks - ending.onset_ticks
    return ticks


def _without_skipped(ticks: int, skipped: Sequence[Ending]) -> int:
    return ticks - sum(x.offset_ticks - x.onset_ticks for x in skipped if x.offset_ticks <= ticks)


def place_columns(
    score: Score, times: Sequence[int], chords: Collection[int]
) -> list[dict[str, object]]:
    """The cells for rows at some times, in order. Those at the `chords` last until the next."""
    grid, endings, numbers = score.ticks_per_quarter, endings_of(score), measure_numbers(score)
    skipped, rows = _skipped(endings), list[dict[str, object]]()
    counted = [ticks for ticks in times if ticks in chords and not ending_at(skipped, ticks)]
    shortened = [_without_skipped(ticks, skipped) for ticks in (*counted, score.duration_ticks)]
    lengths = {
        t: (end - start) / grid
        for t, (start, end) in zip(counted, pairwise(shortened), strict=True)
    }
    indexes = score.locate(np.array(times)).measure_index.tolist()
    for ticks, index in zip(times, indexes, strict=True):
        measure, ending = score.measures[index], ending_at(endings, ticks)
        since = ticks - measure.onset_ticks
        row = {
            "mc": index + 1,
            "mn": numbers[index],
            "quarterbeats_all_endings": Fraction(ticks, grid),
            "duration_qb": lengths.get(ticks, "") if ticks in chords else 0.0,
            "mc_onset": Fraction(since, 4 * grid),
            "mn_onset": Fraction(since + measure.lead_ticks, 4 * grid),
            "timesig": measure.meter,
            "staff": int(score.notes.staff.max(initial=1)),
            "voice": 1,
            "volta": ending.volta if ending else "",
        }
        if not ending_at(skipped, ticks):
            row["quarterbeats"] = Fraction(_without_skipped(ticks, skipped), grid)
        rows.append(row)
    return rows
