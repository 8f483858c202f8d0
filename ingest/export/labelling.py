"""Putting layers into the text of a score file, and checking that they read back."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

from ingest.annotations.dcml.labels import is_dcml
from ingest.annotations.in_score import Syntax, syntax_of
from ingest.annotations.plain_labels import is_plain
from ingest.building.labels import MAIN_ROW, SECOND_ROW, FileLabel, Kind
from ingest.editing.editor import Movement, XmlEditor
from ingest.export.rows import Row, missing, planned_rows, row_of_labels, row_of_layers
from ingest.export.wording import labels_of_row
from ingest.formats.detection import read_xml, sounding
from ingest.formats.kern.editor import KernEditor
from ingest.formats.mei.editor import MeiEditor
from ingest.formats.musescore.editor import MuseScoreEditor
from ingest.formats.musicxml.editor import MusicXmlEditor
from ingest.results import in_measures
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.score import Score

Editor = XmlEditor | KernEditor
EDITORS: dict[str, Callable[[bytes], Editor]] = {
    "musicxml": partial(MusicXmlEditor, read=read_xml),
    "mei": partial(MeiEditor, read=read_xml),
    "mscx": partial(MuseScoreEditor, read=read_xml),
    "krn": KernEditor,
}

Analysed = tuple[Score, Sequence[Analysis]]
_Spot = tuple[int, Kind]
"""The time and the kind of some labels."""


class OtherNotesError(InputError):
    """A file that does not have the notes of the score that is said to come from it."""


@dataclass(frozen=True)
class Written:
    """A file, and what its reader should know of it."""

    data: bytes
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Change:
    rows: dict[int, Row]
    removed: list[FileLabel]
    added: list[FileLabel]


def with_labels(data: bytes, format_name: str, scores: Sequence[Analysed]) -> Written:
    """An unpacked file with the preferred harmonies, cadences and form of some of its scores.

    Nothing else in it changes. `format_name` is one of `EDITORS`.
    """
    warnings = []
    editor, movements = opened(data, format_name)
    indexes = movement_indexes([score for score, _ in scores], movements)
    rows = (row_of_layers(preferred(layers)) for _, layers in scores)
    wanted = dict(zip(indexes, rows, strict=True))
    if not any(wanted.values()):
        return Written(data)

    changes = {i: _change(movements[i], row, editor.syntax) for i, row in wanted.items()}
    if not any(change.removed or change.added for change in changes.values()):
        return Written(data)
    written, lost = _applied(format_name, changes, editor, movements)
    if any(lost.values()):
        # A label may depend on the spelling of an earlier one, such as where that names a key.
        editor, movements = opened(data, format_name)
        anew = {
            index: _change(movements[index], row, editor.syntax, whole_rows=bool(lost[index]))
            for index, row in wanted.items()
        }
        second, still_lost = _applied(format_name, anew, editor, movements)
        if sum(map(len, still_lost.values())) < sum(map(len, lost.values())):
            written, lost, changes = second, still_lost, anew
    for index, change in changes.items():
        start = f"Score {index + 1}: " if len(changes) > 1 else ""
        warnings += [start + text for text in _warnings(movements[index], change, lost[index])]
    return Written(written, tuple(warnings))


def opened(data: bytes, format_name: str) -> tuple[Editor, list[Movement]]:
    """An editor for an unpacked file, and the scores in it."""
    editor = EDITORS[format_name](data)
    return editor, [Movement(draft) for draft in sounding(editor.drafts)]


def checked_again(written: bytes, format_name: str, before: Sequence[Movement]) -> list[Movement]:
    """The movements of a changed file, which must still have its notes."""
    _, again = opened(written, format_name)
    if [m.score.music_id for m in again] != [m.score.music_id for m in before]:
        raise InputError("labels cannot be put into this file without changing its notes.")
    return again


def movement_indexes(scores: Sequence[Score], movements: Sequence[Movement]) -> list[int]:
    """Which of a file's movements each score is."""
    indexes: list[int] = []
    for score in scores:
        indexes.append(_index_of(score, movements, indexes))
    return indexes


