"""The content of one staff in one measure of MEI: notes, rests, beams, tuplets and accidentals."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby

from lxml import etree

from scoregraph.meter import Measure
from scoregraph.notation.layout import Event, Layer
from scoregraph.notation.rhythm import Value, find_tuplets, values
from scoregraph.notes import Note, note_id
from scoregraph.pitch import alter_of, octave_of, step_of

Element = etree._Element

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_ACCIDENTALS = {-3: "tf", -2: "ff", -1: "f", 0: "n", 1: "s", 2: "x", 3: "ts"}
_SOUNDING = _ACCIDENTALS | {2: "ss"}
_LONG = {8: "breve", 16: "long"}


def child(parent: Element, tag: str, **attributes: object) -> Element:
    """An underscore in an attribute's name stands for MEI's dot. `None` is left out."""
    given = {k.replace("_", "."): str(v) for k, v in attributes.items() if v is not None}
    return etree.SubElement(parent, tag, given)


@dataclass
class LayerWriter:
    """A note's first head has the note's id, and those tied to it `ID-t1`, `ID-t2` and so on."""

    notes: list[Note]
    grid: int
    heads: Counter[int] = field(default_factory=Counter)
    ties: list[tuple[str, str]] = field(default_factory=list)
    """The ties that end in the measure that is being written."""
    _written: list[tuple[Fraction, Element, Note, bool]] = field(default_factory=list)

    def write_staff(
        self, staff: Element, layers: list[Layer], measure: Measure, clef: str | None
    ) -> None:
        """`clef` is one that the measure changes to."""
        for number, events in enumerate(layers or [[]], 1):
            layer = child(staff, "layer", n=number)
            if clef and number == 1:
                child(layer, "clef", **clef_attributes(clef))
            if not events and measure.duration_ticks == measure.meter.quarters * self.grid:
                child(layer, "mRest")
            else:
                self._write_layer(layer, events, measure, "rest" if number == 1 else "space")
        self._write_accidentals(measure.fifths)

    def _write_layer(self, layer: Element, events: Layer, measure: Measure, gap: str) -> None:
        def time(ticks: int) -> Fraction:
            return Fraction(ticks - measure.onset_ticks + measure.lead_ticks, self.grid)

        spans, now = [], measure.onset_ticks
        for event in [*events, Event(measure.offset_ticks, measure.offset_ticks, [])]:
            if event.start > now:
                spans.append(Event(now, event.start, []))
            spans += [event] if event.notes else []
            now = event.end
        meter = measure.meter
        tuplets = find_tuplets((time(t) for s in spans for t in (s.start, s.end)), meter)
        slots: list[tuple[Value, list[int]]] = []
        for span in spans:
            start, end = time(span.start), time(span.end)
            found = values(start, end, meter, tuplets, rest=not span.notes)
            if span.notes and not found:
                within = next((t for t in tuplets if t.start < start < t.end), None)
                found = [Value(start, start, Fraction(1, 2), 0, within)]
            slots += [(value, span.notes) for value in found]
        # Eighths in 3/8 are beamed across the bar, all else by the beat.
        beam_unit = meter.beat_quarters if meter.beat_quarters >= 1 else meter.quarters

        def beam_of(slot: tuple[Value, list[int]]) -> int | None:
            value, notes = slot
            return value.start // beam_unit if notes and value.base < 1 else None

        for tuplet, members in groupby(slots, lambda slot: slot[0].tuplet):
            parent = layer
            if tuplet:
                parent = child(layer, "tuplet", num=tuplet.count, numbase=tuplet.normal)
            for beam, run in groupby(members, beam_of):
                group = list(run)
                beamed = beam is not None and sum(v.end > v.start for v, _ in group) > 1
                holder = child(parent, "beam") if beamed else parent
                for value, notes in group:
                    self._write_value(holder, value, notes, gap)

    def _write_value(self, parent: Element, value: Value, notes: list[int], gap: str) -> None:
        length = {
            "dur": _LONG.get(int(value.base)) or 4 / value.base,
            "dots": value.dots or None,
            "grace": "unacc" if value.start == value.end else None,
        }
        if not notes:
            child(parent, gap, **length)
            return
        if len(notes) > 1:
            parent, length = child(parent, "chord", **length), {}
        for index in notes:
            note, earlier = self.notes[index], self.heads[index]
            step, octave = step_of(note.tpc).lower(), max(octave_of(note.tpc, note.midi), 0)
            head = child(parent, "note", pname=step, oct=octave, **length)
            head.set(XML_ID, head_id(index, earlier))
            if earlier:
                self.ties.append((head_id(index, earlier - 1), head_id(index, earlier)))
            self.heads[index] += 1
            self._written.append((value.start, head, note, bool(earlier)))

    def _write_accidentals(self, fifths: int) -> None:
        """An accidental holds for its line until the barline, across the layers of a staff."""
        in_force: dict[tuple[str, int], int] = {}
        for _, head, note, tied in sorted(self._written, key=lambda written: written[0]):
            line, alter = (step_of(note.tpc), octave_of(note.tpc, note.midi)), alter_of(note.tpc)
            from_key = alter - (note.tpc - fifths + 1) // 7
            if not tied and alter != in_force.get(line, from_key):
                head.set("accid", _ACCIDENTALS.get(alter, "n"))
                in_force[line] = alter
            elif alter or from_key:
                head.set("accid.ges", _SOUNDING.get(alter, "n"))
        self._written.clear()


def head_id(note: int, earlier_heads: int) -> str:
    return note_id(note) + (f"-t{earlier_heads}" if earlier_heads else "")


def clef_attributes(clef: str) -> dict[str, object]:
    return {"shape": clef, "line": {"G": 2, "F": 4, "C": 3}[clef]}
