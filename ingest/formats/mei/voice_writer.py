"""The content of one voice in one measure of MEI: notes, rests, beams and tuplets."""

from collections.abc import Sequence
from itertools import groupby

from ingest.formats.mei.vocabulary import ACCIDENTALS, ARTICULATIONS, pitch_attributes, value_name
from ingest.notation.sheet import Sheet, Slot
from scoregraph.elements import Element, child
from scoregraph.model.marks import Mark
from scoregraph.theory.pitch import alter_of

_SOUNDING = ACCIDENTALS | {2: "ss"}


def write_voice(layer: Element, slots: list[Slot], sheet: Sheet, staff: int) -> None:
    """Fill a `<layer>`, which is MEI's word for a voice. `staff` is the index of its staff."""
    for tuplet, members in groupby(slots, lambda slot: slot.value.tuplet):
        parent = (
            child(layer, "tuplet", num=tuplet.count, numbase=tuplet.normal) if tuplet else layer
        )
        for beam, run in groupby(members, lambda slot: slot.beam):
            holder = parent if beam is None else child(parent, "beam")
            for slot in run:
                _write_slot(holder, slot, sheet, staff)


def _write_slot(parent: Element, slot: Slot, sheet: Sheet, staff: int) -> None:
    value = slot.value
    length = {
        "dur": value_name(value.base),
        "dots": value.dots or None,
        "grace": None if slot.duration_ticks else "unacc",
    }
    if not slot.heads:
        child(parent, "space" if slot.hidden else "rest", **length)
        return
    if len(slot.heads) > 1:
        parent, length = child(parent, "chord", **length), {}
    for head in slot.heads:
        note, alter = head.note, alter_of(head.note.tpc)
        own = sheet.staff_index[note.part, note.staff]
        element = child(
            parent,
            "note",
            xml_id=head.id,
            **pitch_attributes(note.tpc, note.midi),
            staff=None if own == staff else own + 1,
            accid=ACCIDENTALS.get(alter, "n") if head.accidental else None,
            accid_ges=None if head.accidental else _SOUNDING.get(alter, "n"),
            **length,
        )
        _write_marks(element, head.marks)


def _write_marks(note: Element, marks: Sequence[Mark]) -> None:
    for mark in marks:
        if mark.kind == "fermata":
            note.set("fermata", "above")
        elif mark.kind == "articulation" and mark.text in ARTICULATIONS:
            child(note, "artic", artic=ARTICULATIONS[mark.text])
        elif mark.kind in ("lyric", "theme"):
            joined = {"wordpos": "i", "con": "d"} if mark.text.endswith("-") else {}
            child(child(note, "verse", n=mark.verse), "syl", mark.text.removesuffix("-"), **joined)
