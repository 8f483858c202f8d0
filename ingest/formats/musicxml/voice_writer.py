"""The notes and rests of one voice in one measure of MusicXML."""

from collections.abc import Mapping

from ingest.notation.rhythm import NOTE_TYPES
from ingest.notation.sheet import Head, Slot
from scoregraph.elements import Element, child
from scoregraph.theory.pitch import alter_of, octave_of, step_of

_TYPES = {quarters: name for name, quarters in NOTE_TYPES.items()}
_ACCIDENTALS = {
    -3: "triple-flat", -2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp",
    3: "triple-sharp",
}  # fmt: skip
_ARTICULATIONS = {
    "accent", "strong-accent", "staccato", "tenuto", "detached-legato", "staccatissimo",
    "spiccato", "breath-mark", "caesura", "stress", "unstress",
}  # fmt: skip
_DYNAMICS = {
    "pppp", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "ffff", "sf", "sfp", "sfz", "fp", "fz",
    "rf", "rfz",
}  # fmt: skip


def write_dynamic(parent: Element, text: str) -> None:
    dynamics = child(parent, "dynamics")
    child(dynamics, text) if text in _DYNAMICS else child(dynamics, "other-dynamics", text)


def write_voice(
    bar: Element,
    slots: list[Slot],
    voice: int,
    staff: int,
    staff_numbers: Mapping[int, int],
    *,
    stem: str | None,
    full: bool,
) -> None:
    """`staff_numbers` maps the notes' staves to the file's. `full` is false for an upbeat."""
    if full and not any(slot.heads for slot in slots):
        note = child(bar, "note", print__object="no" if slots[0].hidden else None)
        child(note, "rest", measure="yes")
        child(note, "duration", sum(slot.duration_ticks for slot in slots))
        child(note, "voice", voice)
        child(note, "staff", staff)
        return
    timed: list[Slot | None] = [None, *(slot for slot in slots if slot.duration_ticks), None]
    around = {id(s): (timed[i], timed[i + 2]) for i, s in enumerate(timed[1:-1])}
    for slot in slots:
        heads: list[Head | None] = [*slot.heads] or [None]
        for place, head in enumerate(heads):
            note = _write_note(bar, slot, head, voice, in_chord=place > 0)
            if head and stem:
                child(note, "stem", stem)
            child(note, "staff", staff_numbers[head.note.staff] if head else staff)
            notations = child(note, "notations")
            if not place and slot.duration_ticks:
                _write_groups(notations, slot, *around[id(slot)])
            if head:
                _write_marks(note, notations, head)
            if not len(notations):
                note.remove(notations)


def _write_note(bar: Element, slot: Slot, head: Head | None, voice: int, in_chord: bool) -> Element:
    value = slot.value
    note = child(bar, "note", id=head and head.id, print__object="no" if slot.hidden else None)
    if not slot.duration_ticks:
        child(note, "grace")
    if in_chord:
        child(note, "chord")
    pitch = child(note, "pitch" if head else "rest")
    if head:
        child(pitch, "step", step_of(head.note.tpc))
        if alter := alter_of(head.note.tpc):
            child(pitch, "alter", alter)
        child(pitch, "octave", octave_of(head.note.tpc, head.note.midi))
    if slot.duration_ticks:
        child(note, "duration", slot.duration_ticks)
    for kind in _ties(head) if head else ():
        child(note, "tie", type=kind)
    child(note, "voice", voice)
    child(note, "type", _TYPES[value.base])
    for _ in range(value.dots):
        child(note, "dot")
    if head and head.accidental:
        child(note, "accidental", _ACCIDENTALS.get(alter_of(head.note.tpc), "other"))
    if value.tuplet and slot.duration_ticks:
        ratio = child(note, "time-modification")
        child(ratio, "actual-notes", value.tuplet.count)
        child(ratio, "normal-notes", value.tuplet.normal)
    return note


def _ties(head: Head) -> list[str]:
    ties = ["stop"] if head.tie_count else []
    return [*ties, "start"] if head.tied_on else ties


def _write_groups(notations: Element, slot: Slot, before: Slot | None, after: Slot | None) -> None:
    """Beams and tuplet brackets, from the slot's neighbours."""
    note = notations.getparent()
    assert note is not None
    for level in range(1, 7) if slot.beam is not None else ():
        left, own, right = (
            other is not None and other.beam == slot.beam and other.value.base * 2**level <= 1
            for other in (before, slot, after)
        )
        if own:
            hook = "backward hook" if before and before.beam == slot.beam else "forward hook"
            state = (hook, "begin", "end", "continue")[2 * left + right]
            notations.addprevious(child(note, "beam", state, number=level))
    for kind, other in (("start", before), ("stop", after)):
        if slot.value.tuplet and (other is None or other.value.tuplet != slot.value.tuplet):
            child(notations, "tuplet", type=kind)


def _write_marks(note: Element, notations: Element, head: Head) -> None:
    for kind in _ties(head):
        child(notations, "tied", type=kind)
    for mark in head.marks:
        if mark.kind == "fermata":
            child(notations, "fermata")
        elif mark.kind == "dynamic":
            write_dynamic(notations, mark.text)
        elif mark.kind == "articulation" and mark.text in _ARTICULATIONS:
            child(child(notations, "articulations"), mark.text)
        elif mark.kind in ("lyric", "theme"):
            lyric = child(note, "lyric", number=mark.verse)
            child(lyric, "syllabic", "begin" if mark.text.endswith("-") else "single")
            child(lyric, "text", mark.text.removesuffix("-"))
