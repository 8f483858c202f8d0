"""One score's notes and labels as columns, for search and statistics."""

import json
import sys
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import safetensors.numpy

from graphstore.search.columns import Columns, Lexicon, origin_columns
from graphstore.search.named_columns import (
    pattern_columns,
    section_columns,
    voice_names,
    word_columns,
)
from scoregraph.arrays import Ints, containing, expand_runs
from scoregraph.model.analysis import (
    CADENCE_TYPES,
    Analysis,
    Cadence,
    Harmony,
    ItemType,
    Link,
    Pattern,
    Segment,
    preferred,
)
from scoregraph.model.clock import clock_points
from scoregraph.model.origin import source_of
from scoregraph.model.score import Score

VERSION = 5
SOURCES = ("preferred", "annotation", "model")
"""The readings that can be searched. `annotation` has all that people annotated or corrected."""
DEGREE_OFFSET = 15
"""A set of degrees has a bit for each place on the line of fifths, from 15 under the tonic."""


@dataclass(frozen=True, eq=False)
class Digest:
    columns: Columns
    """Named `table.column`. Times are ticks.

    A harmony's `skipped` counts the earlier harmonies of its layer that the table leaves out,
    and `partial` says that the table has only a part of the piece's harmonies.
    """
    grid: int
    measures: list[str]
    numerals: list[str]
    """The words that the column `numeral` points at."""
    changes: list[str] = field(default_factory=list)
    """Those that the column `changes` points at."""
    words: dict[str, list[str]] = field(default_factory=dict)
    """The same for other columns of texts, by their names."""

    def changed_tables(self, later: "Digest") -> set[str]:
        """Those in which a later digest of the same score differs."""
        return {
            name.partition(".")[0]
            for name, values in self.columns.items()
            if not np.array_equal(values, later.columns[name])
        }

    def to_bytes(self) -> bytes:
        texts = [self.grid, self.measures, self.numerals, self.changes, self.words]
        words = json.dumps(texts).encode()
        packed = safetensors.numpy.save(self.columns | {"words": np.frombuffer(words, np.uint8)})
        return zlib.compress(packed, 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Digest":
        columns = safetensors.numpy.load(zlib.decompress(data))
        texts = json.loads(columns.pop("words").tobytes())
        return cls(_compact(columns), *texts)


def _compact(columns: Columns) -> Columns:
    """Equal columns share one array, which is read-only, and all digests share the names.

    Most of a score's hundred columns are empty, or the same for two sources, and as they are loaded
    the objects around each weigh more than its numbers.
    """
    arrays: dict[tuple[np.dtype, bytes], np.ndarray] = {}
    compact = {}
    for name, values in columns.items():
        data = values.tobytes()
        array = np.frombuffer(data, values.dtype)
        compact[sys.intern(name)] = arrays.setdefault((values.dtype, data), array)
    return compact


def digest_of(score: Score, layers: Sequence[Analysis]) -> Digest:
    notes, numerals, changes = score.notes, dict[str, int](), dict[str, int]()
    staff = np.unique(
        notes.part * (notes.staff.max(initial=0) + 1) + notes.staff, return_inverse=True
    )[1]
    voice = np.unique(staff * (notes.voice.max(initial=0) + 1) + notes.voice, return_inverse=True)[
        1
    ]
    onsets = np.unique(notes.onset_ticks[~notes.grace])
    note, at = expand_runs(
        onsets.searchsorted(notes.onset_ticks), onsets.searchsorted(notes.offset_ticks)
    )
    classes, bass = np.zeros(len(onsets), np.int16), np.full(len(onsets), 127, np.int8)
    np.bitwise_or.at(classes, at, (1 << notes.midi[note] % 12).astype(np.int16))
    np.minimum.at(bass, at, notes.midi[note].astype(np.int8))
    columns: Columns = {
        "note.onset": notes.onset_ticks, "note.duration": notes.duration_ticks,
        "note.midi": notes.midi, "note.tpc": notes.tpc, "note.staff": staff, "note.voice": voice,
        "measure.onset": np.array([m.onset_ticks for m in score.measures]),
        "sonority.onset": onsets, "sonority.classes": classes, "sonority.bass": bass,
    }  # fmt: skip
    columns["clock.onset"], columns["clock.seconds"] = clock_points(score)
    lexicon = Lexicon()
    columns |= _named("word", word_columns(score, lexicon))
    for source in SOURCES:
        for table, own in _labels(score, layers, source, lexicon, numerals, changes).items():
            columns |= _named(f"{source} {table}", own)
    packed = {name: _smallest(values) for name, values in columns.items()}
    numbers = [measure.number for measure in score.measures]
    words = lexicon.lists() | {"voice": voice_names(score, voice)}
    return Digest(packed, score.ticks_per_quarter, numbers, [*numerals], [*changes], words)


def _labels(
    score: Score,
    layers: Sequence[Analysis],
    source: str,
    lexicon: Lexicon,
    numerals: dict[str, int],
    changes: dict[str, int],
) -> dict[str, Columns]:
    """The tables of one of the `SOURCES`."""

    def counts(layer: Analysis, item: ItemType) -> bool:
        return source != "annotation" or source_of(layer, item) != "model"

    def labels(layer: Analysis, kind: type[ItemType]) -> list[ItemType]:
        return [item for item in layer.of(kind) if counts(layer, item)]

    harmony, cadence, lines, pattern, form = (
        _layer(layers, source, task) for task in ("harmony", "cadence", "lines", "patterns", "form")
    )
    if source == "preferred" and not any(segment.function for segment in form.of(Segment)):
        # Where an annotation of form, such as one of phrases, names no parts, the model's count.
        annotated = any(x.task == "form" and x.source == "annotation" for x in layers)
        form = _layer(layers, "model", "form") if annotated else form
    harmonies, cadences = labels(harmony, Harmony), labels(cadence, Cadence)
    links, patterns = labels(lines, Link), labels(pattern, Pattern)
    sections = [segment for segment in labels(form, Segment) if segment.function]
    positions = np.flatnonzero([counts(harmony, item) for item in harmony.items])
    gaps = {
        "skipped": positions - np.arange(len(positions)),
        "partial": np.full(
            len(positions), int(harmony.is_partial or len(positions) < len(harmony.items))
        ),
    }
    chords = _harmonies(score, harmonies, numerals, changes)
    return {
        "harmony": chords | gaps | origin_columns(harmony, harmonies),
        "cadence": _cadences(cadences, harmonies) | origin_columns(cadence, cadences),
        "link": _links(links) | origin_columns(lines, links),
        "pattern": pattern_columns(patterns, lexicon) | origin_columns(pattern, patterns),
        "section": section_columns(sections) | origin_columns(form, sections),
    }


def _layer(layers: Sequence[Analysis], source: str, task: str) -> Analysis:
    """The one in which a source has its labels of a task. It is empty if there is none."""
    own = [layer for layer in layers if layer.task == task]
    if source == "annotation":
        own = [layer for layer in own if layer.source in ("correction", "annotation")]
    elif source == "model":
        own = [layer for layer in own if layer.source == "model"]
    return next(iter(preferred(own)), Analysis(task, "model", ()))


def _named(table: str, columns: Columns) -> Columns:
    return {f"{table}.{name}": values for name, values in columns.items()}


def _smallest(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind != "i":
        return np.ascontiguousarray(values)
    reach = int(np.abs(values.astype(np.int64)).max(initial=0))
    return values.astype(np.min_scalar_type(-reach - 1))


def _harmonies(
    score: Score, spans: list[Harmony], numerals: dict[str, int], changes: dict[str, int]
) -> Columns:
    rows = [
        (h.onset_ticks, h.offset_ticks, numerals.setdefault(h.numeral, len(numerals)),
         h.chord.key.tonic, h.chord.key.minor, h.six_four,
         changes.setdefault(h.all_changes, len(changes)), h.chord.root)
        for h in spans
    ]  # fmt: skip
    names = ("onset", "offset", "numeral", "tonic", "minor", "six_four", "changes", "root")
    columns = dict(zip(names, np.array(rows, np.int64).reshape(-1, len(names)).T, strict=True))
    return columns | _outer_degrees(score, columns)


def _outer_degrees(score: Score, spans: Columns) -> Columns:
    """The degrees of the notes that are highest or lowest when they enter a harmony."""
    notes = score.notes.take(np.flatnonzero(~score.notes.grace))
    times = np.union1d(notes.onset_ticks, spans["onset"])
    note, at = expand_runs(
        times.searchsorted(notes.onset_ticks), times.searchsorted(notes.offset_ticks)
    )
    span: Ints = containing(spans["onset"], times[at])
    known = times[at] < np.append(spans["offset"], 0)[span]
    note, at, span = note[known], at[known], span[known]
    enters = times[at] == np.maximum(notes.onset_ticks[note], spans["onset"][span])
    bit = 1 << (notes.tpc[note] - spans["tonic"][span] + DEGREE_OFFSET).clip(0, 62)
    columns = {}
    for name, height in (("top", notes.midi[note]), ("bass", -notes.midi[note])):
        peak, columns[name] = np.full(len(times), -128), np.zeros(len(spans["onset"]), np.int64)
        np.maximum.at(peak, at, height)
        outer = enters & (height == peak[at])
        np.bitwise_or.at(columns[name], span[outer], bit[outer])
    return columns


def _cadences(cadences: list[Cadence], spans: list[Harmony]) -> Columns:
    onset = np.array([cadence.onset_ticks for cadence in cadences], np.int64)
    harmony = containing(np.array([h.onset_ticks for h in spans], np.int64), onset)
    within = onset < np.array([h.offset_ticks for h in spans] + [0])[harmony]
    kinds = np.array([CADENCE_TYPES.index(cadence.type) for cadence in cadences], np.int64)
    closing = np.where(within, harmony, -1)
    return {"onset": onset, "type": kinds, "harmony": closing}


def _links(links: list[Link]) -> Columns:
    first, second = np.array([(x.first, x.second) for x in links], np.int64).reshape(-1, 2).T
    return {"first": first, "second": second}
