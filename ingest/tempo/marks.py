"""The marks that may state a tempo, in the first measures of each format."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from ingest.building.values import dotted
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.abc.text import plain_text
from ingest.notation.rhythm import NOTE_TYPES
from scoregraph.errors import InputError

OPENING_MEASURES = 4

_MUSESCORE_SIGNS = {
    "metNoteHalfUp": " half", "metNoteQuarterUp": "♩", "metNote8thUp": "♪",
    "metAugmentationDot": ".",
}  # fmt: skip
_ABC_TEMPO = re.compile(r"(?m)^[ \t]*Q:([^%\n]{,200})|\[Q:([^\]\n]{,200})")
_ABC_BEATS = re.compile(r"((?:\d++/\d++\s*)+)=\s*(\d+)")


@dataclass(frozen=True)
class Mark:
    """Its numbers are quarters a minute, and 0 where it has none."""

    measure: int
    """The position of its measure."""
    text: str = ""
    metronome: float = 0
    playback: float = 0
    """What the file tells a program to play."""


def _value(text: str | None) -> float:
    """The first number in a text such as `c. 60-66`, or 0."""
    with suppress(InputError):
        if found := re.search(r"\d+(/\d+|\.\d+)?", text or ""):
            return float(number(found[0]))
    return 0


def musicxml_marks(root: Element) -> Iterator[Mark]:
    """Of a partwise or a timewise score."""
    for holder in root.findall("part") or [root]:
        for position, measure in enumerate(holder.findall("measure")[:OPENING_MEASURES]):
            for sound in measure.iter("sound"):
                yield Mark(position, playback=_value(sound.get("tempo")))
            for direction in measure.iter("direction"):
                words = " ".join(words.text or "" for words in direction.iter("words"))
                yield Mark(position, words)
            for mark in measure.iter("metronome"):
                if unit := NOTE_TYPES.get(text_at(mark, "beat-unit")):
                    quarters = dotted(unit, len(mark.findall("beat-unit-dot")[:2]))
                    yield Mark(position, metronome=quarters * _value(mark.findtext("per-minute")))


def musescore_marks(root: Element) -> Iterator[Mark]:
    """MuseScore counts quarters a second."""
    for staff in root.iterfind("Score/Staff"):
        for position, measure in enumerate(staff.findall("Measure")[:OPENING_MEASURES]):
            for mark in measure.iter("Tempo", "SystemText", "StaffText"):
                for sign in mark.iter("sym"):
                    sign.text = _MUSESCORE_SIGNS.get(sign.text or "", " ")
                playback = 60 * _value(mark.findtext("tempo"))
                yield Mark(position, text_at(mark, "text"), playback=playback)


def mei_marks(movement: Element) -> Iterator[Mark]:
    """Of a `<score>` or `<parts>` without namespaces."""
    signature = movement.find(".//*[@meter.unit]")
    stated = movement.find(".//meterSig") if signature is None else signature
    beat = "" if stated is None else stated.get("meter.unit") or stated.get("unit")
    if (definition := movement.find(".//scoreDef")) is not None:
        yield mei_mark(definition, 0, beat)
    for position, measure in enumerate(islice(movement.iter("measure"), OPENING_MEASURES)):
        for mark in measure.iter("tempo", "dir"):
            yield mei_mark(mark, position, beat)


def mei_mark(mark: Element, position: int, beat: str | None = None) -> Mark:
    """Without a unit of its own, a metronome mark counts the meter's `beat`."""
    unit = 4 / (_value(mark.get("mm.unit") or beat) or 4)
    quarters = unit * (2 - 0.5 ** _value(mark.get("mm.dots")))
    microseconds = _value(mark.get("midi.mspb"))
    playback = 60e6 / microseconds if microseconds else _value(mark.get("midi.bpm"))
    text = "" if mark.tag == "scoreDef" else text_at(mark, ".")
    return Mark(position, text, quarters * _value(mark.get("mm")), playback)


def kern_marks(movement: str) -> Iterator[Mark]:
    """`*MM` counts quarters, and words stand in `!!!OMD` or in a layout comment."""
    position, has_notes = 0, False
    for line in movement.splitlines():
        if found := re.search(r"(?:^|\t)\*MM([\d.]+)", line):
            yield Mark(position, playback=_value(found[1]))
        elif found := re.search(r"(?:^!!!OMD[^:]*:|!LO:TX:(?:[^\t]*:)?t=|\*MM\[)([^\t]*)", line):
            yield Mark(position, found[1])
        elif line.startswith("="):
            position += has_notes
        elif line and not line.startswith(("!", "*")):
            has_notes = True
        if position == OPENING_MEASURES:
            return


def abc_marks(tune: str) -> Iterator[Mark]:
    """`Q:3/8=60`, `Q:"Adagio"`, and `Q:120` of older files, which counts the notes of `L:`."""
    for found in islice(_ABC_TEMPO.finditer(tune), OPENING_MEASURES):
        before, field = tune[: found.start()], found[1] or found[2] or ""
        music = re.sub(r"(?m)^[ \t]*([A-Za-z]:|%).*", "", before)
        if (position := len(re.findall(r"[A-Ga-gz][^|A-Ga-gz]*\|", music))) >= OPENING_MEASURES:
            return
        rest = re.sub(r'"[^"]*"', "", field)
        if beats := _ABC_BEATS.search(rest):
            rate = 4 * sum(map(_value, beats[1].split())) * _value(beats[2])
        else:
            rate = _abc_unit(tune) * _value(rest.rpartition("=")[2])
        yield Mark(position, plain_text(field.replace(rest.strip(), "") if rate else field), rate)


def _abc_unit(tune: str) -> float:
    """In quarters. Without `L:` it is a sixteenth in meters shorter than 3/4, else an eighth."""
    fields = dict(reversed(re.findall(r"(?m)^[ \t]*([LM]):(.*)", tune)))
    is_short = 0 < _value(fields.get("M")) < 0.75
    return 4 * _value(fields.get("L")) or (0.25 if is_short else 0.5)
