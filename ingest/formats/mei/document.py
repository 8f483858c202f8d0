"""MEI 3 to 5: movements, staff definitions, measures and their control events."""

import re
from dataclasses import replace
from fractions import Fraction

from lxml import etree

from ingest.building.draft import Draft, Sign
from ingest.building.labels import Anchor, FileLabel
from ingest.building.values import interval_fifths, summed_meter
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.mei.labels import event_label
from ingest.formats.mei.pitches import Written, settle_pitches
from ingest.formats.mei.voices import StaffState, VoiceReader
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter
from scoregraph.notation.elements import XML_ID

_STATEMENT = "meiHead/fileDesc/titleStmt"
_END = re.compile(r"(?:(\d{1,6})m *\+ *)?(\d{1,6}(?:\.\d{0,20})?)")
_SYMBOLS = {"common": Meter(4, 4), "cut": Meter(2, 2)}


def read_mei(root: Element) -> list[Draft]:
    """One draft for each movement that has a score, or else separate parts."""
    for element in root.iter(etree.Element):
        element.tag = etree.QName(element).localname
    choose_readings(root)
    title = root.find(f"{_STATEMENT}/title")
    metadata = {
        "title": "" if title is None else " ".join((title.text or "").split()),
        "composer": _person(root, "composer"),
        "lyricist": _person(root, "lyricist"),
    }
    ids = {name: element for element in root.iter() if (name := element.get(XML_ID))}
    drafts = []
    for score in root.iterfind("music//mdiv/*"):
        if score.tag != "score" and (score.tag != "parts" or score.find("../score") is not None):
            continue
        movement = _Movement(ids)
        label = next((a.get("label") for a in score.iterancestors("mdiv")), None)
        movement.draft.metadata = metadata | {"movement": label or ""}
        movement.read(score)
        settle_pitches(movement.draft, movement.written, score)
        drafts.append(movement.draft)
    if not any(draft.bars for draft in drafts):
        raise InputError("the MEI has no measures. Neumes and mensural notation are not read.")
    return drafts


def _person(root: Element, role: str) -> str:
    paths = (f"{role}/persName", role, f"*/*[@role='{role}']")
    found = text_at(root, *(f"{_STATEMENT}/{path}" for path in paths))
    if not found and role == "composer":
        return text_at(root, f"{_STATEMENT}/*/*[@role='creator']")
    return found


def choose_readings(root: Element) -> None:
    """Keep the editor's choice among variants, and drop what is struck out."""
    for variants in list(root.iter("app", "choice", "subst")):
        wanted = [
            child for child in variants if child.tag in ("lem", "corr", "reg", "expan", "add")
        ]
        variants[:] = (wanted or list(variants))[:1]
    etree.strip_elements(root, "del", with_tail=False)
    wrappers = "app choice subst lem rdg corr sic reg orig expan abbr add supplied unclear damage"
    etree.strip_tags(root, *wrappers.split())


def _fifths(definition: Element) -> int | None:
    child = definition if definition.tag == "keySig" else definition.find("keySig")
    text = definition.get("keysig") or definition.get("key.sig")
    text = text or (None if child is None else child.get("sig"))
    if not text or not text[0].isdecimal():
        return None
    return int(text.rstrip("sf")) * (-1 if text.endswith("f") else 1)


def _meter(definition: Element) -> Meter | None:
    signs = definition.findall("meterSig") + definition.findall("meterSigGrp/meterSig")
    terms = [(sign.get("count"), sign.get("unit"), sign.get("sym")) for sign in signs]
    terms = terms or [tuple(definition.get(f"meter.{n}") for n in ("count", "unit", "sym"))]  # type: ignore[list-item]
    counted = [(count, unit) for count, unit, _ in terms if count and unit]
    return summed_meter(counted) or _SYMBOLS.get(terms[0][2] or "")


def _position(stamp: str, meter: Meter, *, finest: int = 1000) -> Fraction:
    """In quarters. A time stamp counts beats from 1, and has rounded thirds."""
    beats = max(number(stamp.strip()) - 1, Fraction(0)).limit_denominator(finest)
    return beats * 4 / meter.denominator