def _index_of(score: Score, movements: Sequence[Movement], taken: Sequence[int]) -> int:
    found = [
        index
        for index, movement in enumerate(movements)
        if movement.score.music_id == score.music_id and index not in taken
    ]
    if not found:
        raise OtherNotesError("its file now reads otherwise; `scoregraph reread` renews the score.")
    # Movements with equal notes and titles are told apart by a number after the title.
    return next((index for index in found if score.title.endswith(f" ({index + 1})")), found[0])


def _rows(movement: Movement, usual: Syntax) -> dict[int, tuple[list[FileLabel], Syntax, Row]]:
    """For each row its labels, their syntax, and what they say."""
    rows = {}
    for number in (MAIN_ROW, SECOND_ROW):
        labels = [label for label in movement.labels if label.row == number]
        syntax = syntax_of(labels, usual)
        rows[number] = (labels, syntax, row_of_labels(movement.score, labels, syntax))
    return rows


def _change(movement: Movement, new: Row, usual: Syntax, *, whole_rows: bool = False) -> _Change:
    """In a row with a person's labels, those that stay right keep their spelling and layout."""
    rows = _rows(movement, usual)
    old = {number: row for number, (_, _, row) in rows.items()}
    taken = any(label.text and not label.predicted for label in rows[MAIN_ROW][0])
    change = _Change(planned_rows(old, new, main_is_taken=taken), [], [])
    for number, (labels, syntax, row) in rows.items():
        if change.rows[number] == row:
            continue
        before = _by_spot(labels_of_row(movement.score, row, syntax))
        after = _by_spot(labels_of_row(movement.score, change.rows[number], syntax))
        spots = {spot for spot in (*before, *after) if before.get(spot) != after.get(spot)}
        if whole_rows or not any(label.text and not label.predicted for label in labels):
            spots |= {*after, *_by_spot(labels)}
        change.removed.extend(
            label
            for label in labels
            if (label.ticks, label.kind) in spots and _is_label(label, syntax)
        )
        numerals = next((x.place for x in labels if x.kind == "harmony"), movement.bottom)
        for label in (label for spot in after if spot in spots for label in after[spot]):
            place = numerals if label.kind in ("harmony", "exact") else movement.top
            change.added.append(replace(label, row=number, place=place))
    change.added.sort(key=lambda x: (x.ticks, x.row, get_args(Kind).index(x.kind)))
    return change


def _by_spot(labels: Sequence[FileLabel]) -> dict[_Spot, list[FileLabel]]:
    spots = defaultdict(list)
    for label in labels:
        spots[label.ticks, label.kind].append(label)
    return spots


def _is_label(label: FileLabel, syntax: Syntax) -> bool:
    """A person's words that only stand where a numeral might are never removed."""
    if label.kind != "harmony" or label.predicted or label.key or syntax == "harm":
        return True
    return is_dcml(label.text) or is_plain(label.text)


def _applied(
    format_name: str,
    changes: Mapping[int, _Change],
    editor: Editor,
    movements: Sequence[Movement],
) -> tuple[bytes, dict[int, list[int]]]:
    """The changed file, and for each movement the times of the items that do not read back."""
    for index, change in changes.items():
        editor.change(movements[index], change.removed, change.added)
    written = editor.data()
    again = checked_again(written, format_name, movements)
    lost: dict[int, list[int]] = {}
    for index, change in changes.items():
        rows = _rows(again[index], editor.syntax)
        items = [x for n, (_, _, row) in rows.items() for x in missing(change.rows[n], row)]
        lost[index] = sorted(item.onset_ticks for item in items)
    return written, lost


def _warnings(movement: Movement, change: _Change, lost: Sequence[int]) -> list[str]:
    def where(times: Sequence[int]) -> str:
        return in_measures(movement.score.measure_at(ticks).number for ticks in times)

    warnings = []
    if replaced := [x.ticks for x in change.removed if x.text and not x.predicted]:
        warnings.append(f"Labels that the file had are replaced in this copy ({where(replaced)}).")
    if any(label.row == SECOND_ROW for label in change.added):
        warnings.append("A person's labels come first, and the model's stand in a second row.")
    if lost:
        warnings.append(f"Some labels cannot be written in full in this format ({where(lost)}).")
    return warnings
