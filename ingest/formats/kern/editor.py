"""Labels in kern: a `**harm` spine, and one each for cadences and form, right of all others."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ingest.annotations.in_score import Syntax
from ingest.building.labels import MAIN_ROW, FileLabel, Kind
from ingest.building.stated import Stated, StatedFigures
from ingest.editing.editor import Movement
from ingest.editing.stated import Addition, NewKey, NewStack, NewSymbol
from ingest.files.encoding import decode, encoded_like, exact_text, in_ascii
from ingest.formats.kern.line_table import Line, Table
from ingest.formats.kern.records import (
    DERIVED_TOKEN,
    END_OF_DERIVED,
    END_OF_MODEL,
    EXACT,
    MODEL_SUFFIX,
    MODEL_TOKENS,
    SPINE_NAMES,
    Record,
)
from ingest.formats.kern.spines import read_kern
from ingest.formats.kern.stated_tokens import KEY_SPINE, SPINES, token_of
from scoregraph.errors import InputError

_Spine = tuple[int, Kind]
"""The row and the kind of its labels."""

_SWITCHES = (*MODEL_TOKENS.values(), END_OF_MODEL)


class KernEditor:
    """Keys, labels between notes, and `*model` before a model's get lines of their own."""

    syntax: Syntax = "harm"

    def __init__(self, data: bytes) -> None:
        self.drafts, self._original = read_kern(decode(data)), data
        texts = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", exact_text(data))
        self._lines = list(map(Line.of, texts))

    def change(
        self, movement: Movement, removed: Sequence[FileLabel], added: Sequence[FileLabel]
    ) -> None:
        """As in `XmlEditor`."""
        table = self._table(movement)
        gone = {label.source for label in removed}
        kept = [label for label in movement.labels if label.source not in gone]
        tracks = {_spine(label): label.source[1] for label in movement.labels}
        changed = {_spine(label) for label in (*removed, *added)}
        for index, track in gone:
            _clear(self._lines[index], track)
        self._clear_switches(table, {tracks[spine] for spine in changed if spine in tracks})
        used = {label.source[1] for label in kept} | {tracks.get(_spine(x)) for x in added}
        for track in {track for _, track in gone} - used:
            table.remove_spine(track)
        lowest = table.lines[0].tracks[table.lines[0].tokens.index("**kern")]
        for spine in sorted({_spine(label) for label in added} - set(tracks), key=_column):
            tracks[spine] = table.add_spine(SPINE_NAMES[spine[1]], lowest)

        labels = [label for label in (*kept, *added) if _spine(label) in changed]
        lines = table.data_lines(movement.time(label.ticks) for label in labels)
        for spine in sorted(changed, key=_column):
            cells: dict[int, list[FileLabel]] = defaultdict(list)
            for label in (label for label in labels if _spine(label) == spine):
                cells[label.ticks].append(label)
            placed = [(lines.get(movement.time(ticks)), cells[ticks]) for ticks in sorted(cells)]
            own = [(line, cell) for line, cell in placed if line and tracks[spine] in line.tracks]
            _write_spine(table, tracks[spine], own)
        _drop_cleared_lines(table)

    def change_stated(
        self, movement: Movement, removed: Sequence[Stated], added: Sequence[Addition]
    ) -> None:
        """As in `XmlEditor`. What shows an analysis has spines of its own, which go as a whole."""
        table = self._table(movement)
        head = table.lines[0]
        for found in removed:
            _clear(self._lines[found.source[0]], found.source[1])
        obsolete = {found.source[1] for found in removed if found.derived}
        obsolete -= {found.source[1] for found in movement.draft.stated if not found.derived}
        if any(isinstance(new, NewKey) for new in added):
            obsolete |= {track for track in head.tracks if head.token(track) == KEY_SPINE}
        for track in obsolete:
            for line in (line for line in table.lines[1:-1] if track in line.tracks):
                line.cleared |= line.token(track) != line.null
            table.remove_spine(track)

        spines: dict[tuple[type, bool], list[Addition]] = defaultdict(list)
        for new in added:
            spines[type(new), new.derived].append(new)
        tracks = {kind: _track_for(table, movement, own[0]) for kind, own in spines.items()}
        lines = table.data_lines(movement.time(new.ticks) for new in added)
        for kind, own in spines.items():
            placed = [(lines.get(movement.time(new.ticks)), new) for new in own]
            cells = [(line, new) for line, new in placed if line and tracks[kind] in line.tracks]
            _write_stated(table, tracks[kind], cells)
        _drop_cleared_lines(table)

    def data(self) -> bytes:
        """As in `XmlEditor`."""
        return encoded_like(self._original, "".join(line.text() for line in self._lines))

    def _table(self, movement: Movement) -> Table:
        anchors = movement.draft.anchors
        for anchor in anchors:
            record: Record = anchor.source
            line = self._lines[record.line]
            if len(line.fields) != len(record.tracks):
                raise InputError(
                    f"Line {record.line + 1} of the file has too few or too many fields, so labels "
                    "cannot be written into it. Mend the line, or export a rebuilt score."
                )
            line.tracks, line.struck = list(record.tracks), record.struck
            line.time = movement.time_of(anchor)
        return Table(self._lines[anchors[0].source.line : anchors[-1].source.line + 1])

    def _clear_switches(self, table: Table, tracks: set[int]) -> None:
        for line in table.lines:
            for track in tracks.intersection(line.tracks):
                if line.token(track) in _SWITCHES:
                    _clear(line, track)


