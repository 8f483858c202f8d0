"""The notes and rests of a voice, which MEI calls a `<layer>`, in time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from ingest.building.draft import Draft, GraceCounter, Head, Sign
from ingest.building.values import dotted
from ingest.files.xml import Element, text_at
from ingest.formats.mei.pitches import Written
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter
from scoregraph.notation.elements import XML_ID
from scoregraph.writers.mei.marks import ARTICULATIONS

_LONG = {"breve": 8, "long": 16, "maxima": 32}
_NAMES = {short: name for name, short in ARTICULATIONS.items()}
_CONTAINERS = ("beam", "bTrem", "fTrem", "tuplet", "graceGrp", "ligature")
_REPEATS = {
    "mRpt": Fraction(1),
    "mRpt2": Fraction(2),
    "halfmRpt": Fraction(1, 2),
    "beatRpt": Fraction(0),
}


@dataclass
class StaffState:
    part: int
    staff: int
    fifths: int
    """As written."""
    transposition: tuple[int, int] = (0, 0)
    """Semitones and fifths."""
    default_value: str | None = None
    unpitched: bool = False


class VoiceReader:
    def __init__(
        self, draft: Draft, written: list[Written], ids: Mapping[str, Element], spans: list[Element]
    ) -> None:
        self._draft, self._written, self._ids = draft, written, ids
        self._spans = {span.get("startid", "").lstrip("#"): span for span in spans}
        self._places: dict[str, Sign] = {}
        self._graces = GraceCounter()
        self._open: list[Element] = []
        self._now = Fraction(0)
        self._copies = 0

    def sign_at(self, name: str) -> Sign | None:
        """A blank sign at the note, chord or rest with that id."""
        return self._places.get(name)

    def read(
        self,
        layer: Element,
        bar: int,
        meter: Meter,
        staff: StaffState,
        place: int,
        staves: Mapping[str, StaffState],
    ) -> None:
        name = layer.get("n", "")
        self._voice = int(name) if name.isdecimal() else place
        self._bar, self._meter, self._staff, self._staves = bar, meter, staff, staves
        self._now, self._open, self._value = Fraction(0), [], staff.default_value
        self._first = len(self._draft.heads)
        self._walk(self._resolved(layer), Fraction(1), grace=False)
        self._draft.reach(bar, self._now)
        heads = self._draft.heads[self._first :]
        last = next((head for head in reversed(heads) if head.duration), None)
        # Grace notes that nothing follows end the note before them.
        for head in heads:
            if last and head.position == self._now == last.position + last.duration:
                head.position, head.grace_order = last.position, -head.grace_order

    def _resolved(self, element: Element) -> Element:
        """What an empty element says that it is a copy of."""
        name = element.get("copyof") or (None if element.get("pname") else element.get("sameas"))
        if not name or len(element):
            return element
        self._copies += 1
        if self._copies > 200_000:
            raise InputError("the copies of copies never end.")
        return self._ids.get(name.lstrip("#"), element)

    def _walk(self, parent: Element, scale: Fraction, *, grace: bool) -> None:
        for element in map(self._resolved, parent):
            tag = element.tag
            if tag in ("note", "chord", "rest", "space"):
                self._event(element, scale, grace=grace)
            elif tag in _CONTAINERS:
                ratio = _ratio(element) if tag == "tuplet" else Fraction(1, 1 + (tag == "fTrem"))
                self._walk(element, scale * ratio, grace=grace or tag == "graceGrp")
            elif tag == "mRest":
                self._rest(element, self._meter.quarters)
            elif (
                tag == "keySig"
                and (signature := element.get("sig", ""))
                and signature[0].isdecimal()
            ):
                self._staff.fifths = int(signature[0]) * (-1 if signature.endswith("f") else 1)
            elif tag in _REPEATS:
                self._repeat(_REPEATS[tag] * self._meter.quarters or self._meter.beat_quarters)
            elif tag == "multiRpt":
                self._draft.remark("A repeat of several measures is left empty", self._bar)

    def _repeat(self, length: Fraction) -> None:
        """Write out the sign that repeats the last beat, half measure or measures."""
        draft, bars = self._draft, int(length // self._meter.quarters)
        place = (self._staff.part, self._staff.staff, self._voice)
        for index in range(max(len(draft.heads) - 5000, 0), len(draft.heads)):
            head = draft.heads[index]
            if (head.part, head.staff, head.voice) != place:
                continue
            if bars and self._bar - bars <= head.bar < self._bar:
                draft.heads.append(replace(head, bar=head.bar + bars))
                draft.reach(head.bar + bars, head.position + head.duration)
            elif not bars and head.bar == self._bar and head.position >= self._now - length:
                draft.heads.append(replace(head, position=head.position + length))
            else:
                continue
            self._written.append(replace(self._written[index], name=""))
        self._now += min(length, self._meter.quarters)

    def _duration(self, element: Element) -> Fraction:
        value = element.get("dur") or next(
            (n.get("dur") for n in element.iter("note") if n.get("dur")), None
        )
        self._value = value or self._value or "4"
        dots = int(element.get("dots") or len(element.findall("dot")))
        if value and not element.get("dur"):
            dots = max(dots, *(int(note.get("dots", 0)) for note in element.iter("note")))
        return dotted(Fraction(_LONG.get(self._value) or Fraction(4, int(self._value))), dots)

    def _event(self, element: Element, scale: Fraction, *, grace: bool) -> None:
        notes = [self._resolved(note) for note in element.iter("note")]
        names = {e.get(XML_ID, "") for e in (element, *notes)}
        self._open += [self._spans[name] for name in names if name in self._spans]
        for span in self._open:
            # A span may only repeat what an enclosing tuplet says.
            scale *= 1 if next(element.iterancestors("tuplet"), None) is not None else _ratio(span)
        self._open = [s for s in self._open if s.get("endid", "").lstrip("#") not in names]
        if grace or any(e.get("grace") for e in (element, *notes)):
            scale = Fraction(0)
        duration = self._duration(element) * scale
        if element.tag == "rest":
            self._rest(element, duration)
        order = (
            0
            if scale
            else self._graces.order((self._bar, self._now, self._staff.part, self._voice))
        )
        for note in notes:
            own = (
                self._duration(note) * scale
                if note.get("dur") and note is not element
                else duration
            )
            self._note(note, element, own, order)
        self._now += duration

    def _blank(self, element: Element, staff: StaffState, head: int | None) -> Sign:
        sign = Sign("rest", self._bar, self._now, (staff.part, staff.staff, self._voice), head=head)
        self._places[element.get(XML_ID, "#")] = sign
        if element.get("fermata"):
            self._draft.signs.append(replace(sign, kind="fermata"))
        return sign

    def _rest(self, element: Element, duration: Fraction) -> None:
        sign = self._blank(element, self._staff, None)
        if element.get("visible") != "false":
            self._draft.signs.append(replace(sign, duration=duration))

    def _note(self, note: Element, event: Element, duration: Fraction, order: int) -> None:
        draft, staff = self._draft, self._staff
        if staff.unpitched or not (note.get("pname") or note.get("pname.ges")):
            draft.remark("Unpitched notes are left out", self._bar)
            return
        across = self._staves.get(note.get("staff") or event.get("staff") or "", staff)
        staff = across if across.part == staff.part else staff
        ties = note.get("tie") or event.get("tie") or ""
        tied = ("i" in ties or "m" in ties, "t" in ties or "m" in ties)
        place = (staff.part, staff.staff, self._voice)
        draft.heads.append(Head(self._bar, self._now, duration, 0, 0, *place, *tied, order))
        self._written.append(Written.of(note, staff.fifths, staff.transposition))
        for owner in dict.fromkeys((note, event)):
            self._blank(owner, staff, len(draft.heads) - 1)
            signs = [owner.get("artic", ""), *(a.get("artic", "") for a in owner.iterfind("artic"))]
            for sign in " ".join(signs).split():
                draft.mark_head("articulation", _NAMES.get(sign, sign))
        for verse, syllables in enumerate(note.findall("verse") or [note], 1):
            for syllable in syllables.iterfind("syl"):
                if text := text_at(syllable, "."):
                    name = syllables.get("n", "")
                    hyphen = "-" if syllable.get("wordpos") in ("i", "m") else ""
                    draft.mark_head(
                        "lyric", text + hyphen, int(name) if name.isdecimal() else verse
                    )


def _ratio(tuplet: Element) -> Fraction:
    count = int(tuplet.get("num", 3))
    usual = {2: 3, 4: 3}.get(count, 1 << count.bit_length() - 1)
    return Fraction(int(tuplet.get("numbase", usual)), count)
