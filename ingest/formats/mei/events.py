"""The control events of MEI measures: fermatas, dynamics, harmony and an analysis."""

from collections.abc import Mapping
from dataclasses import replace

from ingest.annotations.dcml.labels import is_dcml
from ingest.annotations.plain_labels import FORM, is_plain
from ingest.building.draft import Draft, Sign
from ingest.building.labels import MAIN_ROW, SECOND_ROW, FileLabel, Kind
from ingest.building.stated import DERIVED
from ingest.building.values import BAD_VALUE
from ingest.files.xml import Element, text_at
from ingest.formats.mei.copies import COPIED
from ingest.formats.mei.definitions import Staves, stamp_position
from ingest.formats.mei.directions import read_direction
from ingest.formats.mei.stated import stated_harmony
from ingest.formats.mei.vocabulary import END_STAMP
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter

PREDICTED, BESIDE = "predicted", "second-row"
"""Words of an event's `type`."""
_EVENTS = ("fermata", "dynam", "harm", "dir", "annot", "tempo", "repeatMark", "reh")


class EventReader:
    """Reads the events of one movement, after the notes of their measure."""

    def __init__(self, draft: Draft, staves: Staves, places: Mapping[str, Sign]) -> None:
        """`places` has a blank sign at each note, chord and rest, by its id."""
        self._draft, self._staves, self._places = draft, staves, places
        self._ends: list[tuple[int, str, FileLabel]] = []
        """Of phrases and sections: how many measures ahead, and on which beat."""

    def read(self, measure: Element, bar: int, meter: Meter) -> None:
        """An event that cannot be read costs only itself."""
        for event in measure.iter(*_EVENTS):
            try:
                if event.tag in ("fermata", "dynam"):
                    self._sign(event, bar, meter)
                else:
                    self._label(event, bar, meter)
            except BAD_VALUE:
                self._draft.remark(f"A <{event.tag}> that cannot be read is left out", bar)
        if measure.find("cpMark") is not None:
            self._draft.remark("A passage that a <cpMark> copies from elsewhere is left empty", bar)
        if measure.find("lyrics") is not None:
            self._draft.remark("Lyrics that stand apart from their notes are left out", bar)
        # An end is counted in the meter of the measure that it lies in.
        for ahead, stamp, label in self._ends:
            if not ahead:
                self._draft.labels.append((bar, stamp_position(stamp, meter), label))
        self._ends = [(ahead - 1, stamp, label) for ahead, stamp, label in self._ends if ahead]

    def _sign(self, event: Element, bar: int, meter: Meter) -> None:
        sign = self._places.get(event.get("startid", "").lstrip("#"))
        if sign is None:
            staff = self._staves.get((event.get("staff", "").split() or ["1"])[0])
            position = stamp_position(event.get("tstamp", "1"), meter, finest=48)
            sign = Sign("rest", bar, position, (staff.part, staff.staff, 1))
        if event.tag == "fermata":
            self._draft.signs.append(replace(sign, kind="fermata"))
        else:
            text = text_at(event, ".")
            self._draft.signs.append(replace(sign, kind="dynamic", text=text, head=None))

    def _label(self, event: Element, bar: int, meter: Meter) -> None:
        if (label := event_label(event)) is None:
            if event.tag == "harm":
                self._stated(event, bar, meter)
            elif event.tag != "annot":
                self._direction(event, bar, meter)
            return
        if event.get(COPIED):
            label = replace(label, source=None)
        if staff := self._staves.by_name.get(event.get("staff", "").partition(" ")[0]):
            label = replace(label, place=(staff.part, staff.staff))
        if sign := self._places.get(event.get("startid", "").lstrip("#")):
            self._draft.labels.append((sign.bar, sign.position, label))
        else:
            self._draft.labels.append((bar, stamp_position(event.get("tstamp", "1"), meter), label))
        if label.kind == "form" and (end := END_STAMP.fullmatch(event.get("tstamp2", ""))):
            closing = replace(label, text=label.text.replace("start", "end", 1), source=None)
            self._ends.append((int(end[1] or 0), end[2], closing))

    def _direction(self, event: Element, bar: int, meter: Meter) -> None:
        at = self._places.get(event.get("startid", "").lstrip("#"))
        position = at.position if at else stamp_position(event.get("tstamp", "1"), meter, finest=48)
        read_direction(self._draft, event, at.bar if at else bar, position, meter)

    def _stated(self, harm: Element, bar: int, meter: Meter) -> None:
        """Its note may stand only on one of its figures."""
        timed = next((e for e in harm.iter() if e.get("startid") or e.get("tstamp")), harm)
        at = self._places.get(timed.get("startid", "").lstrip("#"))
        staves = self._staves.by_name
        own = (x for x in staves.values() if at and (x.part, x.staff) == at.place[:2])
        staff = next(own, None) or staves.get(harm.get("staff", "").partition(" ")[0])
        if at is None:
            if timed.get("startid") and not timed.get("tstamp"):
                raise InputError("its note is not there.")
            place = (staff.part, staff.staff, 1) if staff else (0, 1, 1)
            at = Sign("rest", bar, stamp_position(timed.get("tstamp", "1"), meter), place)
        if found := stated_harmony(harm, self._draft, at, staff.transposition[1] if staff else 0):
            found.derived = bool({PREDICTED, DERIVED} & set(harm.get("type", "").split()))
            found.source = None if harm.get(COPIED) else harm
            self._draft.stated.append(found)


def event_label(event: Element) -> FileLabel | None:
    """The label of a control event. `None` for chord symbols, figured bass and other words."""
    types, text = event.get("type", "").split(), text_at(event, ".")
    kind: Kind
    if event.find(".//fb") is not None or DERIVED in types:
        return None
    if "cadence" in types and event.tag != "annot":
        kind = "cadence"
    elif event.tag == "harm" and ("harmony" in types or is_plain(text) or is_dcml(text)):
        kind = "harmony"
    elif event.tag == "annot" and "harmony" in types:
        kind = "exact"
    elif event.tag == "annot" and "form" in types:
        kind, text = "form", f"{'arrival' if 'arrival' in types else 'start'} {text}"
        if not FORM.fullmatch(text):
            return None
    else:
        return None
    predicted = PREDICTED in types
    row = SECOND_ROW if predicted and BESIDE in types else MAIN_ROW
    return FileLabel(kind, text, predicted, row, source=event)
