"""The channels of a MIDI file that play drums: the tenth, and those that the file sets so."""

import re

from ingest.formats.midi.chunks import CONTROL, SYSTEM_EXCLUSIVE, MidiFile

_GENERAL_MIDI = 9
_ROLAND_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
_ROLAND_CHANNELS = (9, *range(9), *range(10, 16))
"""By the number of a GS part."""
_YAMAHA = re.compile(rb"\x43.\x4c", re.DOTALL)
_YAMAHA_PART = re.compile(rb"\x43.\x4c\x08([\x00-\x0f])\x07(.)", re.DOTALL)
_DRUM_BANK, _YAMAHA_DRUM_BANKS = 120, (126, 127)


def drum_channels(file: MidiFile) -> set[int]:
    """Counted from 0, for the whole file."""
    events = sorted((e for track in file.tracks for e in track.events), key=lambda e: e.tick)
    is_drums, is_yamaha = {_GENERAL_MIDI: True}, False
    for _, status, _, data in events:
        if status == SYSTEM_EXCLUSIVE:
            is_yamaha |= _YAMAHA.match(data) is not None
            if part := _ROLAND_PART.match(data):
                is_drums[_ROLAND_CHANNELS[part[1][0] & 0x0F]] = part[2] != b"\0"
            elif part := _YAMAHA_PART.match(data):
                is_drums[part[1][0]] = part[2] != b"\0"
        elif status & 0xF0 == CONTROL:
            # Roland has melodic sounds in the banks where Yamaha has drums.
            has_drums = data[0] == _DRUM_BANK or (is_yamaha and data[0] in _YAMAHA_DRUM_BANKS)
            is_drums[status & 0x0F] = has_drums or is_drums.get(status & 0x0F, False)
    return {channel for channel, drums in is_drums.items() if drums}
