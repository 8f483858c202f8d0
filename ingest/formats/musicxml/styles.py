"""Where the notes of a MusicXML part are not what sounds: drums, slashes and repeat signs."""

import re
from collections import defaultdict
from dataclasses import dataclass

from ingest.building.draft import Draft, Time
from ingest.building.repeats import Repeat
from ingest.building.timeline import Timeline
from ingest.building.values import SLASH_HEAD, SLASHES, UNPITCHED, dotted
from ingest.files.text import whole
from ingest.files.xml import Element, text_at
from ingest.formats.musicxml.attributes import Attributes, count_in
from ingest.notation.rhythm import NOTE_TYPES
from scoregraph.model.meter import Meter

_DRUM_NAME = re.compile(r"(?i)drum(?!\.timpani)|perc|schlag|batteri|snare|cymbal")
_NAMES = ("part-name", "instrument-name", "instrument-sound")
_MOST_BEATS = 64


@dataclass
class _Running:
    """A repeat sign that has started, and holds from `position` in the current measure."""

    first_bar: int
    measures: int
    beat: Time
    position: Time
    excepted: set[int]


class Styles:
    """The clefs and `<measure-style>`s that hold on each staff of one part."""

    def __init__(
        self, draft: Draft, part: int, attributes: Attributes, listed: Element | None
    ) -> None:
        """`listed` is the part's `<score-part>`."""
        self.repeats: list[Repeat] = []
        self._draft, self._part, self._attributes = draft, part, attributes
        self._drums = {} if listed is None else _drum_instruments(listed)
        self._drum_clefs: dict[int, Timeline[bool]] = defaultdict(lambda: Timeline(False))
        self._pitched_staves: set[int] = set()
        """Those that have had a pitched note."""
        self._slashes: dict[int, Timeline[set[int] | None]] = defaultdict(lambda: Timeline(None))
        """By staff: where slashes stand, the voices that keep their notes."""
        self._running: dict[int, _Running] = {}

    def read(self, attributes: Element, bar: int, position: Time) -> None:
        """Take the clefs and styles of an `<attributes>`."""
        for clef in attributes.iterfind("clef"):
            staff = count_in(clef.get("number"))
            # In the midst of a violin's part, such a clef is a slip or a drawing.
            is_melodic = staff in self._pitched_staves and set(self._drums.values()) == {False}
            is_drums = text_at(clef, "sign") == "percussion" and not is_melodic
            if is_drums or staff in self._drum_clefs:
                self._drum_clefs[staff].set(bar, position, is_drums)
        for style in attributes.iterfind("measure-style"):
            number = style.get("number")
            staves = [count_in(number)] if number else range(1, self._attributes.staves + 1)
            for sign in style.iterchildren("slash", "measure-repeat", "beat-repeat"):
                for staff in staves:
                    self._style(sign, staff, bar, position)

    def why_no_pitch(
        self, parts: dict[str, Element], staff: int, voice: int, bar: int, position: Time
    ) -> str:
        """The warning for a `<note>` with these children, if its `<pitch>` does not sound."""
        head = parts.get("notehead")
        if head is not None and SLASH_HEAD.match(head.get("smufl") or (head.text or "").strip()):
            return SLASHES
        excepted = self._slashes[staff].at(bar, position) if staff in self._slashes else None
        if excepted is not None and voice not in excepted:
            return SLASHES
        if staff in self._drum_clefs and self._drum_clefs[staff].at(bar, position):
            return UNPITCHED
        instrument = parts["instrument"].get("id") if "instrument" in parts else None
        if self._drums.get(instrument):
            return UNPITCHED
        self._pitched_staves.add(staff)
        if staff in self._running and voice not in self._running[staff].excepted:
            # The file has the repeated notes itself, or the sign has ended without a word.
            del self._running[staff]
        return ""

    def end_measure(self, bar: int) -> None:
        """Note what the signs that go on stand for in this measure."""
        for staff, running in self._running.items():
            self._repeat(running, staff, bar, self._quarters(self._meter(staff).quarters))
            running.position = 0

    def _style(self, sign: Element, staff: int, bar: int, position: Time) -> None:
        excepted = {count_in(voice.text) for voice in sign.iterfind("except-voice")}
        starts = sign.get("type") != "stop"
        if sign.tag == "slash":
            self._slashes[staff].set(bar, position, excepted if starts else None)
            return
        measures = count_in(sign.text) if sign.tag == "measure-repeat" else 0
        running = self._running.get(staff)
        if running and (starts or bool(running.measures) == bool(measures)):
            del self._running[staff]
            if position > running.position or (bar == running.first_bar and not starts):
                self._repeat(running, staff, bar, position)
        if starts:
            value = NOTE_TYPES.get(text_at(sign, "slash-type"))
            beat = value and dotted(value, len(sign.findall("slash-dot")))
            length = self._quarters(beat or self._meter(staff).beat_quarters)
            self._running[staff] = _Running(bar, measures, length, position, excepted)

    def _repeat(self, running: _Running, staff: int, bar: int, until: Time) -> None:
        place = (self._part, staff)
        if running.measures:
            self.repeats.append(Repeat(bar, place, running.measures))
            return
        for count in range(min((until - running.position) // running.beat, _MOST_BEATS)):
            position = running.position + count * running.beat
            self.repeats.append(Repeat(bar, place, 0, position, running.beat))

    def _meter(self, staff: int) -> Meter:
        return self._attributes.meter(staff) or Meter()

    def _quarters(self, quarters: Time) -> Time:
        return whole(quarters * self._draft.units_per_quarter)


def _drum_instruments(listed: Element) -> dict[str | None, bool]:
    """Whether each instrument that has MIDI settings is a drum. `None` stands for all."""
    drums: dict[str | None, bool] = {}
    names = " ".join(name.text or "" for name in listed.iter(*_NAMES))
    for midi in listed.iterfind("midi-instrument"):
        # Some programs give the tenth part the drums' channel, whatever it is.
        on_drum_channel = text_at(midi, "midi-channel") == "10" and _DRUM_NAME.search(names)
        drums[midi.get("id")] = bool(on_drum_channel) or midi.find("midi-unpitched") is not None
    if drums:
        drums[None] = all(drums.values())
    return drums
