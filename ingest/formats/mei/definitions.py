"""What `<scoreDef>`, `<staffDef>` and the signs in a layer set: meters, keys and defaults."""

import re
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction

from ingest.building.draft import Draft, Time
from ingest.building.meter_groups import MeterGroup
from ingest.building.signatures import IRREGULAR, fifths_of, key_alters
from ingest.building.timeline import Timeline
from ingest.building.values import interval_fifths, meters_of, summed_meter, transposition
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.mei.vocabulary import ALTERS
from scoregraph.model.meter import Meter

_SYMBOLS = {"common": ("4", "4"), "cut": ("2", "2")}
_DEFAULTS = ("dur", "oct", "num", "numbase")
_DRUM_CHANNELS = ("9", "10", "10o")
"""Files count from 0 or from 1."""


@dataclass
class StaffState:
    """What holds for the next note of a staff."""

    part: int
    staff: int
    fifths: int
    """As written."""
    transposition: tuple[int, int] = (0, 0)
    """Semitones and fifths."""
    restated_octaves: int = 0
    """Those of its clef, if the file gives them as a transposition too."""
    drum_clef: Timeline[bool] = field(default_factory=lambda: Timeline(False))
    has_pitches: bool = False
    """Whether it has had a pitched note."""
    is_melodic: bool = False
    """Whether the file gives it a MIDI channel or instrument, and no drums'."""
    alters: dict[str, int] | None = None
    """By letter, for a signature that is no run of fifths."""
    has_own_key: bool = False
    meter: Meter | None = None
    meter_group: MeterGroup | None = None
    defaults: dict[tuple[str, str], str] = field(default_factory=dict)
    """By the number of a layer, or `""` for all, and by attribute."""

    def default(self, layer: str, name: str) -> str | None:
        """The value of `dur`, `oct`, `num` or `numbase` for notes that have none, or of `ppq`."""
        return self.defaults.get((layer, name)) or self.defaults.get(("", name))

    def take_clef(self, shape: str, bar: int, position: Time = 0) -> None:
        """In the midst of a melodic part, a percussion clef is a slip or a drawing."""
        is_slip = self.is_melodic and self.has_pitches
        self.drum_clef.set(bar, position, shape == "perc" and not is_slip)

    def take_transposition(self, definition: Element) -> None:
        """From a `<scoreDef>` or a `<staffDef>`, if it has one."""
        if definition.get("trans.semi") or definition.get("trans.diat"):
            semitones, steps = transposition(
                definition.get("trans.semi"), definition.get("trans.diat")
            )
            # Some encoders put the octave into only one of the two numbers.
            steps += 7 * round((semitones - steps * 12 / 7) / 12)
            self.transposition = (semitones, interval_fifths(steps, semitones))

    def drop_restated_octaves(self, clef_octaves: int) -> None:
        """Under an octave clef, `oct` is the octave that sounds. Sibelius transposes it again."""
        octaves = clef_octaves or self.restated_octaves
        if octaves and self.transposition == (12 * octaves, 0):
            self.transposition, self.restated_octaves = (0, 0), octaves

    def take_key(self, definition: Element, draft: Draft, bar: int) -> bool:
        """Take the key signature of a definition or a `<keySig>`. Whether it has one."""
        sign = definition if definition.tag == "keySig" else definition.find("keySig")
        text = definition.get("keysig") or definition.get("key.sig")
        text = text or (None if sign is None else sign.get("sig"))
        if found := re.fullmatch(r"(\d\d?)([sf]?)", (text or "").partition(" ")[0]):
            self.fifths, self.alters = int(found[1]) * (-1 if found[2] == "f" else 1), None
            return True
        if not (alters := _listed_accidentals(definition, sign)):
            return False
        fifths = fifths_of(alters)
        self.fifths, self.alters = fifths or 0, key_alters(0) | alters
        if fifths is None:
            draft.remark(IRREGULAR, bar)
        return True


