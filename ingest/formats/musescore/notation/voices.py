"""One voice in one measure of a MuseScore file, as an MEI layer."""

from collections.abc import Sequence
from fractions import Fraction

from ingest.files.xml import Element, text_at
from ingest.formats.mei.vocabulary import repeat_sign, value_name
from ingest.formats.musescore.notation.beams import beam_voice, wrap
from ingest.formats.musescore.notation.chords import write_chord
from ingest.formats.musescore.notation.events import Conversion, Event, Place, StaffState
from ingest.formats.musescore.notation.staves import clef_name, write_clef
from ingest.formats.musescore.notation.words import write_words
from ingest.formats.musescore.timing import Item, is_visible
from scoregraph.elements import child

_STROKES = {"8": 1, "16": 2, "32": 3, "64": 4}
_FERMATAS = {"fermataLong": "square", "fermataShort": "angular"}


class VoiceWriter:
    """Writes one voice of one measure. `start` is its place at the start of that."""

    def __init__(
        self, conversion: Conversion, staff: StaffState, layer: Element, start: Place
    ) -> None:
        self._conversion, self._staff, self._place = conversion, staff, start
        self._measure = conversion.measures[start.measure]
        self._parents, self._filled = [layer], Fraction(0)
        self._events: list[Event] = []
        self._graces: list[Item] = []
        self._fermata: Element | None = None

    def write(self, items: Sequence[Item]) -> None:
        """Fill the layer, and add the voice's words and signs to the measure."""
        stem, stems = "", {}
        for item in items:
            self._place, tag = self._place._replace(time=item.time), item.element.tag
            if item.grace:
                self._graces.append(item)
            elif tag in ("Chord", "Rest"):
                self._timed(item)
                stems[item.element], stem = stem, ""
            elif tag == "Beam":
                stem = text_at(item.element, "StemDirection")
            elif tag == "Tuplet":
                self._fill_gap(item)
                self._open_tuplet(item.element)
            elif tag == "endTuplet":
                self._parents.pop()
            elif tag == "Clef" and (self._place.measure or item.time):
                self._fill_gap(item)
                self._change_clef(item.element)
            else:
                self._sign(item.element)
        beam_voice(self._events, self._staff, self._conversion, stems)
        self._write_tremolos()

    def _sign(self, sign: Element) -> None:
        if sign.tag == "Fermata" and is_visible(sign):
            self._fermata = sign
        elif sign.tag == "BarLine":
            self._write_fermata(tstamp=self._conversion.beat(self._place))
        elif sign.tag == "Spanner":
            self._conversion.spanners.append((sign, self._place))
        elif sign.tag in ("RepeatMeasure", "MeasureRepeat"):
            repeat_sign(self._parents[0], int(text_at(sign, "subtype") or 1))
        else:
            write_words(self._conversion, sign, self._place)

    def _change_clef(self, clef: Element) -> None:
        """One that opens a measure stands before the barline, or a system would start with two."""
        name, parent = clef_name(clef, self._staff), self._parents[-1]
        if not self._place.time:
            # Imported scores restate their clefs wherever a system once began. In an ending,
            # the same clef is a reminder.
            if name == self._staff.clef and not self._measure.xpath("parent::ending"):
                return
            before = self._conversion.measures[self._place.measure - 1]
            parent = before.findall(f"staff[@n='{self._staff.number}']/layer")[0]
        self._staff.clef = name
        write_clef(parent, name)

    def _open_tuplet(self, source: Element) -> None:
        shown = is_visible(source)
        numbered = shown and text_at(source, "numberType") != "2"
        numbered = numbered and text_at(source, "Number/visible") != "0"
        bracket = {"1": "true", "2": "false"}.get(text_at(source, "bracketType"))
        tuplet = child(
            self._parents[-1],
            "tuplet",
            num=text_at(source, "actualNotes"),
            numbase=text_at(source, "normalNotes"),
            num_visible=None if numbered else "false",
            bracket_visible=bracket if shown else "false",
        )
        self._parents.append(tuplet)

    def _fill_gap(self, until: Item) -> None:
        if (gap := (until.time - self._filled) / until.scale) <= 0:
            return
        self._filled = until.time
        # An unseen tuplet gives a quarter of space any length.
        ratio = {"num": gap.denominator, "numbase": gap.numerator}
        unseen = {"num_visible": "false", "bracket_visible": "false"}
        child(child(self._parents[-1], "tuplet", **ratio, **unseen), "space", dur=4)

    def _timed(self, item: Item) -> None:
        self._fill_gap(item)
        graces, self._graces = list(enumerate(self._graces)), []
        self._write_graces([pair for pair in graces if pair[1].grace == "before"])
        event = self._event(item, self._place)
        self._write_fermata(startid=event.reference)
        # The file has these from the last to the first.
        self._write_graces([pair for pair in reversed(graces) if pair[1].grace == "after"])
        self._events.append(event)
        self._filled = item.time + item.duration

    def _write_graces(self, graces: list[tuple[int, Item]]) -> None:
        events = [self._event(item, self._place._replace(grace=index)) for index, item in graces]
        for event in events:
            slashed = event.source.find("acciaccatura") is not None
            event.element.set("grace", "unacc" if slashed else "acc")
        # The grace notes on one side of a chord share a beam.
        if len(events) > 1 and all(event.value < 1 for event in events):
            wrap(events, "beam")

    def _event(self, item: Item, place: Place) -> Event:
        source = item.element
        if notes := source.findall("Note"):
            tag = "chord" if len(notes) > 1 else "note"
        elif item.value is None:
            tag = "mRest" if is_visible(source) else "mSpace"
        else:
            tag = "rest" if is_visible(source) else "space"
        move = int(source.findtext("staffMove", "0"))
        element = child(
            self._parents[-1],
            tag,
            xml_id=self._conversion.new_id(),
            dur=item.value and value_name(item.value),
            dots=item.dots or None,
            staff=place.staff + move if move else None,
        )
        event = Event(source, element, place, item.value or Fraction(4), item.duration)
        if notes:
            write_chord(self._conversion, event, self._staff)
        self._conversion.events[place] = event
        self._conversion.spanners += [(spanner, place) for spanner in source.iterfind("Spanner")]
        return event

    def _write_fermata(self, **anchor: str) -> None:
        if self._fermata is None:
            return
        name, self._fermata = text_at(self._fermata, "subtype"), None
        side = {"place": "below", "form": "inv"} if name.endswith("Below") else {"place": "above"}
        shape = _FERMATAS.get(name.removesuffix("Above").removesuffix("Below"))
        child(self._measure, "fermata", staff=self._place.staff, shape=shape, **side, **anchor)

    def _write_tremolos(self) -> None:
        for event, following in zip(self._events, [*self._events[1:], None], strict=False):
            paths = (f"Tremolo{kind}/subtype" for kind in ("", "SingleChord", "TwoChord"))
            kind = text_at(event.source, *paths)
            if not (strokes := _STROKES.get(kind[1:])):
                continue
            if kind.startswith("r"):
                event.element.set("stem.mod", f"{strokes}slash")
            elif following and (tremolo := wrap([event, following], "fTrem")) is not None:
                tremolo.set("beams", str(strokes))
