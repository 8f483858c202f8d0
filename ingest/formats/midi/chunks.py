"""The chunks and events of a MIDI file, read as forgivingly as players do.

mido and symusic each refuse files that play, and mido loses the time of unknown events.
"""

import struct
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from scoregraph.errors import InputError

NOTE_OFF, NOTE_ON, META = 0x80, 0x90, 0xFF

CONTROL, SYSTEM_EXCLUSIVE = 0xB0, 0xF0
_HEADER, _TRACK = b"MThd", b"MTrk"
_END_OF_TRACK = b"\xff\x2f\x00"
_LONGEST_WRAPPER = 4096
_ESCAPE, _BANK_SELECT = 0xF7, 0
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}
"""Other channel messages have two, and other system messages none."""


class Event(NamedTuple):
    """A note's start or end, a choice of bank, a message to one make of device, or a meta event."""

    tick: int
    status: int
    number: int
    """The pitch, or the kind of meta event."""
    data: bytes
    """The velocity, the bank, or what the message says."""


@dataclass
class Track:
    """The events that matter to a score."""

    events: list[Event] = field(default_factory=list)
    end: int = 0


@dataclass
class MidiFile:
    """`division` is the ticks of a quarter, or with its highest bit set, of a film frame."""

    format: int
    division: int
    tracks: list[Track] = field(default_factory=list)
    faults: Counter[str] = field(default_factory=Counter)
    """What was mended, worded to follow its count."""


def is_midi(data: bytes) -> bool:
    """Whether the data is MIDI, bare or in a wrapper such as RIFF or MacBinary."""
    return data.startswith(_HEADER) or _HEADER + b"\0\0\0" in data[:_LONGEST_WRAPPER]


def parse_midi(data: bytes) -> MidiFile:
    """All tracks that the file has, whatever count and lengths it states."""
    start = data.find(_HEADER)
    if start < 0 or len(data) < start + 14:
        raise InputError("the MIDI file is damaged: it ends inside its header.")
    kind, count, division = struct.unpack_from(">HHH", data, start + 8)
    file, place = MidiFile(kind, division), start + 14
    while (place := _next_track(data, place)) >= 0:
        first = place + 8
        end = first + int.from_bytes(data[place + 4 : first])
        if end > len(data) or not _ends_track(data, end):
            file.faults["tracks state a wrong length, and were read up to their end."] += 1
            following = data.find(_TRACK, first)
            end = len(data) if following < 0 else following
        file.tracks.append(_parse_track(data[first:end], file.faults))
        place = end
    if missing := max(count - len(file.tracks), 0):
        file.faults["tracks that the header counts are not in the file."] = missing
    return file


def _ends_track(data: bytes, end: int) -> bool:
    return end == len(data) or data.endswith(_END_OF_TRACK, 0, end) or data.startswith(_TRACK, end)


def _next_track(data: bytes, place: int) -> int:
    """Chunks of other kinds are passed over by their length, and other bytes one by one."""
    while data[place : place + 4].isalnum() and not data.startswith(_TRACK, place):
        end = place + 8 + int.from_bytes(data[place + 4 : place + 8])
        if end > len(data):
            break
        place = end
    return data.find(_TRACK, place)


def _variable_number(body: bytes, place: int) -> tuple[int, int]:
    """A number of up to four bytes with seven bits each, and the place after it."""
    value = 0
    for index in range(place, place + 4):
        value = value << 7 | body[index] & 0x7F
        if body[index] < 0x80:
            break
    return value, index + 1


def _parse_track(body: bytes, faults: Counter[str]) -> Track:
    track, place, running = Track(), 0, 0
    try:
        while place < len(body):
            delta, place = _variable_number(body, place)
            status, tick = body[place], track.end + delta
            if status >= 0x80:
                place += 1
            elif not (status := running):
                faults["bytes that belong to no event were left out."] += 1
                continue
            track.end = tick
            if status == META:
                kind = body[place]
                length, place = _variable_number(body, place + 1)
                track.events.append(Event(tick, META, kind, body[place : place + length]))
                place += length
                # Some programs end a track and then go on with it.
                if kind == _END_OF_TRACK[1] and _END_OF_TRACK not in body[place:]:
                    break
            elif status in (SYSTEM_EXCLUSIVE, _ESCAPE):
                length, place = _variable_number(body, place)
                track.events.append(Event(tick, status, 0, body[place : place + length]))
                place += length
            elif status >= 0xF0:
                place += _DATA_BYTES.get(status, 0)
            else:
                running = status
                selects_bank = status & 0xF0 == CONTROL and body[place] == _BANK_SELECT
                if selects_bank or status & 0xF0 in (NOTE_ON, NOTE_OFF):
                    track.events.append(Event(tick, status, body[place], bytes([body[place + 1]])))
                place += _DATA_BYTES.get(status & 0xF0, 2)
    except IndexError:
        place = len(body) + 1
    if place > len(body):
        faults["tracks are cut off inside an event."] += 1
    return track