class Staves:
    """The staves of a movement by their numbers, each with the part that it belongs to."""

    def __init__(self, draft: Draft) -> None:
        self.by_name: dict[str, StaffState] = {}
        self.common = StaffState(-1, 0, 0)
        """What the score's own definitions have said."""
        self._draft = draft
        self._new_meters: list[StaffState] = []

    def get(self, name: str, definition: Element | None = None) -> StaffState:
        """A staff that is new gets a part, unless it stands under one brace with another."""
        if name not in self.by_name:
            above = self._staves_above(definition)
            if not above:
                group = None if definition is None else definition.getparent()
                self._draft.parts.append(_label(definition) or _label(group))
            part, common = above[-1].part if above else len(self._draft.parts) - 1, self.common
            staff = StaffState(part, len(above) + 1, common.fifths, alters=common.alters)
            staff.meter, staff.defaults = common.meter, dict(common.defaults)
            staff.meter_group, staff.drum_clef = common.meter_group, deepcopy(common.drum_clef)
            staff.transposition = common.transposition
            self.by_name[name] = staff
            if common.meter:
                self._new_meters.append(staff)
        return self.by_name[name]

    def define_score(self, definition: Element, bar: int) -> None:
        """Read a `<scoreDef>`, without the `<staffDef>`s in it."""
        everyone = [self.common, *self.by_name.values()]
        for staff in everyone:
            staff.defaults |= _defaults(definition, "")
            staff.take_transposition(definition)
            if shape := definition.get("clef.shape"):
                staff.take_clef(shape, bar)
        if self.common.take_key(definition, self._draft, bar):
            for staff in self.by_name.values():
                shift = staff.transposition[1] - self.common.transposition[1]
                staff.fifths = self.common.fifths - shift
                staff.alters, staff.has_own_key = self.common.alters, False
        if meter := meter_of(definition):
            for staff in everyone:
                staff.meter, staff.meter_group = meter, _meter_group(definition)
            self._new_meters += self.by_name.values()

    def define_staff(self, definition: Element, bar: int) -> None:
        """Read a `<staffDef>`."""
        around = next(definition.iterancestors("staff"), definition)
        staff = self.get(definition.get("n") or around.get("n", "1"), definition)
        for instrument in definition.iter("instrDef"):
            channel = instrument.get("midi.channel")
            is_named = (
                channel or instrument.get("midi.instrnum") or instrument.get("midi.instrname")
            )
            staff.is_melodic = bool(is_named) and channel not in _DRUM_CHANNELS
        shape, line, octaves = clef_of(definition)
        if shape:
            staff.take_clef(shape, bar)
        if staff.staff == 1:
            self._draft.note_clef(staff.part, shape, line, octaves)
        staff.defaults |= _defaults(definition, "")
        for layer in definition.iterfind("layerDef"):
            staff.defaults |= _defaults(layer, layer.get("n", "1"))
        staff.has_own_key |= staff.take_key(definition, self._draft, bar)
        staff.take_transposition(definition)
        staff.drop_restated_octaves(octaves)
        self.set_meter(staff, definition)

    def set_meter(self, staff: StaffState, definition: Element) -> None:
        """Give one staff the meter of a definition or sign, from the next measure that is read."""
        if meter := meter_of(definition):
            staff.meter, staff.meter_group = meter, _meter_group(definition)
            self._new_meters.append(staff)

    def settle_meter(self) -> bool:
        """The score's meter is that of the top staff among those whose meter was set last.

        Returns whether any was set since the last measure.
        """
        if not self._new_meters:
            return False
        top = min(self._new_meters, key=lambda staff: (staff.part, staff.staff))
        self.common.meter, self.common.meter_group = top.meter, top.meter_group
        self._new_meters = []
        return True

    def _staves_above(self, definition: Element | None) -> list[StaffState]:
        if definition is None or (group := definition.getparent()) is None or _label(definition):
            return []
        if all(sign.get("symbol") != "brace" for sign in (group, *group.iterfind("grpSym"))):
            return []
        names = (sibling.get("n", "") for sibling in group.iterfind("staffDef"))
        return [self.by_name[name] for name in names if name in self.by_name]


def clef_of(definition: Element) -> tuple[str, str, int]:
    """The shape, line and octaves of a definition's clef or a `<clef>`. The shape may be empty."""
    sign = None if definition.get("clef.shape") else next(definition.iter("clef"), None)
    shape, line, distance, side = (
        definition.get(f"clef.{name}", "") if sign is None else sign.get(name, "")
        for name in ("shape", "line", "dis", "dis.place")
    )
    octaves = {"8": 1, "15": 2}.get(distance, 0) * (1 if side == "above" else -1)
    return ("G", line, -1) if shape == "GG" else (shape, line, octaves)


def meter_of(definition: Element) -> Meter | None:
    """The meter of a definition, a `<meterSig>` or a `<meterSigGrp>`, or the first of several."""
    terms, group = _terms(definition), _meter_group(definition)
    return group.meters[0] if group and group.kind != "unclear" else summed_meter(terms)


def _meter_group(definition: Element) -> MeterGroup | None:
    """`None` for one meter, and for several that make up each measure together."""
    holder = definition.find("meterSigGrp")
    kind = (definition if holder is None else holder).get("func")
    if len(meters := meters_of(_terms(definition))) < 2 or kind == "mixed":
        return None
    if kind == "alternating":
        return MeterGroup(meters, "alternating")
    return MeterGroup(meters, "interchanging" if kind == "interchanging" else "unclear")


def _terms(definition: Element) -> list[tuple[str, str]]:
    signs = definition.findall("meterSig") + definition.findall("meterSigGrp/meterSig")
    signs = [definition] if definition.tag == "meterSig" else signs
    found = [[sign.get(name) for name in ("count", "unit", "sym")] for sign in signs]
    found = found or [[definition.get(f"meter.{name}") for name in ("count", "unit", "sym")]]
    terms = ((n, unit) if n and unit else _SYMBOLS.get(sym or "") for n, unit, sym in found)
    return [term for term in terms if term]


def stamp_position(stamp: str, meter: Meter, *, finest: int = 1000) -> Fraction:
    """In quarters. A time stamp counts beats from 1, and has rounded thirds."""
    beats = max(number(stamp.strip()) - 1, Fraction(0)).limit_denominator(finest)
    return beats * 4 / meter.denominator


def _label(element: Element | None) -> str:
    return "" if element is None else text_at(element, "label") or element.get("label", "")


def _defaults(definition: Element, layer: str) -> dict[tuple[str, str], str]:
    values = {name: definition.get(f"{name}.default") for name in _DEFAULTS}
    values["ppq"] = definition.get("ppq")
    values["oct"] = values["oct"] or definition.get("octave.default")
    return {(layer, name): value for name, value in values.items() if value}


def _listed_accidentals(definition: Element, sign: Element | None) -> dict[str, int]:
    """Those of `<keyAccid>`s, or of MEI 3's list such as `b4f f5s`."""
    listed = definition.get("key.sig.mixed") or ("" if sign is None else sign.get("sig.mixed", ""))
    pairs = re.findall(r"([a-g])\d([a-z]+)", listed)
    for accidental in () if sign is None else sign.iterfind("keyAccid"):
        pairs.append((accidental.get("pname", ""), accidental.get("accid", "n")))
    return {step.upper(): ALTERS.get(name, 0) for step, name in pairs if step}
