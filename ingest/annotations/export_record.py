"""What an export has said, kept in the export itself, so that a reader can tell what was edited.

The record is compressed JSON, spelled in letters that no label has. So a search and replace in a
text editor changes the labels and leaves the record alone.
"""

import base64
import hashlib
import re
import zlib
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from pydantic import TypeAdapter

from ingest.annotations.label_text import cadence_text, harmony_text
from ingest.annotations.plain_labels import parse_cadence, parse_plain
from ingest.files.encoding import exact_text
from ingest.results import Timed
from scoregraph.model.analysis import LEVELS, Cadence, Segment, Source
from scoregraph.model.score import Score

RECORD_START = "Scoregraph export record"

_BASE32, _LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", "hjklmnpqrstuwxyzHJKLMOPQRSTUWXYZ"
_RECORD = re.compile(rf"{RECORD_START} ?(\w*)", re.ASCII)
_MAX_BYTES = 20_000_000


@dataclass(frozen=True)
class Maker:
    """Whose some of the exported labels are. An annotation also has the ticks that it covers."""

    source: Source
    author: str | None = None
    model: str | None = None
    from_ticks: int = 0
    until_ticks: int | None = None
    gaps: tuple[tuple[int, int], ...] = ()


class Entry(NamedTuple):
    """One exported label, as it reads back from the file."""

    task: Literal["harmony", "cadence", "form"]
    onset_ticks: int
    duration_ticks: int
    text: str
    arrival_ticks: int | None
    confidence: float | None
    maker: int
    """A position in the record's `makers`."""


@dataclass(frozen=True)
class ExportRecord:
    """The labels of one score. `rows` has the main row, and in a score file perhaps a second."""

    music_id: str
    measures: str
    """The `measures_checksum` of the score."""
    ticks_per_quarter: int
    analyst: str | None
    warnings: int
    """How many the main row gave when it was written. More come from slips in an edit."""
    makers: tuple[Maker, ...]
    rows: tuple[tuple[Entry, ...], ...]

    def line(self) -> str:
        """The record as words without spaces or signs that any format would have to escape."""
        packed = base64.b32encode(zlib.compress(_JSON.dump_json(self), 9)).decode().rstrip("=")
        return f"{RECORD_START} {packed.translate(str.maketrans(_BASE32, _LETTERS))}"


_JSON = TypeAdapter(ExportRecord)


def records_in(data: bytes) -> list[ExportRecord | None]:
    """Those of an unpacked file, with `None` for one that is damaged."""
    return [_unpacked(letters) for letters in dict.fromkeys(_RECORD.findall(exact_text(data)))]


def _unpacked(letters: str) -> ExportRecord | None:
    digits = letters.translate(str.maketrans(_LETTERS, _BASE32))
    try:
        packed = base64.b32decode(digits + "=" * (-len(digits) % 8))
        inflater = zlib.decompressobj()
        record = _JSON.validate_json(inflater.decompress(packed, _MAX_BYTES))
    except (ValueError, zlib.error):
        return None
    has_makers = all(0 <= x.maker < len(record.makers) for row in record.rows for x in row)
    return record if inflater.eof and has_makers and record.ticks_per_quarter > 0 else None


def measures_checksum(score: Score) -> str:
    """Equal for scores whose barlines fall at the same times, so that labels mean the same."""
    quarters = [str(Fraction(m.offset_ticks, score.ticks_per_quarter)) for m in score.measures]
    return hashlib.sha256(" ".join(quarters).encode()).hexdigest()[:12]


def on_grid_of(score: Score, record: ExportRecord) -> ExportRecord:
    """The record with the ticks of another encoding of its measures."""

    def ticks(old: int) -> int:
        new = round(old * score.ticks_per_quarter / record.ticks_per_quarter)
        return min(max(new, 0), score.duration_ticks)

    def moved(entry: Entry) -> Entry:
        onset, end = ticks(entry.onset_ticks), ticks(entry.onset_ticks + entry.duration_ticks)
        arrival = entry.arrival_ticks and ticks(entry.arrival_ticks)
        return entry._replace(onset_ticks=onset, duration_ticks=end - onset, arrival_ticks=arrival)

    makers = []
    for maker in record.makers:
        until = None if maker.until_ticks is None else ticks(maker.until_ticks + 1) - 1
        gaps = tuple((ticks(start), ticks(end)) for start, end in maker.gaps)
        start = ticks(maker.from_ticks)
        makers.append(replace(maker, from_ticks=start, until_ticks=until, gaps=gaps))
    rows = tuple(tuple(map(moved, row)) for row in record.rows)
    return replace(
        record, ticks_per_quarter=score.ticks_per_quarter, makers=tuple(makers), rows=rows
    )


def entry_of(item: Timed, maker: int = 0) -> Entry:
    """What a record keeps of a label."""
    onset, confidence = item.onset_ticks, item.confidence and round(item.confidence, 3)
    if isinstance(item, Cadence):
        return Entry("cadence", onset, 0, cadence_text(item), None, confidence, maker)
    if isinstance(item, Segment):
        text, arrival = f"{item.level} {item.label}", item.arrival_ticks
        return Entry("form", onset, item.duration_ticks, text, arrival, confidence, maker)
    text = harmony_text(item, None, opens=True, closes=True)
    return Entry("harmony", onset, item.duration_ticks, text, None, confidence, maker)


def item_of(score: Score, entry: Entry) -> Timed | None:
    """The label that an entry stands for. `None` if its text is none."""
    onset, duration = entry.onset_ticks, entry.duration_ticks
    if entry.task == "cadence":
        cadence = parse_cadence(score, onset, entry.text)
        return cadence and replace(cadence, confidence=entry.confidence)
    if entry.task == "form":
        level, _, name = entry.text.partition(" ")
        segment = Segment(onset, duration, level, name, entry.arrival_ticks, entry.confidence)
        return segment if level in LEVELS else None
    if not (found := parse_plain(entry.text, None)):
        return None
    timed = replace(found.harmony, onset_ticks=onset, duration_ticks=duration)
    return replace(timed, label=None, confidence=entry.confidence)


def spot_of(item: Timed) -> tuple[type, int, str]:
    """What a label shares with one that takes its place."""
    return type(item), item.onset_ticks, item.level if isinstance(item, Segment) else ""


def say_the_same(first: Timed, second: Timed) -> bool:
    """A chord that only lasts longer or shorter, since its neighbour has changed, is the same."""
    return wording_of(entry_of(first)) == wording_of(entry_of(second))


def wording_of(entry: Entry) -> tuple[str, int, str, int | None]:
    """All that a person can change in a label itself."""
    return entry.task, entry.onset_ticks, entry.text, entry.arrival_ticks
