"""One score's notes and labels as columns, for search and statistics."""

import json
import sys
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import safetensors.numpy

from graphstore.analyses.played import jumping_stretches, written_out_repeats
from graphstore.search.columns import (
    TABLES,
    Columns,
    Lexicon,
    origin_columns,
    span_columns,
    table_of,
)
from graphstore.search.named_columns import (
    cadence_columns,
    key_columns,
    motif_columns,
    pattern_columns,
    section_columns,
    voice_names,
    word_columns,
)
from graphstore.search.stated_columns import stack_columns, symbol_columns, with_unfigured
from scoregraph.arrays import Ints, containing, expand_runs, pair_ranks
from scoregraph.model.analysis import (
    Analysis,
    Harmony,
    Segment,
    preferred,
)
from scoregraph.model.clock import clock_points
from scoregraph.model.course import course_of
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score

VERSION = 9
SOURCES = ("preferred", "annotation", "model")
"""The readings that can be searched. `annotation` has all that people annotated or corrected."""
DEGREE_OFFSET = 15
"""A set of degrees has a bit for each place on the line of fifths, from 15 under the tonic."""
_EMPTY = np.frombuffer(b"", np.int8)


@dataclass(frozen=True, eq=False)
class Digest:
    columns: Columns
    """Named `table.column`, without those that are empty. Times are ticks.

    A harmony's or a key's `skipped` counts the earlier labels of its layer that the table leaves
    out, and `partial` says that the table has only a part of the piece's labels. A table such as
    `annotation harmony gap` has the times of those that are left out.
    `order` has the stretches of a score with jumps, and `repeat` the repeats that are written out.
    `course` has the stretches with each plain repeat once.
    """
    grid: int
    measures: list[str]
    words: dict[str, list[str]]
    """By the name of a column of texts, the words that it points at.

    `voice` and `part` have their names, and `layer` the tables whose layers exist, even if empty.
    """

    def column(self, table: str, name: str) -> np.ndarray:
        """A score with harmonies has no table of keys of its own: its harmonies serve."""
        values = self.columns.get(f"{table}.{name}")
        if values is None and table.endswith(" key"):
            return self.column(f"{table.removesuffix(' key')} harmony", name)
        return _EMPTY if values is None else values

    def key_task(self, source: str) -> str:
        """The task from which a source has its keys."""
        return "keys" if f"{source} key.onset" in self.columns else "harmony"

    def changed_tables(self, later: "Digest") -> set[str]:
        """Those in which a later digest of the same score differs."""
        changed = {
            name.partition(".")[0]
            for name in self.columns.keys() | later.columns.keys()
            if not np.array_equal(self.columns.get(name, _EMPTY), later.columns.get(name, _EMPTY))
        }
        return changed | {f"{source} key" for source in SOURCES if f"{source} harmony" in changed}

    def to_bytes(self) -> bytes:
        words = json.dumps([self.grid, self.measures, self.words]).encode()
        packed = safetensors.numpy.save(self.columns | {"words": np.frombuffer(words, np.uint8)})
        return zlib.compress(packed, 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Digest":
        columns = safetensors.numpy.load(zlib.decompress(data))
        texts = json.loads(columns.pop("words").tobytes())
        return cls(_compact(columns), *texts)


def _compact(columns: Columns) -> Columns:
    """Equal columns share one array, which is read-only, and all digests share the names.

    Most of a score's hundred columns are the same for two sources, and as they are loaded the
    objects around each weigh more than its numbers.
    """
    arrays: dict[tuple[np.dtype, bytes], np.ndarray] = {}
    compact = {}
    for name, values in columns.items():
        data = values.tobytes()
        array = np.frombuffer(data, values.dtype)
        compact[sys.intern(name)] = arrays.setdefault((values.dtype, data), array)
    return compact


def digest_of(score: Score, layers: Sequence[Analysis]) -> Digest:
    """The notes and words of a score, and its labels once for each of the `SOURCES`."""
    lexicon, notes = Lexicon(), _notes(score.notes)
    onset, seconds = clock_points(score)
    tables = {
        "note": notes,
        "measure": {"onset": np.array([measure.onset_ticks for measure in score.measures])},
        "sonority": _sonorities(score.notes),
        "clock": {"onset": onset, "seconds": seconds},
        "word": word_columns(score, lexicon),
        "order": table_of(jumping_stretches(score).tolist(), "onset", "offset"),
        "course": table_of(course_of(score), "onset", "offset"),
        "repeat": table_of(written_out_repeats(score).tolist(), "onset", "offset", "first"),
        **_gap_tables(layers),
    }
    tables = {name: _packed(table) for name, table in tables.items()}
    tables |= _label_tables(score, layers, lexicon)
    columns = {
        f"{name}.{key}": values
        for name, table in tables.items()
        for key, values in table.items()
        if len(values)
    }
    words = lexicon.lists() | {
        "voice": voice_names(score, notes["voice"]),
        "part": [part.name for part in score.parts],
        "layer": [
            f"{source} {name}"
            for source, (task, name) in product(SOURCES, TABLES.items())
            if _layer(layers, source, task)
        ],
    }
    return Digest(columns, score.ticks_per_quarter, [m.number for m in score.measures], words)


def _notes(notes: Notes) -> Columns:
    """`staff` and `voice` are numbered through the whole score."""
    staff = pair_ranks(notes.part, notes.staff)
    return {
        "onset": notes.onset_ticks,
        "duration": notes.duration_ticks,
        "midi": notes.midi,
        "tpc": notes.tpc,
        "staff": staff,
        "voice": pair_ranks(staff, notes.voice),
    }


def _sounding(notes: Notes, times: Ints) -> tuple[Ints, Ints]:
    """Each note with each position of the sorted `times` at which it sounds."""
    first, stop = times.searchsorted(notes.onset_ticks), times.searchsorted(notes.offset_ticks)
    return expand_runs(first, stop)


def _sonorities(notes: Notes) -> Columns:
    """At each onset, the lowest pitch, and a bit for each pitch class that sounds."""
    onsets = np.unique(notes.onset_ticks[~notes.grace])
    note, at = _sounding(notes, onsets)
    classes, bass = np.zeros(len(onsets), np.int16), np.full(len(onsets), 127, np.int8)
    np.bitwise_or.at(classes, at, (1 << notes.midi[note] % 12).astype(np.int16))
    np.minimum.at(bass, at, notes.midi[note].astype(np.int8))
    return {"onset": onsets, "classes": classes, "bass": bass}


def _label_tables(score: Score, layers: Sequence[Analysis], lexicon: Lexicon) -> dict[str, Columns]:
    """Sources mostly have the same labels, and a table of those is made only once."""
    made: dict[tuple[str, int, int], Columns] = {}
    tables = {}
    for source, (task, name) in product(SOURCES, TABLES.items()):
        layer = _layer(layers, source, task) or Analysis(task, "model", ())
        rows = [
            row
            for row, item in enumerate(layer.items)
            if source != "annotation" or layer.source_of(item) != "model"
        ]
        key = (task, id(layer) if rows else 0, len(rows))
        if key not in made:
            made[key] = _packed(_label_table(score, layer, rows, lexicon))
        tables[f"{source} {name}"] = made[key]
    for source in SOURCES:
        cadences, harmonies = tables[f"{source} cadence"], tables[f"{source} harmony"]
        arrivals = _packed({"harmony": _harmony_at(cadences["onset"], harmonies)})
        tables[f"{source} cadence"] = cadences | arrivals
        if len(harmonies["onset"]):
            del tables[f"{source} key"]
    return tables


def _label_table(score: Score, layer: Analysis, rows: list[int], lexicon: Lexicon) -> Columns:
    """Of some of a layer's labels."""
    items: list[Any] = [layer.items[row] for row in rows]
    match layer.task:
        case "harmony":
            columns = _harmonies(score, items, lexicon) | _gaps(layer, rows)
        case "keys":
            columns = key_columns(items) | _gaps(layer, rows)
        case "cadence":
            columns = cadence_columns(score, items)
        case "figures":
            items = with_unfigured(score, items)
            columns = stack_columns(score, items, lexicon)
        case "symbols":
            columns = symbol_columns(items, lexicon)
        case "lines":
            columns = table_of([(x.first, x.second) for x in items], "first", "second")
        case "patterns":
            columns = pattern_columns(items, lexicon)
        case "motifs":
            items.sort(key=lambda occurrence: (occurrence.onset_ticks, occurrence.rank))
            columns = motif_columns(items, lexicon)
        case _:
            items = sorted((x for x in items if x.function), key=lambda x: x.onset_ticks)
            columns = section_columns(items)
    origins = origin_columns(layer, items)
    if layer.task == "figures":
        # A note without figures rests on no label.
        origins["source"][[not stack.figures for stack in items]] = 0
    return columns | origins


def _gap_tables(layers: Sequence[Analysis]) -> dict[str, Columns]:
    """The model's labels between people's. A score with harmonies has its keys from them."""
    tables: dict[str, Columns] = {}
    for task, names in (("keys", ["key"]), ("harmony", ["harmony", "key"])):
        layer = _layer(layers, "annotation", task) or Analysis(task, "model", ())
        left_out: list[Any] = [x for x in layer.items if layer.source_of(x) == "model"]
        if len(left_out) < len(layer.items):
            tables |= {f"annotation {name} gap": span_columns(left_out) for name in names}
    return tables


def _gaps(layer: Analysis, rows: list[int]) -> Columns:
    is_partial = layer.is_partial or len(rows) < len(layer.items)
    return {
        "skipped": np.array(rows, np.int64) - np.arange(len(rows)),
        "partial": np.full(len(rows), int(is_partial)),
    }


def _layer(layers: Sequence[Analysis], source: str, task: str) -> Analysis | None:
    """The one in which a source has its labels of a task."""
    own = [layer for layer in layers if layer.task == task]
    if source == "annotation":
        own = [layer for layer in own if layer.source in ("correction", "annotation")]
    elif source == "model":
        own = [layer for layer in own if layer.source == "model"]
    if (layer := next(iter(preferred(own)), None)) is None:
        return None
    # Where an annotation of form, such as one of phrases, names no parts, the model's count.
    names_no_parts = task == "form" and not any(x.function for x in layer.of(Segment))
    if source == "preferred" and names_no_parts and any(x.source == "annotation" for x in own):
        return _layer(layers, "model", task)
    return layer


def _packed(table: Columns) -> Columns:
    return {name: _smallest(values) for name, values in table.items()}


def _smallest(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind != "i":
        return np.ascontiguousarray(values)
    reach = int(np.abs(values.astype(np.int64)).max(initial=0))
    return values.astype(np.min_scalar_type(-reach - 1))


def _harmonies(score: Score, harmonies: list[Harmony], lexicon: Lexicon) -> Columns:
    rows = [
        (
            h.onset_ticks,
            h.offset_ticks,
            h.chord.key.tonic,
            h.chord.key.minor,
            h.six_four,
            h.chord.root,
        )
        for h in harmonies
    ]
    columns = table_of(rows, "onset", "offset", "tonic", "minor", "six_four", "root")
    columns["numeral"] = lexicon.codes("numeral", [h.numeral for h in harmonies])
    columns["changes"] = lexicon.codes("changes", [h.all_changes for h in harmonies])
    return columns | _outer_degrees(score, columns)


def _outer_degrees(score: Score, spans: Columns) -> Columns:
    """The degrees of the notes that are highest or lowest when they enter a harmony."""
    notes = score.notes.take(np.flatnonzero(~score.notes.grace))
    times = np.union1d(notes.onset_ticks, spans["onset"])
    note, at = _sounding(notes, times)
    span = _harmony_at(times, spans)[at]
    note, at, span = note[span >= 0], at[span >= 0], span[span >= 0]
    enters = times[at] == np.maximum(notes.onset_ticks[note], spans["onset"][span])
    bit = 1 << (notes.tpc[note] - spans["tonic"][span] + DEGREE_OFFSET).clip(0, 62)
    columns = {}
    for name, height in (("top", notes.midi[note]), ("bass", -notes.midi[note])):
        peak, columns[name] = np.full(len(times), -128), np.zeros(len(spans["onset"]), np.int64)
        np.maximum.at(peak, at, height)
        outer = enters & (height == peak[at])
        np.bitwise_or.at(columns[name], span[outer], bit[outer])
    return columns


def _harmony_at(times: Ints, harmonies: Columns) -> Ints:
    """The row of the harmony that sounds at each time, or -1."""
    row = containing(harmonies["onset"], times)
    return np.where(times < np.append(harmonies["offset"], 0)[row], row, -1)