def _drop_cleared_lines(table: Table) -> None:
    for line in table.lines:
        if line.cleared and line.is_blank and not line.is_data:
            line.dropped = True


def _track_for(table: Table, movement: Movement, new: Addition) -> int:
    """The file's own spine of such signs, or a new one at the lowest staff or at the highest."""
    is_figures = isinstance(new, NewStack)
    own = [
        found.source[1]
        for found in movement.draft.stated
        if not found.derived and found.place == new.place
        if isinstance(found, StatedFigures) == is_figures
    ]
    if own and not new.derived:
        return int(own[0])
    head = table.lines[0]
    staves = [track for track in head.tracks if head.token(track) == "**kern"]
    like = staves[-1] if isinstance(new, NewSymbol) else staves[0]
    return table.add_spine(SPINES[type(new)], like, next_to_it=is_figures)


def _write_stated(table: Table, track: int, cells: list[tuple[Line, Addition]]) -> None:
    """`*model` and `*derived` say whose the tokens after them are, if not the score's."""
    spine, current = table.lines[0].token(track), END_OF_DERIVED
    for line, new in cells:
        wanted = MODEL_TOKENS[MAIN_ROW] if new.predicted else DERIVED_TOKEN
        if new.derived and wanted != current:
            table.add_above(line, track, current := wanted)
        line.put(track, _escaped(token_of(new, spine)))


def _spine(label: FileLabel) -> _Spine:
    return label.row, "harmony" if label.kind == "exact" else label.kind


def _column(spine: _Spine) -> tuple[int, int]:
    return spine[0], list(SPINE_NAMES).index(spine[1])


def _clear(line: Line, track: int) -> None:
    line.put(track, line.null)
    line.cleared = True


def _write_spine(table: Table, track: int, cells: list[tuple[Line, list[FileLabel]]]) -> None:
    """Write the labels that are new, and whose all of them are. `cells` are in time order."""
    current = END_OF_MODEL
    for line, labels in cells:
        predicted = all(label.predicted for label in labels)
        wanted = MODEL_TOKENS[labels[0].row] if predicted else END_OF_MODEL
        if wanted != current:
            table.add_above(line, track, current := wanted)
        tokens = []
        for label in (label for label in labels if label.source is None):
            if label.kind == "exact":
                table.add_above(line, track, EXACT + _escaped(label.text))
            elif label.kind == "harmony" and label.text.startswith("*"):
                table.add_above(line, track, label.text)
            elif label.kind == "form":
                suffix = MODEL_SUFFIX if label.predicted and not predicted else ""
                tokens.append(_escaped(label.text) + suffix)
            else:
                is_in_words = " on " in label.text
                tokens.append(label.text if is_in_words else _escaped(label.text).replace(" ", ""))
        if tokens:
            line.put(track, "|".join(tokens))


def _escaped(text: str) -> str:
    return in_ascii(re.sub(r"[&|\x00-\x1f]|(?<= )\(", lambda sign: f"&#{ord(sign[0])};", text))
