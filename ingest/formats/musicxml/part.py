"""One part of a MusicXML score, measure by measure."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from ingest.building.barlines import Barline, ending_name
from ingest.building.directions import END_OF_BAR
from ingest.building.draft import Draft, GraceCounter, Head, Sign, Time
from ingest.building.labels import Anchor, FileLabel
from ingest.building.signatures import Signatures
from ingest.building.stated import ALTERNATIVE_SYMBOLS, BAD_FIGURES, StatedFigures, StatedSymbol
from ingest.building.values import BAD_VALUE, UNPITCHED
from ingest.building.verses import Verses
from ingest.files.text import number, whole
from ingest.files.xml import Element, text_at
from ingest.formats.musicxml.attachments import read_attachments
from ingest.formats.musicxml.attributes import Attributes, count_in
from ingest.formats.musicxml.directions import read_barline_signs, read_direction, read_sound
from ingest.formats.musicxml.labels import direction_label, grouping_label, harmony_label
from ingest.formats.musicxml.note_values import has_value_of, printed_duration, text_in
from ingest.formats.musicxml.stated import figure_rows, harmony_symbol, is_derived
from ingest.formats.musicxml.styles import Styles
from scoregraph.errors import InputError
from scoregraph.theory.pitch import midi_of, tpc_of


@lru_cache(maxsize=4096)
def _pitch(step: str, alter: str, octave: str) -> tuple[int, int, bool]:
    """MIDI number, place on the line of fifths, and whether a microtone was rounded."""
    exact = number(alter.strip())
    tpc = tpc_of(step.strip(), int(exact))
    return midi_of(tpc, int(octave)), tpc, exact.denominator != 1


@lru_cache(maxsize=4096)
def _duration(text: str | None, division: Time) -> Time:
    if text is None:
        raise InputError("the duration is missing.")
    return whole(number(text.strip()) * division)


class PartReader:
    """Puts the notes, signs and labels of one part into a draft."""

    def __init__(
        self, draft: Draft, listed: Element | None, signatures: Signatures, *, cues_sound: bool
    ) -> None:
        """Adds a part to the draft. `listed` is its `<score-part>`."""
        part = len(draft.parts)
        draft.parts.append("" if listed is None else text_at(listed, "part-name"))
        self.attributes = Attributes(draft, part, signatures)
        self.styles = Styles(draft, part, self.attributes, listed)
        self.barlines: list[Barline] = []
        self.bar_rests: list[Sign] = []
        """The whole rests that are alone in their voice. No measure has counted their time."""
        self._draft, self._part, self._cues_sound = draft, part, cues_sound
        self._ending, self._opens_repeat = "", False
        self._lone_rest: Sign | None = None
        self._graces, self._verses = GraceCounter(), Verses()
        self._bar = 0
        self._now: Time = 0
        self._chord_start: Time = 0
        self._chord: tuple[dict[str, Element], Time] = ({}, 0)
        """The children and the duration of the latest chord's first note."""
        self._exact_times: dict[Time, Time] = {}
        self._written: Time = 0
        self._trailing: list[Head] = []
        self._latest_start: Time | None = None
        self._figured_note: Element | None = None
        """The next note, if figures stand before it."""
        self._figure_delays: dict[bool, Time] = {}
        """How much of that note the score's own figures have filled, and the derived ones."""

    def read_measure(self, index: int, content: Element) -> None:
        """An element that cannot be read costs only itself."""
        draft, bar, rests = self._draft, self._draft.bar(index), len(self.bar_rests)
        self._bar, self._now, self._chord_start = index, 0, 0
        self._written, self._exact_times, self._figured_note = 0, {0: 0}, None
        bar.ending = bar.ending or self._ending
        bar.repeat_start, self._opens_repeat = bar.repeat_start or self._opens_repeat, False
        furthest: Time = 0
        if (early := self.attributes.early_attributes(content, index)) is not None:
            self.attributes.read(early, index, at_start=True)
        for element in content:
            if element.tag == "attributes":
                if element is not early:
                    self.attributes.read(element, index, at_start=not self._now)
                self.styles.read(element, index, self._now)
                continue
            try:
                self._element(element)
            except BAD_VALUE:
                draft.remark(f"A <{element.tag}> that cannot be read is left out", index)
            if self._now > furthest and self._lone_rest is None:
                furthest = self._now
        self._end_voice()
        if not furthest and rests == len(self.bar_rests):
            self._anchor(content, 1)
        draft.reach(index, furthest)
        self.attributes.note_meters(index)
        self.styles.end_measure(index)

    def _element(self, element: Element) -> None:
        tag = element.tag
        if tag == "note":
            self._note(element)
        elif tag == "backup":
            self._move(-self._duration(element.findtext("duration")))
        elif tag == "forward":
            self._lone_rest = None
            self._move(self._duration(element.findtext("duration")))
        elif tag == "barline":
            self._barline(element)
        elif tag == "direction":
            self._direction(element)
        elif tag == "sound":
            read_sound(self._draft, element, self._bar, self._position(element))
        elif tag == "harmony":
            self._harmony(element)
        elif tag == "grouping":
            self._label(grouping_label(element), element)
        elif tag == "figured-bass":
            self._figured_bass(element)
        elif len(element) and next(element.iter("note"), None) is not None:
            self._draft.remark(f"Notes inside <{tag}> are left out", self._bar)

    def _end_voice(self) -> None:
        """Grace notes that nothing follows end the note before them."""
        if self._lone_rest is not None:
            self.bar_rests.append(self._lone_rest)
            self._lone_rest = None
        if self._latest_start is not None:
            for head in self._trailing:
                head.position, head.grace_order = self._latest_start, -head.grace_order
        self._trailing, self._latest_start = [], None

    def _duration(self, text: str | None) -> Time:
        return _duration(text, self.attributes.division)

    def _move(self, step: Time) -> None:
        """The file counts in rounded durations, so its own time is kept beside the true one."""
        self._end_voice()
        self._figured_note = None
        if self._written + step not in self._exact_times:
            # Some programs round the notes of a tuplet, but not the way back over it.
            origins = (own for own, true in self._exact_times.items() if true == self._now + step)
            step = next(origins, self._written + step) - self._written
        if self._written + step < 0:
            if self._written + step < -self._draft.units_per_quarter / 50:
                self._draft.remark("A <backup> goes past the barline and stops there", self._bar)
            step = -self._written
        self._written += step
        self._now = self._exact_times.get(self._written, self._written)

    def _note(self, note: Element) -> None:
        draft = self._draft
        parts = {child.tag: child for child in note}
        in_chord, grace = "chord" in parts, "grace" in parts
        if in_chord and not ("voice" in parts and "staff" in parts):
            # Sibelius names the voice and the staff of a chord only once.
            first = self._chord[0]
            parts = {tag: first[tag] for tag in ("voice", "staff") if tag in first} | parts
        written, duration = (0, 0) if grace else self._durations_of(parts)
        place = (self._part, count_in(text_in(parts, "staff")), count_in(text_in(parts, "voice")))
        if not in_chord:
            self._anchor(note, place[1])
            self._chord_start, self._chord, self._lone_rest = self._now, (parts, duration), None
            self._now += duration
            if duration:
                self._figured_note = None
            self._written += written
            self._exact_times.setdefault(self._written, self._now)
        start = self._chord_start
        if duration:
            self._trailing, self._latest_start = [], start if "pitch" in parts else None
        if "rest" in parts:
            self._rest(note, parts, Sign("rest", self._bar, start, place, duration=duration))
            return
        if warning := self._why_left_out(parts, place):
            draft.remark(warning, self._bar)
            return
        spelling = {child.tag: child.text or "" for child in parts["pitch"]}
        step, octave = spelling.get("step", ""), spelling.get("octave", "")
        midi, tpc, rounded = _pitch(step, spelling.get("alter") or "0", octave)
        if rounded:
            draft.remark("Microtones are rounded towards their natural note", self._bar)
        if self.attributes.transpositions:
            semitones, fifths = self.attributes.transposition(place[1])
            midi, tpc = midi + semitones, tpc + fifths
        head = Head(self._bar, start, duration, midi, tpc, *place, source=note)
        draft.heads.append(head)
        if not duration:
            self._trailing.append(head)
            head.grace_order = self._graces.order((self._bar, start, place[2]), in_chord=in_chord)
        if "tie" in parts or "notations" in parts or "lyric" in parts:
            read_attachments(note, draft, self._verses)

    def _why_left_out(self, parts: dict[str, Element], place: tuple[int, int, int]) -> str:
        if "pitch" not in parts:
            return UNPITCHED
        if "cue" in parts and not self._cues_sound:
            return "Cue notes, which are silent, are left out"
        return self.styles.why_no_pitch(parts, place[1], place[2], self._bar, self._chord_start)

    def _durations_of(self, parts: dict[str, Element]) -> tuple[Time, Time]:
        """As the file counts it, and as it is."""
        first, length = self._chord
        if "chord" in parts and length and has_value_of(first, parts):
            # Sibelius counts the dots of a chord only in its first note's `<duration>`.
            return length, length
        written = duration = self._written_duration(parts)
        if "time-modification" in parts:
            duration = self._tuplet_duration(parts, written)
        if duration < 0:
            what = "A negative duration is replaced by the note's printed value"
            self._draft.remark(what, self._bar)
            duration = printed_duration(parts, self._draft.units_per_quarter) or 0
        return written, duration

    def _rest(self, note: Element, parts: dict[str, Element], rest: Sign) -> None:
        if not rest.position and rest.duration and "dot" not in parts:
            value = text_in(parts, "type")
            if value in (None, "whole") or parts["rest"].get("measure") == "yes":
                # Any other length is that of a measure which is longer or shorter on purpose.
                meter = self.attributes.meter(rest.place[1])
                usual = (4, meter.quarters) if meter else ()
                if Fraction(rest.duration, self._draft.units_per_quarter) in usual:
                    self._lone_rest = rest
        if note.get("print-object") != "no":
            self._draft.signs.append(rest)
            if note.find("notations/fermata") is not None:
                self._draft.signs.append(Sign("fermata", self._bar, rest.position, rest.place))

    def _written_duration(self, parts: dict[str, Element]) -> Time:
        try:
            return _duration(text_in(parts, "duration"), self.attributes.division)
        except InputError:
            if (printed := printed_duration(parts, self._draft.units_per_quarter)) is None:
                raise
        self._draft.remark("A missing duration is replaced by the note's printed value", self._bar)
        return printed

    def _tuplet_duration(self, parts: dict[str, Element], written: Time) -> Time:
        """The exact value, where the file's divisions could only come near it."""
        exact, step = (
            printed_duration(parts, self._draft.units_per_quarter) or written,
            self.attributes.division,
        )
        return exact if written > 4 * step and -step <= exact - written <= step else written

    def _barline(self, barline: Element) -> None:
        bar, location, before = self._draft.bar(self._bar), barline.get("location"), self._ending
        for ending in barline.iterfind("ending"):
            name = ending_name(ending.get("number", "")) or ending_name(ending.text or "")
            bar.ending = name if ending.get("type") == "start" else bar.ending or name
            self._ending = name if ending.get("type") == "start" else ""
        directions = {repeat.get("direction") for repeat in barline.iterfind("repeat")}
        ends, starts = "backward" in directions, bool(directions - {"backward"})
        counts = (repeat.get("times", "") for repeat in barline.iterfind("repeat"))
        times = next((int(count[:9]) for count in counts if count.isdecimal()), 2)
        # The voice that comes last may stop short of the barline.
        position = {"left": 0, "middle": self._now}.get(location or "", END_OF_BAR)
        read_barline_signs(self._draft, barline, self._bar, position)
        if location == "middle":
            endings = (before, self._ending) if before != self._ending else None
            if directions or endings:
                self.barlines.append(Barline(self._bar, self._now, ends, starts, endings, times))
            return
        # A sign that faces away from its measure belongs to the one beside it.
        if ends and location == "left" and self._bar and not self._now:
            closed = self._draft.bars[self._bar - 1]
        else:
            closed = bar
        closed.repeat_end |= ends
        if ends and times != 2:
            closed.times = times
        if starts and location != "left" and self._now:
            self._opens_repeat = True
        else:
            bar.repeat_start |= starts

    def _position(self, element: Element) -> Time:
        offset = element.findtext("offset") or element.findtext("feature[@type='offset']")
        return max(self._now + (self._duration(offset) if offset else 0), 0)

    def _direction(self, direction: Element) -> None:
        if label := direction_label(direction):
            self._label(label, direction)
        else:
            read_direction(self._draft, direction, self._bar, self._position(direction))
        for sign in direction.iterfind("direction-type/dynamics/*"):
            text = (sign.text or "").strip() if sign.tag == "other-dynamics" else sign.tag
            place = (self._part, count_in(direction.findtext("staff")), 1)
            self._draft.signs.append(
                Sign("dynamic", self._bar, self._position(direction), place, text)
            )

    def _harmony(self, harmony: Element) -> None:
        label = harmony_label(harmony, self.attributes.key)
        if label:
            self._label(label, harmony)
        elif harmony.get("type") == "alternate":
            self._draft.remark(ALTERNATIVE_SYMBOLS, self._bar)
        elif text := harmony_symbol(harmony):
            staff = count_in(harmony.findtext("staff"))
            symbol = StatedSymbol(
                bar=self._bar, position=self._position(harmony), place=(self._part, staff),
                derived=is_derived(harmony), source=harmony, text=text,
                transposition=self.attributes.transposition(staff)[1],
            )  # fmt: skip
            self._draft.stated.append(symbol)

    def _figured_bass(self, element: Element) -> None:
        """It stands at the next note, after the durations of the stacks before it there."""
        derived, written = is_derived(element), element.findtext("duration")
        if self._figured_note is None:
            self._figured_note, self._figure_delays = (
                next(element.itersiblings("note"), element),
                {},
            )
        delay = self._figure_delays.get(derived, 0)
        length = max(self._duration(written), 0) if written else 0
        self._figure_delays[derived] = delay + length
        try:
            rows = figure_rows(element)
        except InputError:
            rows = ()
            self._draft.remark(BAD_FIGURES, self._bar)
        stack = StatedFigures(
            bar=self._bar, position=self._now + delay, derived=derived, source=element, rows=rows,
            place=(self._part, count_in(self._figured_note.findtext("staff"))),
            line_length=length if any(row.line for row in rows) else 0,
        )  # fmt: skip
        self._draft.stated.append(stack)

    def _label(self, label: FileLabel | None, element: Element) -> None:
        if label:
            placed = replace(label, place=(self._part, count_in(element.findtext("staff"))))
            self._draft.labels.append((self._bar, self._position(element), placed))

    def _anchor(self, element: Element, staff: int) -> None:
        place, unit = (self._part, staff), self.attributes.division
        self._draft.anchors.append(Anchor(self._bar, self._now, place, element, unit))
