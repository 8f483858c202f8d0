"""One movement of an MEI file, measure by measure."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, takewhile

from ingest.building.bar_rests import fill_bars
from ingest.building.barlines import ending_name, place_barlines
from ingest.building.directions import END_OF_BAR, Direction
from ingest.building.draft import Draft
from ingest.building.labels import Anchor
from ingest.building.local_meters import Spot, fit_local_meters
from ingest.building.meter_groups import MeterChooser, MeterGroup, choose_meters
from ingest.building.overhangs import let_notes_overhang
from ingest.building.repeats import write_out_repeats
from ingest.building.signatures import Signatures
from ingest.building.tremolos import join_tremolos
from ingest.building.values import BAD_VALUE
from ingest.files.xml import Element
from ingest.formats.mei.copies import COPIED
from ingest.formats.mei.definitions import StaffState, Staves, clef_of, meter_of, stamp_position
from ingest.formats.mei.directions import read_direction, read_expansion
from ingest.formats.mei.events import EventReader
from ingest.formats.mei.links import Link, LinkReader
from ingest.formats.mei.pitches import settle_pitches
from ingest.formats.mei.spaces import Extent, Gap, fill_gaps
from ingest.formats.mei.stated import set_line_lengths
from ingest.formats.mei.variants import Omission
from ingest.formats.mei.vocabulary import measure_around, repeated_measures
from ingest.formats.mei.voices import VoiceReader
from scoregraph.elements import XML_ID
from scoregraph.model.meter import Meter

_TIMED = ("note", "rest", "space", "mRest", "mSpace")


class MovementReader:
    """Reads a `<score>` or `<parts>`."""

    def __init__(self, score: Element, ids: Mapping[str, Element]) -> None:
        self._score, self._draft = score, Draft()
        self._staves, self._signatures = Staves(self._draft), Signatures()
        self._voices = VoiceReader(self._draft, ids, list(score.iter("tupletSpan")))
        self._events = EventReader(self._draft, self._staves, self._voices.notes.places)
        self._bar, self._opens_repeat = 0, False
        self._bars: dict[Element, int] = {}
        self._spans: dict[Element, range] = {}
        """The bars of each measure, which may stand for several."""
        self._meters: dict[Spot, Meter] = {}
        self._irregular, self._repeated_until = {0}, 0
        self.gaps: list[Gap] = []
        """The spaces without a note value."""
        self._links: list[Link] = []
        self._chooser: MeterChooser | None = None
        self._unclear: dict[int, MeterGroup] = {}
        self._following = dict(pairwise(score.iter("measure")))

    def read(self, omissions: Sequence[Omission]) -> Draft:
        """Of the `omissions`, those that lie in this movement become warnings."""
        draft = self._draft
        for element in self._score.iter("part", "scoreDef", "staffDef", "measure", "tie", "octave"):
            if element.tag == "part":
                self._bar, self._staves.by_name = 0, {}
            elif element.tag == "measure":
                self._measure(element)
            elif measure_around(element) is not None:
                continue
            elif element.tag.endswith("Def"):
                self._define(element)
            else:
                self._links.append(Link(element, max(self._bar - 1, 0), self._staves.by_name))
        notes = self._voices.notes
        if self._links:
            links = LinkReader(draft, notes.written, notes.places, self._meters)
            for link in self._links:
                links.read(link)
        settle_pitches(draft, notes.written)
        join_tremolos(draft)
        choose_meters(draft, self._unclear)
        fit_local_meters(draft, self._meters)
        let_notes_overhang(draft, self._voices.bar_rests, labels_at_notes=False)
        fill_bars(draft, self._voices.bar_rests, self._irregular)
        set_line_lengths(draft, notes.places)
        write_out_repeats(draft, self._voices.repeats)
        self._signatures.settle(draft)
        for what, measure in omissions:
            if measure is None or measure in self._bars:
                draft.remark(what, 0 if measure is None else self._bars[measure])
        self._remark_unread()
        read_expansion(draft, self._score, self._spans)
        place_barlines(draft, self._voices.barlines)
        return draft

    def take_original_clefs(self, incipit: Element) -> None:
        """An edition's incipit shows the clefs of its source, in place of the modern ones."""
        for definition in reversed(list(incipit.iter("staffDef"))):
            staff = self._staves.by_name.get(definition.get("n", ""))
            if staff and staff.staff == 1 and (clef := clef_of(definition))[0] in ("G", "C", "F"):
                self._draft.clefs.pop(staff.part, None)
                self._draft.note_clef(staff.part, *clef)

    def _define(self, definition: Element) -> None:
        try:
            if definition.tag == "scoreDef":
                self._staves.define_score(definition, self._bar)
                meter = self._staves.common.meter or Meter()
                read_direction(self._draft, definition, self._bar, 0, meter)
            else:
                self._staves.define_staff(definition, self._bar)
        except BAD_VALUE:
            what = f"A value of a <{definition.tag}> that cannot be read is left out"
            self._draft.remark(what, self._bar)

    def _measure(self, measure: Element) -> None:
        draft, index = self._draft, self._bar
        self._bars[measure] = index
        for definition in measure.iter("scoreDef", "staffDef"):
            self._define(definition)
        staves = [
            (staff, self._staves.get(staff.get("n", str(position))))
            for position, staff in enumerate(measure.iterfind("staff"), 1)
        ]
        later = [(state, self._layer_meters(staff, state)) for staff, state in staves]
        bar = draft.bar(index)
        bar.number, bar.meter = measure.get("n", ""), self._expected_meter()
        meter = bar.meter or Meter()
        if measure.get("metcon") == "false":
            self._irregular.add(index)
        self._barlines(measure)
        layers = [
            self._voices.read(layer, index, meter, state, place, self._staves.by_name)
            for staff, state in staves
            for place, layer in enumerate(staff.iterfind("layer"), 1)
        ]
        self.gaps += [gap for layer in layers for gap in layer.gaps]
        if any(layer.inner for layer in layers):
            self._fill_gaps(measure, layers, meter)
        if self._chooser:
            meter = bar.meter = self._chooser.choose(Fraction(bar.length))
        for staff, state in staves:
            if not measure.get(COPIED):
                beat = Fraction(4, meter.denominator)
                draft.anchors.append(Anchor(index, 0, (state.part, state.staff), staff, beat))
            own = None if self._chooser and state.meter_group else state.meter
            self._meters[index, state.part, state.staff] = own or meter
        self._note_signatures()
        self._events.read(measure, index, meter)
        self._links += [Link(e, index, self._staves.by_name) for e in measure.iter("tie", "octave")]
        for state, following in later:
            if following is not None:
                self._staves.set_meter(state, following)
        self._pass_measures(measure)
        self._spans[measure] = range(index, self._bar)

    def _expected_meter(self) -> Meter | None:
        is_new, group = self._staves.settle_meter(), self._staves.common.meter_group
        if is_new:
            self._chooser = MeterChooser(group) if group and group.kind != "unclear" else None
        if group and group.kind == "unclear":
            self._unclear[self._bar] = group
        return self._chooser.expected if self._chooser else self._staves.common.meter

    def _fill_gaps(self, measure: Element, layers: Sequence[Extent], meter: Meter) -> None:
        stamps = {}
        for element in measure.iterfind(".//*[@tstamp]"):
            name = element.get("startid", "").lstrip("#") or element.get(XML_ID, "")
            with suppress(*BAD_VALUE):
                stamps[name] = stamp_position(element.get("tstamp", ""), meter, finest=48)
        irregular = measure.get("metcon") == "false" or measure.get("n") == "0"
        self._draft.reach(self._bar, fill_gaps(layers, meter.quarters, stamps, irregular=irregular))
        self._draft.remark("A <space> without a value gets its length from the measure", self._bar)

    def _layer_meters(self, staff: Element, state: StaffState) -> Element | None:
        """Set a meter that stands before the notes of a layer. Returns one that follows them."""
        following = None
        for sign in staff.iter("meterSig", "meterSigGrp"):
            layer = next(sign.iterancestors("meterSigGrp", "staffDef", "layer"), None)
            if layer is None or layer.tag != "layer":
                continue
            try:
                meter_of(sign)
            except BAD_VALUE:
                self._draft.remark("A <meterSig> that cannot be read is left out", self._bar)
                continue
            before = list(layer.iter(sign.tag, *_TIMED))
            if any(element.tag in _TIMED for element in before[: before.index(sign)]):
                following = sign
            else:
                self._staves.set_meter(state, sign)
        return following

    def _barlines(self, measure: Element) -> None:
        bar, left, right = self._draft.bars[self._bar], measure.get("left"), measure.get("right")
        if (ending := next(measure.iterancestors("ending"), None)) is not None:
            bar.ending = _passes(ending)
        bar.repeat_start |= left in ("rptstart", "rptboth")
        bar.repeat_end = right in ("rptend", "rptboth")
        if right in ("dbl", "end"):
            self._draft.directions.append(Direction(self._bar, END_OF_BAR, sign="double bar"))
        if self._bar:
            self._draft.bars[self._bar - 1].repeat_end |= left in ("rptend", "rptboth")
            bar.repeat_start |= self._opens_repeat
        self._opens_repeat = right in ("rptstart", "rptboth")

    def _note_signatures(self) -> None:
        """A signature that the whole score is given is at concert pitch."""
        for state in self._staves.by_name.values():
            shift = state.transposition[1]
            common = self._staves.common
            concert = common.fifths + common.transposition[1]
            written = state.fifths if state.has_own_key else concert - shift
            self._signatures.add((state.part, state.staff), self._bar, written, shift)

    def _pass_measures(self, measure: Element) -> None:
        """A rest or a repeat sign may stand for several."""
        counts = (rest.get("num", "1") for rest in measure.iter("multiRest"))
        count = max((int(text[:9]) for text in counts if text.isdecimal()), default=1)
        count = max(count, self._stands_for(measure))
        first = self._draft.bars[self._bar].number
        for extra in range(1, count):
            following = self._draft.bar(self._bar + extra)
            following.number = str(int(first) + extra) if first.isdecimal() else ""
            following.ending = self._draft.bars[self._bar].ending
            if self._chooser:
                following.meter = self._chooser.choose(Fraction(0))
        bars = self._draft.bars
        if count > 1 and bars[self._bar].repeat_end:
            bars[self._bar].repeat_end, bars[self._bar + count - 1].repeat_end = False, True
        self._bar += max(count, 1)

    def _stands_for(self, measure: Element) -> int:
        """A sign that repeats several measures has one `<measure>` for all, or one for each."""
        sign = next(measure.iter("mRpt2", "multiRpt"), None)
        if sign is None or self._bar < self._repeated_until:
            return 1
        count, following = repeated_measures(sign), self._following.get(measure)
        self._repeated_until = self._bar + count
        if measure.find(".//note") is not None:
            return 1
        name = next(sign.iterancestors("staff"), sign).get("n")
        if following is None or any(
            staff.get("n") == name and staff.find(".//note") is not None for staff in following
        ):
            return count
        own, next_number = measure.get("n", ""), following.get("n", "")
        return count if own.isdecimal() and next_number == str(int(own) + count) else 1

    def _remark_unread(self) -> None:
        for note in self._score.iter("note"):
            if note not in self._voices.seen and (holder := note.getparent()) is not None:
                self._draft.remark(f"Notes inside <{holder.tag}> are left out", self._bar_of(note))
        for span in self._voices.spans.unused:
            self._draft.remark(
                "A <tupletSpan> without clear ends is not applied", self._bar_of(span)
            )

    def _bar_of(self, element: Element) -> int:
        return self._bars.get(next(element.iterancestors("measure"), element), 0)


def _passes(ending: Element) -> str:
    """The printed `label` may say more than `n`. Without a number, an ending's place counts."""
    named, printed = (ending_name(ending.get(name, "")) for name in ("n", "label"))
    if not named or set(named.split(", ")) < set(printed.split(", ")):
        named = printed
    earlier = (
        e for e in ending.itersiblings(preceding=True) if e.tag not in ("sb", "pb", "scoreDef")
    )
    return named or str(1 + len(list(takewhile(lambda e: e.tag == "ending", earlier))))
