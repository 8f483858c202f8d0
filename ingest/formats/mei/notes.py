"""The heads, rests and signs that MEI's notes, chords and rests put into a draft."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from ingest.building.draft import Draft, Head, Sign
from ingest.building.figure_text import parse_row
from ingest.building.stated import BAD_FIGURES, StatedFigures
from ingest.building.values import SLASH_HEAD, SLASHES, UNPITCHED
from ingest.building.verses import Verses
from ingest.files.xml import Element
from ingest.formats.mei.definitions import StaffState
from ingest.formats.mei.lyrics import has_figures, syllables_of
from ingest.formats.mei.pitches import Written
from ingest.formats.mei.vocabulary import ARTICULATIONS
from scoregraph.elements import XML_ID
from scoregraph.errors import InputError

_NAMES = {short: name for name, short in ARTICULATIONS.items()}


class NoteReader:
    """For one movement. Its methods take `at`, a blank sign with the time and the voice."""

    def __init__(self, draft: Draft) -> None:
        self.written: list[Written] = []
        """An entry for each head of the draft."""
        self.places: dict[str, Sign] = {}
        """A blank sign at each note, chord and rest, by its id."""
        self._draft = draft
        self._verses: dict[int, Verses] = defaultdict(Verses)

    def start_layer(self, staff: StaffState, staves: Mapping[str, StaffState], octave: int) -> None:
        """`octave` is for notes that name none."""
        self._staff, self._staves, self._octave = staff, staves, octave

    def rest(self, element: Element, at: Sign, duration: Fraction) -> Sign:
        """The rest, which is among the draft's signs if it is visible."""
        self._place(element, at)
        rest = replace(at, duration=duration)
        if element.get("visible") != "false":
            self._draft.signs.append(rest)
        return rest

    def note(self, note: Element, event: Element, at: Sign, duration: Fraction, order: int) -> None:
        """`event` is the note itself, or its chord. `order` is its place among grace notes."""
        draft, staff = self._draft, self._staff
        owners = (note,) if note is event else (note, event)
        if warning := self._why_no_pitch(note, event, at):
            draft.remark(warning, at.bar)
            for owner in owners:
                self._place(owner, at)
            return
        staff.has_pitches = True
        across = self._staves.get(note.get("staff") or event.get("staff") or "", staff)
        staff = across if across.part == staff.part else staff
        ties = note.get("tie", "") + event.get("tie", "")
        tied = ("i" in ties or "m" in ties, "t" in ties or "m" in ties)
        place = (staff.part, staff.staff, at.place[2])
        at = Sign(at.kind, at.bar, at.position, place, head=len(draft.heads))
        written = Written.of(note, event, staff, self._octave)
        self._octave = written.octave
        self.written.append(written)
        head = Head(at.bar, at.position, duration, 0, 0, *at.place, *tied, order, source=note)
        draft.heads.append(head)
        for owner in owners:
            self._place(owner, at)
            for holder in (owner, *owner.iterchildren("artic")):
                for sign in holder.get("artic", "").split():
                    draft.mark_head("articulation", _NAMES.get(sign, sign))
        self.sing(note, len(draft.heads) - 1)

    def sing(self, owner: Element, first: int) -> None:
        """Put its syllables on the highest of the heads from `first` on."""
        draft = self._draft
        if first == len(draft.heads) or not (len(owner) or owner.get("syl")):
            return
        if has_figures(owner):
            self._figures(owner.get("syl", ""), draft.heads[first])
        if not (syllables := syllables_of(owner, self._verses[self._staff.part])):
            return
        top = max(range(first, len(draft.heads)), key=lambda i: self.written[i].height)
        head = draft.heads[top]
        place = (head.part, head.staff, head.voice)
        for text, verse in syllables:
            draft.signs.append(Sign("lyric", head.bar, head.position, place, text, 0, top, verse))

    def _figures(self, text: str, head: Head) -> None:
        stack = StatedFigures(
            bar=head.bar, position=head.position, place=(head.part, head.staff), rows=()
        )
        try:
            stack.rows = tuple(map(parse_row, text.split()))
        except InputError:
            self._draft.remark(BAD_FIGURES, head.bar)
        self._draft.stated.append(stack)

    def _why_no_pitch(self, note: Element, event: Element, at: Sign) -> str:
        shape = note.get("head.shape") or event.get("head.shape") or note.get("glyph.name", "")
        if shape and SLASH_HEAD.match(shape):
            return SLASHES
        if self._staff.drum_clef.at(at.bar, at.position):
            return UNPITCHED
        return "" if note.get("pname") or note.get("pname.ges") else UNPITCHED

    def _place(self, element: Element, at: Sign) -> None:
        if name := element.get(XML_ID):
            self.places[name] = Sign(at.kind, at.bar, at.position, at.place, head=at.head)
        if element.get("fermata"):
            self._draft.signs.append(replace(at, kind="fermata"))