class _Movement:
    def __init__(self, ids: dict[str, Element]) -> None:
        self.draft, self.written = Draft(), list[Written]()
        self._ids, self._staves = ids, dict[str, StaffState]()
        self._meter, self._fifths, self._bar = Meter(), 0, 0
        self._opens_repeat = False
        self._ends: list[tuple[int, str, FileLabel]] = []
        """Of phrases and sections: how many measures ahead, and on which beat."""

    def read(self, score: Element) -> None:
        spans = [
            span for span in score.iter("tupletSpan") if span.get("num") and span.get("startid")
        ]
        reader = VoiceReader(self.draft, self.written, self._ids, spans)
        for element in score.iter("part", "scoreDef", "staffDef", "measure"):
            try:
                if element.tag == "part":
                    self._bar, self._staves = 0, {}
                elif element.tag == "scoreDef":
                    self._define_score(element)
                elif element.tag == "staffDef":
                    self._define_staff(element)
                else:
                    self._measure(element, reader)
            except (InputError, ValueError, ZeroDivisionError) as error:
                raise self.draft.fault(self._bar, f"{str(error).rstrip('.')}.") from None

    def _define_score(self, definition: Element) -> None:
        self._meter = _meter(definition) or self._meter
        if (fifths := _fifths(definition)) is not None:
            self._fifths = fifths
            for staff in self._staves.values():
                staff.fifths = fifths - staff.transposition[1]

    def _staff(self, name: str, definition: Element | None = None) -> StaffState:
        if name not in self._staves:
            group = None if definition is None else definition.getparent()
            # The staves under one brace are one instrument.
            braced = group is not None and "brace" in (
                group.get("symbol"), *(sign.get("symbol") for sign in group.iterfind("grpSym"))
            )  # fmt: skip
            own = definition is not None and (
                text_at(definition, "label") or definition.get("label")
            )
            siblings = [] if group is None else [d.get("n", "") for d in group.iterfind("staffDef")]
            above = [self._staves[n] for n in siblings if n in self._staves and braced and not own]
            if not above:
                shared = group is not None and (text_at(group, "label") or group.get("label"))
                self.draft.parts.append(own or shared or "")
            part = above[-1].part if above else len(self.draft.parts) - 1
            self._staves[name] = StaffState(part, len(above) + 1, self._fifths)
        return self._staves[name]

    def _define_staff(self, definition: Element) -> None:
        staff = self._staff(definition.get("n", "1"), definition)
        self._meter = _meter(definition) or self._meter
        if semitones := definition.get("trans.semi"):
            steps = int(definition.get("trans.diat") or round(int(semitones) * 7 / 12))
            # Some encoders put the octave into only one of the two numbers.
            steps += 7 * round((int(semitones) - steps * 12 / 7) / 12)
            staff.transposition = (int(semitones), interval_fifths(steps, int(semitones)))
        if (fifths := _fifths(definition)) is not None:
            staff.fifths = fifths
        staff.default_value = definition.get("dur.default", staff.default_value)
        staff.unpitched = "perc" in (
            definition.get("clef.shape"),
            *(c.get("shape") for c in definition),
        )

    def _measure(self, measure: Element, reader: VoiceReader) -> None:
        draft, index = self.draft, self._bar
        bar = draft.bar(index)
        bar.number, bar.meter = measure.get("n", ""), self._meter
        ending = next(measure.iterancestors("ending"), None)
        if ending is not None:
            bar.ending = ", ".join(re.findall(r"\d+", ending.get("n") or ending.get("label", "")))
        bar.repeat_start |= measure.get("left") in ("rptstart", "rptboth")
        bar.repeat_end = measure.get("right") in ("rptend", "rptboth")
        if index:
            draft.bars[index - 1].repeat_end |= measure.get("left") in ("rptend", "rptboth")
            bar.repeat_start |= self._opens_repeat
        self._opens_repeat = measure.get("right") in ("rptstart", "rptboth")
        for position, staff in enumerate(measure.iterfind("staff"), 1):
            state = self._staff(staff.get("n", str(position)))
            beat = Fraction(4, self._meter.denominator)
            draft.anchors.append(Anchor(index, 0, (state.part, state.staff), staff, beat))
            for place, layer in enumerate(staff.iterfind("layer"), 1):
                reader.read(layer, index, self._meter, state, place, self._staves)
        plain = next((s for s in self._staves.values() if not s.transposition[1]), None)
        bar.fifths = self._fifths if plain is None else plain.fifths
        self._control_events(measure, reader)
        self._labels(measure, reader)
        count = max((int(rest.get("num", 1)) for rest in measure.iter("multiRest")), default=1)
        for extra in range(1, count):
            following = draft.bar(index + extra)
            following.number = str(int(bar.number) + extra) if bar.number.isdecimal() else ""
        self._bar += max(count, 1)

    def _control_events(self, measure: Element, reader: VoiceReader) -> None:
        for event in measure.iter("fermata", "dynam"):
            sign = reader.sign_at(event.get("startid", "").lstrip("#"))
            if sign is None:
                staff = self._staff((event.get("staff") or "1").split()[0])
                position = _position(event.get("tstamp", "1"), self._meter, finest=48)
                sign = Sign("rest", self._bar, position, (staff.part, staff.staff, 1))
            if event.tag == "fermata":
                self.draft.signs.append(replace(sign, kind="fermata"))
            else:
                self.draft.signs.append(
                    replace(sign, kind="dynamic", text=text_at(event, "."), head=None)
                )

    def _labels(self, measure: Element, reader: VoiceReader) -> None:
        for event in measure.iter("harm", "dir", "annot"):
            if (label := event_label(event)) is None:
                continue
            if staff := self._staves.get(event.get("staff", "").partition(" ")[0]):
                label = replace(label, place=(staff.part, staff.staff))
            if sign := reader.sign_at(event.get("startid", "").lstrip("#")):
                self.draft.labels.append((sign.bar, sign.position, label))
            else:
                position = _position(event.get("tstamp", "1"), self._meter)
                self.draft.labels.append((self._bar, position, label))
            if label.kind == "form" and (end := _END.fullmatch(event.get("tstamp2", ""))):
                closing = replace(label, text=label.text.replace("start", "end", 1), source=None)
                self._ends.append((int(end[1] or 0), end[2], closing))
        # An end is counted in the meter of the measure that it lies in.
        for ahead, stamp, label in self._ends:
            if not ahead:
                self.draft.labels.append((self._bar, _position(stamp, self._meter), label))
        self._ends = [(ahead - 1, stamp, label) for ahead, stamp, label in self._ends if ahead]
