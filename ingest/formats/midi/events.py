"""What the tracks of a MIDI file say: notes, parts, meters, keys and tempos."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field

from ingest.building.draft import GraceCounter
from ingest.files.encoding import Warn, decode
from ingest.formats.midi.chunks import META, NOTE_OFF, NOTE_ON, Event, MidiFile, Track
from ingest.formats.midi.drums import drum_channels
from scoregraph.model.meter import Meter
from scoregraph.model.notes import Note
from scoregraph.model.score import Part

_USUAL_TEMPO = 500_000
"""Microseconds to a quarter."""
_NAME, _LYRIC, _MARKER, _TEMPO, _METER, _KEY = 0x03, 0x05, 0x06, 0x51, 0x58, 0x59
_LEFT_OUT = {_LYRIC: "syllables of lyrics were left out.", _MARKER: "markers were left out."}
_Played = tuple[int, int, int, int]
"""Channel, pitch, start and end."""


@dataclass
class Events:
    """By tick. Of two changes on one tick the later one counts."""

    notes: list[Note] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    meters: dict[int, Meter] = field(default_factory=lambda: {0: Meter()})
    keys: dict[int, int] = field(default_factory=lambda: {0: 0})
    tempos: dict[int, int] = field(default_factory=lambda: {0: _USUAL_TEMPO})
    faults: Counter[str] = field(default_factory=Counter)
    """What was left out or mended, worded to follow its count."""


def read_events(file: MidiFile, fine: int, names: list[str]) -> Events:
    """Each tick of the file becomes `fine` ticks. `names` are those of the tracks."""
    events, start = Events(faults=file.faults.copy()), 0
    signatures, drums = [], drum_channels(file)
    for track, name in zip(file.tracks, names, strict=True):
        timed = [((start + event.tick) * fine, event) for event in track.events]
        played = _played(timed, (start + track.end) * fine, drums, events.faults)
        pitched = [note for note in played if note[0] not in drums]
        events.faults["drum notes were left out."] += len(played) - len(pitched)
        _add_notes(events, pitched, name)
        keys = _read_meta(timed, events)
        if pitched or not played:
            signatures.append(keys)
        # The tracks of format 2 are played one after the other.
        start += track.end if file.format == 2 else 0
    # The first track counts most, but one that never has a sharp or a flat counts least.
    signatures.sort(key=lambda keys: not any(keys.values()))
    for keys in reversed(signatures):
        events.keys |= keys
    return events


def _played(
    timed: list[tuple[int, Event]], end: int, drums: set[int], faults: Counter[str]
) -> list[_Played]:
    held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    found = []
    for now, (_, status, pitch, data) in timed:
        if status & 0xF0 not in (NOTE_ON, NOTE_OFF):
            continue
        starts = held[status & 0x0F, pitch]
        if status & 0xF0 != NOTE_ON or not data[0]:
            if starts:
                found.append((status & 0x0F, pitch, starts.popleft(), now))
        elif pitch < 128:
            starts.append(now)
        else:
            faults["notes above the pitch range of MIDI were left out."] += 1
    left = [(*key, start, end) for key, starts in held.items() for start in starts]
    unreleased = sum(channel not in drums for channel, *_ in left)
    faults["notes were never released and last until their track ends."] += unreleased
    return found + left


def _add_notes(events: Events, played: list[_Played], name: str) -> None:
    """A part for each channel. Notes without length are grace notes, in the file's order."""
    channels = sorted({channel for channel, *_ in played})
    first, graces = len(events.parts), GraceCounter()
    events.parts += [Part(f"P{first + i + 1}", name) for i in range(len(channels))]
    for channel, pitch, start, end in played:
        order = graces.order(start) if start == end else 0
        part = first + channels.index(channel)
        events.notes.append(Note(start, end - start, pitch, 0, part, 1, 1, order))


def _read_meta(timed: list[tuple[int, Event]], events: Events) -> dict[int, int]:
    """Returns the track's key signatures."""
    keys = {}
    for now, (_, status, kind, data) in timed:
        if status != META:
            continue
        fifths = int.from_bytes(data[:1], signed=True)
        if kind == _METER and len(data) >= 2 and data[0] and data[1] <= 7:
            events.meters[now] = Meter(data[0], 2 ** data[1])
        elif kind == _KEY and data and abs(fifths) <= 7:
            keys[now] = fifths
        elif kind == _TEMPO and len(data) >= 3 and any(data[:3]):
            events.tempos[now] = int.from_bytes(data[:3])
        elif kind in (_METER, _KEY, _TEMPO):
            events.faults["meters, keys or tempos with impossible values were left out."] += 1
        elif kind in _LEFT_OUT:
            events.faults[_LEFT_OUT[kind]] += 1
    return keys


def track_names(file: MidiFile, warn: Warn) -> list[str]:
    """MIDI names no encoding, so they are read together, as the lines of one text."""
    # After a space, no name can pass for the byte order mark of all.
    lines = b"".join(b" " + _name(track) + b"\n" for track in file.tracks)
    text = decode(lines, lambda warning: warn(f"Names of tracks, one to a line: {warning}"))
    return [name.strip() for name in text.split("\n")[:-1]]


def _name(track: Track) -> bytes:
    data = next((e.data for e in track.events if (e.status, e.number) == (META, _NAME)), b"")
    return b" ".join(data.replace(b"\0", b"").splitlines())
