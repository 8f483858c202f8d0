"""The name of a MIDI file's sequence."""

import re
from collections.abc import Collection

from ingest.files.text import decode

_NAME, _META, _EXCLUSIVE = 0x03, 0xFF, (0xF0, 0xF7)
_NO_TITLE = re.compile(
    r"(?i)((tempo|control|conductor|master|meta|midi|winjammer)\W*)*"
    r"(track|spur|piste|staff|seq|sequence|map|demo|instrument|channel)?\W*\d*"
    r"|(acoustic |grand )*piano\W*(\d+|left|right|[lr]h)?"
)


def midi_header(data: bytes, part_names: Collection[str]) -> dict[str, str]:
    """The first track's name is the sequence's, unless it names a part of format 1."""
    header, track = data.find(b"MThd"), data.find(b"MTrk")
    if track < 0 or data[header + 8 : header + 10] == b"\x00\x02":
        return {}
    name = " ".join(decode(_leading_name(data, track + 8), fallback="cp1252").split())
    name = "".join(filter(str.isprintable, name))
    has_only_one_track = data[header + 8 : header + 10] == b"\x00\x00"
    if _NO_TITLE.fullmatch(name) or (name in part_names and not has_only_one_track):
        return {}
    return {"title": name}


def _leading_name(data: bytes, position: int) -> bytes:
    """The name among the events that come before the track's first note or controller."""
    while True:
        _, position = _variable_length(data, position)
        status, kind = data[position : position + 2].ljust(2, b"\x00")
        if status != _META and status not in _EXCLUSIVE:
            return b""
        length, position = _variable_length(data, position + (2 if status == _META else 1))
        if (status, kind) == (_META, _NAME):
            return data[position : position + min(length, 500)].rstrip(b"\x00")
        if (status, kind) == (_META, 0x2F):
            return b""
        position += length


def _variable_length(data: bytes, position: int) -> tuple[int, int]:
    """A number of seven bits to the byte, and the position after it."""
    value = 0
    for byte in data[position : position + 4]:
        value, position = value << 7 | byte & 0x7F, position + 1
        if byte < 0x80:
            break
    return value, position
