"""The notes and rests of a voice, which MEI calls a `<layer>`, in time."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import takewhile

from lxml import etree

from ingest.building.barlines import Barline
from ingest.building.draft import Draft, GraceCounter, Sign
from ingest.building.repeats import Repeat
from ingest.building.values import BAD_VALUE, MAX_PLACE
from ingest.files.text import number
from ingest.files.xml import Element
from ingest.formats.mei.definitions import StaffState, clef_of
from ingest.formats.mei.notes import NoteReader
from ingest.formats.mei.spaces import Extent, Gap, Item
from ingest.formats.mei.tuplets import Spans, attribute_ratios, ratio_of
from ingest.formats.mei.vocabulary import EVENTS, repeated_measures, value_quarters
from scoregraph.elements import XML_ID
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter

_CONTAINERS = ("beam", "bTrem", "fTrem", "tuplet", "graceGrp", "ligature")
_HAS_TUPLET_ATTRIBUTES = etree.XPath("boolean(.//@tuplet)")


class VoiceReader:
    """Reads the layers of one movement."""

    def __init__(self, draft: Draft, ids: Mapping[str, Element], spans: list[Element]) -> None:
        self.spans, self.notes = Spans(spans, ids), NoteReader(draft)
        self.bar_rests: list[Sign] = []
        """The rests of whole measures. No measure has counted their time."""
        self.repeats: list[Repeat] = []
        self.barlines: list[Barline] = []
        self.seen: set[Element] = set()
        """The notes that have been read, or left out with a warning."""
        self._draft, self._graces, self._now = draft, GraceCounter(), Fraction(0)
        self._repeated_until: dict[tuple[int, int, int], int] = {}
        """By voice, the measure after those that its latest repeat sign stands for."""

    def read(
        self,
        layer: Element,
        bar: int,
        meter: Meter,
        staff: StaffState,
        place: int,
        staves: Mapping[str, StaffState],
    ) -> Extent:
        """`place` is the layer's position in its staff. A bad element costs only itself."""
        name = layer.get("n", "")
        self._voice = int(name) if name.isdecimal() and int(name) <= MAX_PLACE else place
        self._layer, self._bar, self._meter, self._staff = layer, bar, meter, staff
        self._now, first = Fraction(0), len(self._draft.heads)
        self._value = self._default_value = staff.default(str(self._voice), "dur")
        self._gaps: list[Gap] = []
        self._latest = Fraction(0)
        """The length of the latest note or rest."""
        self._ratios: dict[Element, Fraction] = {}
        self.notes.start_layer(staff, staves, 4)
        try:
            self.notes.start_layer(staff, staves, int(staff.default(str(self._voice), "oct") or 4))
            self._prepare(layer)
        except BAD_VALUE:
            self._draft.remark("A default or a tuplet that cannot be read is left out", bar)
        if self._is_bar_rest(layer):
            self.bar_rests.append(self.notes.rest(layer[0], self._here(), Fraction(4)))
        else:
            self._walk(layer, Fraction(1), grace=False)
        self._draft.reach(bar, self._now)
        heads = self._draft.heads[first:]
        last = next((head for head in reversed(heads) if head.duration), None)
        # Grace notes that nothing follows end the note before them.
        for head in (head for head in heads if not head.duration):
            if last and head.position == self._now == last.position + last.duration:
                head.position, head.grace_order = last.position, -head.grace_order
        return Extent(self._now, self._gaps)

    def _prepare(self, layer: Element) -> None:
        staff, name = self._staff, str(self._voice)
        self.spans.start_layer(layer, (staff.part, staff.staff, self._voice), self._meter)
        if _HAS_TUPLET_ATTRIBUTES(layer):
            count, time = staff.default(name, "num"), staff.default(name, "numbase")
            default = abs(Fraction(int(time), int(count))) if count and time else None
            events = [
                event
                for event in layer.iter(*EVENTS)
                if next(event.iterancestors("chord", "graceGrp"), None) is None
                and not any(inner.get("grace") for inner in event.iter())
            ]
            values = {event: self._duration(event) for event in events}
            self._ratios = attribute_ratios(events, values.__getitem__, default)
            self._value = self._default_value

    def _is_bar_rest(self, layer: Element) -> bool:
        if len(layer) != 1 or layer[0].tag != "rest":
            return False
        return layer[0].get("dur") == "1" and not layer[0].get("dots") and not len(layer[0])

    def _walk(self, parent: Element, scale: Fraction, *, grace: bool) -> None:
        for element in parent:
            try:
                self._element(element, scale, grace=grace)
            except BAD_VALUE:
                self._draft.remark(f"A <{element.tag}> that cannot be read is left out", self._bar)
                self.seen.update(element.iter("note"))

    def _element(self, element: Element, scale: Fraction, *, grace: bool) -> None:
        tag = element.tag
        if tag == "space" and not element.get("dur") and not self._default_value:
            self._space(element, scale)
        elif tag in EVENTS:
            heads, signs = len(self._draft.heads), len(self._draft.signs)
            start = self._now
            self._event(element, scale, grace=grace)
            if self._gaps:
                self._follow_gap(
                    element, start, [*self._draft.heads[heads:], *self._draft.signs[signs:]]
                )
        elif tag in _CONTAINERS:
            first = len(self._draft.heads)
            ratio = ratio_of(element) if tag == "tuplet" else Fraction(1)
            if tag == "fTrem":
                # Each of its two chords is written with the length of the whole tremolo.
                ratio = Fraction(1, 2)
            self._walk(element, scale * ratio, grace=grace or tag == "graceGrp")
            if tag == "fTrem" and len(self._draft.heads) > first:
                self._draft.heads[first].opens_tremolo = True
        elif tag == "mRest":
            self.bar_rests.append(self.notes.rest(element, self._here(), self._meter.quarters))
        else:
            self._sign(element)

    def _sign(self, sign: Element) -> None:
        tag, meter = sign.tag, self._meter
        if tag == "keySig":
            self._staff.has_own_key |= self._staff.take_key(sign, self._draft, self._bar)
        elif tag == "clef" and (shape := sign.get("shape")):
            self._staff.take_clef(shape, self._bar, self._now)
            if self._staff.staff == 1:
                self._draft.note_clef(self._staff.part, *clef_of(sign))
        elif tag == "barLine":
            self._barline(sign.get("form") or sign.get("rend", ""))
        elif tag == "beatRpt":
            # `beatdef` counts in the meter's lower number.
            beats = abs(number(sign.get("beatdef", "0"))) * 4 / meter.denominator
            self._repeat_time(beats or meter.beat_quarters)
        elif tag == "halfmRpt":
            values = (
                value_quarters(name, int(sign.get("dots", 0)))
                for name in sign.get("dur", "").split()
            )
            self._repeat_time(sum(values, Fraction(0)) or meter.quarters / 2)
        elif count := repeated_measures(sign):
            self._repeat_measures(count)

    def _barline(self, form: str) -> None:
        if form.startswith("rpt"):
            line = Barline(self._bar, self._now, form != "rptstart", form != "rptend")
            self.barlines.append(line)
            if self._gaps:
                self._gaps[-1].following.append(line)

    def _here(self) -> Sign:
        return Sign(
            "rest", self._bar, self._now, (self._staff.part, self._staff.staff, self._voice)
        )

    def _space(self, space: Element, scale: Fraction) -> None:
        """One without a note value may still say how long it is played."""
        played, ticks = space.get("dur.ges", ""), self._staff.default("", "ppq")
        pulses = space.get("dur.ppq") or (played[:-1] if played.endswith("p") else "")
        if pulses and ticks:
            self._now += abs(number(pulses) / number(ticks))
        elif played.isdecimal():
            self._now += value_quarters(played, int(space.get("dots.ges", 0))) * scale
        else:
            holder = next(space.iterancestors("beam"), None)
            starts_beam = holder is not None and all(
                not e.get("dur") for e in space.itersiblings(preceding=True)
            )
            beside = Fraction(0) if starts_beam else self._latest
            self._gaps.append(Gap(space, scale, self._now, beside, holder is not None))

    def _follow_gap(self, event: Element, start: Fraction, items: list[Item]) -> None:
        names = {name for e in event.iter("note", event.tag) if (name := e.get(XML_ID))}
        places = self.notes.places
        self._gaps[-1].following += [*items, *(places[name] for name in names if name in places)]
        self._gaps[-1].names |= dict.fromkeys(names, start)
        for gap in takewhile(lambda gap: not gap.beside, reversed(self._gaps)):
            gap.beside = self._now - start

    def _repeat_time(self, length: Fraction) -> None:
        place = (self._staff.part, self._staff.staff)
        self.repeats.append(Repeat(self._bar, place, 0, self._now, length, self._voice))
        if self._gaps:
            self._gaps[-1].following.append(self.repeats[-1])
        self._now += length

    def _repeat_measures(self, count: int) -> None:
        """The only layer of a staff speaks for all its voices."""
        place, bars = self._here().place, range(self._bar, self._bar + count)
        # A sign for several measures may stand again in each of them.
        if self._bar >= self._repeated_until.get(place, 0):
            self._repeated_until[place] = bars.stop
            staff = self._layer.getparent()
            voice = None if staff is None or len(staff.findall("layer")) == 1 else self._voice
            self.repeats += [Repeat(bar, place[:2], count, voice=voice) for bar in bars]

    def _duration(self, element: Element) -> Fraction:
        """A chord's value and dots may stand on the chord or on its notes."""
        notes = list(element.iter("note")) if element.tag == "chord" else []
        timed = next((e for e in (element, *notes) if e.get("dur")), element)
        self._value = timed.get("dur") or self._value or "4"
        dots = _dots(element)
        if dots is None:
            dots = max(
                (_dots(n) or 0 for n in notes if n.get("dur") in (None, self._value)), default=0
            )
        try:
            return value_quarters(self._value, dots)
        except InputError:
            self._value = None
            raise

    def _event(self, element: Element, scale: Fraction, *, grace: bool) -> None:
        notes, first = list(element.iter("note")), len(self._draft.heads)
        self.seen.update(notes)
        if (ratio := self._tuplet_ratio(element)) != 1:
            scale *= ratio
        if grace or any(e.get("grace") for e in (element, *notes)):
            scale = Fraction(0)
        duration, here = self._duration(element), self._here()
        if scale != 1:
            duration *= scale
        if element.tag == "rest":
            self.notes.rest(element, here, duration)
        spot = (self._bar, self._now, self._staff.part, self._voice)
        order = 0 if scale else self._graces.order(spot)
        for note in notes:
            try:
                own = (
                    duration if note is element else self._in_chord(note, element, duration, scale)
                )
                self.notes.note(note, element, here, own, order)
            except BAD_VALUE:
                self._draft.remark("A <note> that cannot be read is left out", self._bar)
        if element.tag == "chord":
            self.notes.sing(element, first)
        self._now += duration
        self._latest = duration or self._latest

    def _in_chord(
        self, note: Element, chord: Element, length: Fraction, scale: Fraction
    ) -> Fraction:
        """The length of a note in a chord. One that repeats the chord's value has its dots too."""
        value, dots = note.get("dur"), _dots(note)
        if dots is None and value in (None, chord.get("dur")):
            return length
        return value_quarters(value or self._value or "4", dots or 0) * scale

    def _tuplet_ratio(self, event: Element) -> Fraction | int:
        """One tuplet may be given in several ways, of which the most exact counts."""
        spans = self.spans.around(event, self._now)
        if not spans and event not in self._ratios and not event.get("numbase"):
            return 1
        if next(event.iterancestors("tuplet"), None) is not None:
            return 1
        if counted := [span for span in spans if span.get("num")]:
            return math.prod(map(ratio_of, counted))
        return ratio_of(event) if event.get("numbase") else self._ratios.get(event, 1)


def _dots(element: Element) -> int | None:
    """`None` if it says nothing of dots."""
    text = element.get("dots")
    return int(text) if text else len(list(element.iterchildren("dot"))) or None
