"""The measures of an MEI score, with the time and pitch of each note head."""

from dataclasses import dataclass, field

from ingest.building.values import interval_steps
from ingest.drawing.printed.signatures import Signatures, lift_opening_signs
from ingest.formats.mei.vocabulary import EVENTS, repeated_measures, value_quarters
from scoregraph.elements import XML_ID, Element

LETTERS = "cdefgab"

_WHOLE_MEASURES = ("mRest", "mSpace", "mRpt", "mRpt2", "multiRest", "multiRpt")


@dataclass(slots=True)
class PrintedHead:
    """A note head. Times are quarters from the start of its measure."""

    element: Element
    staff: str
    voice: int
    onset: float
    duration: float
    """Zero for a grace note."""
    step: int
    """Seven to the octave, from C0, after a transposing instrument's interval is applied."""


@dataclass
class PrintedMeasure:
    """A measure. Its place in our score is filled in by `align_measures`."""

    element: Element
    signatures: Signatures
    """Those at its start."""
    definitions: list[Element]
    """The changes of signature that stand before it."""
    heads: list[PrintedHead] = field(default_factory=list)
    quarters: float = 0.0
    count: int = 1
    """A rest of several measures stands for that many."""
    abbreviated: set[str] = field(default_factory=set)
    """The staves on which a repeat sign, here or in a measure nearby, stands for notes."""
    onset_ticks: int = 0
    offset_ticks: int = 0


def printed_measures(score: Element) -> list[PrintedMeasure]:
    """Those of a `<score>` whose tags have no namespace, in the order of the page.

    Its changes of clef, key and meter are tidied on the way, so that each is drawn once.
    """
    for element in list(score.iter("measure")):
        lift_opening_signs(element)
    first = next(score.iter("scoreDef"))
    signatures, intervals = Signatures.at_start(first), _intervals(first)
    spans = {span.get("startid", "")[1:]: span for span in score.iter("tupletSpan")}
    measures, definitions = [], list[Element]()
    for element in list(score.iter("scoreDef", "staffDef", "measure")):
        if element.tag == "measure":
            measure = PrintedMeasure(element, signatures, definitions)
            _read_measure(measure, intervals, spans)
            measures.append(measure)
            signatures, definitions = signatures.after_measure(element), []
        elif element is not first and next(element.iterancestors("scoreDef"), None) is None:
            signatures.drop_restated(element)
            signatures = signatures.after_definition(element)
            intervals |= _intervals(element)
            if next(element.iterancestors("measure"), None) is None:
                definitions.append(element)
    _find_repeat_signs(measures)
    return measures


def _find_repeat_signs(measures: list[PrintedMeasure]) -> None:
    for index, measure in enumerate(measures):
        for sign in measure.element.iter("mRpt", "mRpt2", "multiRpt", "beatRpt", "halfmRpt"):
            staff, count = next(sign.iterancestors("staff"), sign), repeated_measures(sign)
            # MuseScore has a sign for four measures in the second of them.
            for covered in measures[max(index - (count > 2), 0) : index + max(count, 1)]:
                covered.abbreviated.add(staff.get("n", "1"))


def _intervals(definition: Element) -> dict[str, int]:
    """The steps from written to sounding pitch, by staff."""
    found = {}
    for staff in definition.iter("staffDef"):
        if steps := staff.get("trans.diat"):
            found[staff.get("n", "1")] = round(float(steps))
        elif semitones := staff.get("trans.semi"):
            found[staff.get("n", "1")] = interval_steps(round(float(semitones)))
    return found


def _read_measure(
    measure: PrintedMeasure, intervals: dict[str, int], spans: dict[str, Element]
) -> None:
    for staff in measure.element.iterchildren("staff"):
        for voice, layer in enumerate(staff.iterchildren("layer")):
            reader = _VoiceReader(measure, staff.get("n", "1"), voice, intervals, spans)
            reader.walk(layer, 1.0)
            measure.quarters = max(measure.quarters, reader.now)
    if not measure.quarters and not measure.heads:
        full, _ = measure.signatures.meter(measure.signatures.staves[0])
        measure.quarters = float(full * measure.count)


@dataclass
class _VoiceReader:
    measure: PrintedMeasure
    staff: str
    voice: int
    intervals: dict[str, int]
    spans: dict[str, Element]
    """Tuplets that are no containers, by the id of their first note."""
    now: float = 0.0
    open_spans: list[Element] = field(default_factory=list)

    def walk(self, parent: Element, scale: float) -> None:
        for element in parent:
            tag = element.tag
            if tag in EVENTS:
                self._event(element, scale)
            elif tag == "tuplet":
                self.walk(element, scale * _ratio(element))
            elif tag == "fTrem":
                self.walk(element, scale / 2)
            elif tag == "graceGrp":
                self.walk(element, 0.0)
            elif tag == "multiRest":
                self.measure.count = max(int(element.get("num", "1")), 1)
            elif tag in ("beatRpt", "halfmRpt"):
                full, unit = self.measure.signatures.meter(self.staff)
                self.now += 4 / unit if tag == "beatRpt" else float(full) / 2
            elif tag not in _WHOLE_MEASURES:
                self.walk(element, scale)

    def _event(self, event: Element, scale: float) -> None:
        notes = list(event.iter("note"))
        names = [element.get(XML_ID, "") for element in (event, *notes)] if self.spans else []
        self.open_spans += [self.spans[name] for name in set(names) if name in self.spans]
        for span in self.open_spans:
            scale *= _ratio(span)
        self.open_spans = [s for s in self.open_spans if s.get("endid", "")[1:] not in names]
        timed = next((element for element in (event, *notes) if element.get("dur")), event)
        grace = event.get("grace") or timed.get("grace")
        value = value_quarters(timed.get("dur", "4"), int(timed.get("dots", "0")))
        duration = 0.0 if grace else float(value) * scale
        for note in notes:
            letter, octave = note.get("pname"), note.get("oct")
            if letter and octave and letter in LETTERS:
                staff = (note.get("staff") or event.get("staff") or self.staff).split()[0]
                step = 7 * int(octave) + LETTERS.index(letter) + self.intervals.get(staff, 0)
                head = PrintedHead(note, staff, self.voice, self.now, duration, step)
                self.measure.heads.append(head)
        self.now += duration


def _ratio(tuplet: Element) -> float:
    actual, normal = int(tuplet.get("num", "0")), int(tuplet.get("numbase", "0"))
    return normal / actual if actual > 0 and normal > 0 else 1.0
