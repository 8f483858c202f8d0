"""The lines of a match file that partitura can safely be given.

It passes over an unreadable line in silence, and one absurd number makes it fail or run for ever.
"""

import re
from typing import Any

from ingest.building.rows import in_lines
from ingest.building.values import MAX_METER_TERM
from scoregraph.errors import InputError

_NOTE_LINE = re.compile(r"snote\(|[a-z_]+-note\(")
_SIGNATURE_LINE = re.compile(r"(scoreprop|meta|info)\((key|time)Signature")
_LONG_NUMBER = re.compile(r"(?<![\w.])\d{10}")
_BAD_VOICE = re.compile(r"v\d+[./]|v\d{7}")
_NEEDED = {
    "midiClockUnits": r"^info\(midiClockUnits, *[1-9][\d.]*\)",
    "midiClockRate": r"^info\(midiClockRate, *[1-9][\d.]*\)",
    "time signature": r"^(scoreprop|meta|info)\(timeSignature",
    "note of the score": r"^snote\(",
}
_MAX_BEATS = 100_000
_MAX_WHOLES = 100


def usable_lines(text: str) -> tuple[str, list[str]]:
    """The text without the notes and signatures that cannot be read, and a warning for them."""
    from partitura.io import importmatch

    lines = text.split("\n")
    try:
        version = importmatch.get_version(lines[0])
    except Exception:
        raise InputError("line 1: the version of the match format cannot be read.") from None
    readers = importmatch.FROM_MATCHLINE_METHODSV1
    if version.major < 1:
        readers = importmatch.FROM_MATCHLINE_METHODSV0
    kept, bad = [], []
    for number, line in enumerate(lines, 1):
        is_checked = _NOTE_LINE.match(line) or _SIGNATURE_LINE.match(line)
        if is_checked and (
            _LONG_NUMBER.search(line)
            or not _makes_sense(importmatch.parse_matchline(line, readers, version))
        ):
            bad.append(number)
        else:
            kept.append(line)
    warnings = [f"Lines that cannot be read are left out ({in_lines(bad)})."] if bad else []
    usable = "\n".join(kept)
    for what, pattern in _NEEDED.items():
        if not re.search(pattern, usable, re.MULTILINE):
            raise InputError(f"the match file has no {what} that can be read.")
    return usable, warnings


def _makes_sense(line: Any) -> bool:
    if line is None:
        return False
    if getattr(line, "Attribute", "") == "timeSignature":
        terms = (line.Value.numerator, line.Value.denominator)
        return all(0 < term <= MAX_METER_TERM for term in terms)
    if (played := getattr(line, "note", None)) and not _can_be_played(played):
        return False
    return not hasattr(line, "snote") or _can_be_written(line.snote)


def _can_be_played(note: Any) -> bool:
    in_range = 0 <= note.MidiPitch <= 127 and 0 <= note.Velocity <= 127
    return bool(in_range and 0 <= note.Onset <= note.Offset)


def _can_be_written(note: Any) -> bool:
    for time in (note.Offset, note.Duration):
        if not time.denominator or time.numerator > _MAX_WHOLES * time.denominator:
            return False
    if any(map(_BAD_VOICE.match, note.ScoreAttributesList)):
        return False
    is_timed = -_MAX_BEATS < note.OnsetInBeats <= note.OffsetInBeats < _MAX_BEATS
    return bool(is_timed and 1 <= note.Beat <= 100 and note.Octave is not None)
