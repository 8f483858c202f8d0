"""The one tempo at which a score opens."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np
from lxml import etree

from ingest.files.containers import unpacked
from ingest.files.encoding import decode
from ingest.files.sources import SourceFile
from ingest.files.xml import Element, parse_xml, strip_namespaces
from ingest.formats.abc.engravable import abc_tunes
from ingest.formats.detection import read_content, score_format
from ingest.formats.kern.engravable import kern_movements
from ingest.formats.mei.engravable import mei_movements
from ingest.formats.midi.chunks import is_midi, parse_midi
from ingest.formats.midi.events import read_events
from ingest.tempo import marks
from ingest.tempo.marks import Mark
from ingest.tempo.words import metronome_in, usual_tempo, words_of
from scoregraph.errors import InputError
from scoregraph.model.score import Score

Source = Literal["metronome", "playback", "word", "performance"]

_SLOWEST, _FASTEST = 10, 600
"""In quarters a minute. A number outside them is a mistake, or holds a pause."""


@dataclass(frozen=True)
class Tempo:
    """A score's opening tempo, and what it is taken from."""

    quarters_per_minute: int
    source: Source
    """A printed mark, the file's value for playing it, a word's usual tempo, or a player's mean."""
    words: str = ""
    """Such as Allegro assai."""


def opening_tempo(score: Score, data: bytes | None) -> Tempo | None:
    """From the score's file, whose content is `data`. None if it states none."""
    if performed := _mean_tempo(score):
        return performed
    found = _marks(score, unpacked(data)) if data else []
    # An upbeat's word and the next measure's number are one mark.
    first = 1 if score.measures[0].lead_ticks else 0
    for position in range(first, marks.OPENING_MEASURES):
        if tempo := _stated(score, [mark for mark in found if mark.measure <= position]):
            return tempo
    return None


def _stated(score: Score, found: Sequence[Mark]) -> Tempo | None:
    meter = score.measures[0].meter
    named = next((mark.text for mark in found if usual_tempo(mark.text, meter)), "")
    rates: dict[Source, list[float | None]] = {
        "metronome": [mark.metronome or metronome_in(mark.text) for mark in found],
        "playback": [mark.playback for mark in found],
        "word": [usual_tempo(named, meter)],
    }
    for source, own in rates.items():
        for rate in own:
            if rate and _SLOWEST <= rate <= _FASTEST:
                return Tempo(round(rate), source, words_of(named))
    return None


def _mean_tempo(score: Score) -> Tempo | None:
    """Of a performance, or of a score that is aligned with one."""
    notes = score.notes
    seconds = notes.played_onset if notes.onset_seconds is None else notes.onset_seconds
    if seconds is None or not (played := np.isfinite(seconds)).any():
        return None
    quarters = score.quarters(int(np.ptp(notes.onset_ticks[played])))
    lasting = np.ptp(seconds[played])
    if not quarters or not lasting:
        return None
    return Tempo(round(np.clip(60 * quarters / lasting, _SLOWEST, _FASTEST)), "performance")


def _marks(score: Score, data: bytes) -> list[Mark]:
    if is_midi(data):
        return [_midi_mark(data)]
    name = score_format(data)
    if name == "musicxml":
        return list(marks.musicxml_marks(parse_xml(data)))
    if name == "mscx":
        return list(marks.musescore_marks(parse_xml(data)))
    if name == "mei":
        return _mei_marks(score, parse_xml(data))
    if name == "krn":
        movements = list(kern_movements(decode(data), None)) or [decode(data)]
        return list(marks.kern_marks(movements[_own(score, movements)]))
    tunes = list(abc_tunes(decode(data), score.title))
    return list(marks.abc_marks(tunes[_own(score, tunes)]))


def _midi_mark(data: bytes) -> Mark:
    """The tempo that holds at the first note."""
    file = parse_midi(data)
    events = read_events(file, 1, [""] * len(file.tracks))
    start = min(note.onset_ticks for note in events.notes)
    return Mark(0, playback=60e6 / events.tempos[max(t for t in events.tempos if t <= start)])


def _mei_marks(score: Score, root: Element) -> list[Mark]:
    """The header's tempo is that of the first movement, and counts last."""
    strip_namespaces(root)
    header = [marks.mei_mark(x, marks.OPENING_MEASURES - 1) for x in root.iterfind(".//work/tempo")]
    movements = list(mei_movements(root, None)) or [root]
    own = _own(score, [etree.tostring(movement, encoding="unicode") for movement in movements])
    return [*marks.mei_marks(movements[own]), *(header[:1] if own == 0 else [])]


def _own(score: Score, movements: Sequence[str]) -> int:
    """Of a file's movements or tunes, the position of the one that has the score's pitches."""
    for position, text in enumerate(movements if movements[1:] else []):
        with suppress(InputError):
            read = read_content(SourceFile("movement", text.encode()))[0].score
            if np.array_equal(read.notes.midi, score.notes.midi):
                return position
    return 0
