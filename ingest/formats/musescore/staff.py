"""The notes, marks and labels of one staff of a MuseScore file."""

import re
from dataclasses import replace
from fractions import Fraction

from ingest.building.draft import Draft, GraceCounter, Head, Sign
from ingest.building.labels import Anchor
from ingest.building.repeats import Repeat
from ingest.building.signatures import Signatures
from ingest.building.stated import BAD_FIGURES, StatedFigures, StatedSymbol
from ingest.building.values import BAD_VALUE, SLASHES, UNPITCHED
from ingest.building.verses import syllable
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.directions import WORDS, read_words
from ingest.formats.musescore.labels import staff_label
from ingest.formats.musescore.stated import (
    NASHVILLE,
    figure_length,
    figure_rows,
    harmony_symbol,
    is_derived,
)
from ingest.formats.musescore.timing import Item, Voice, concert_pitch, is_visible, quarters_at
from ingest.formats.musescore.walk import Staff

_ARTICULATIONS = {"Marcato": "strong-accent"}
_OCTAVES = {"8va": 1, "8vb": -1, "15ma": 2, "15mb": -2, "22ma": 3, "22mb": -3}
_CLEF = re.compile(r"([GFC])(8v[ab]|15m[ab])?_?([1-5](?!\d))?.*")
_MOST_REPEATED = 4
"""Measures that one sign can stand for."""


class StaffReader:
    """Puts one staff into a draft."""

    def __init__(self, draft: Draft, staff: Staff) -> None:
        self._draft, self._staff, self._graces = draft, staff, GraceCounter()
        self._drums = _has_drums(staff)
        self._first = len(draft.heads)
        self._lines: list[tuple[tuple[int, Fraction], tuple[int, Fraction], int]] = []
        self.repeats: list[Repeat] = []

    def read(self, signatures: Signatures) -> None:
        """An element that cannot be read costs only itself."""
        place = self._staff.place
        signatures.add(place, 0, 0, self._staff.fifths)
        if place[1] == 1 and (clef := _CLEF.fullmatch(_first_clef(self._staff) or "G")):
            octaves = _OCTAVES.get(clef[2], 0)
            line = clef[3] or {"F_B": "3", "F_C": "5"}.get(clef[0], "")
            self._draft.note_clef(place[0], clef[1], line, octaves)
        for index, measure in enumerate(self._staff.measures):
            self._bar, self._measure = index, measure.element
            for key in measure.keys:
                signatures.add(place, index, key.written, key.concert - key.written)
            for number, voice in enumerate(measure.voices, 1):
                self._read_voice(voice, (*place, number))
        self._apply_octave_lines()

    def _read_voice(self, voice: Voice, place: tuple[int, int, int]) -> None:
        self._fermata = False
        for item in voice.items:
            tag = item.element.tag
            try:
                if tag in ("Chord", "Rest"):
                    self._event(item, place)
                else:
                    self._sign(item.element, item.time, place)
            except BAD_VALUE:
                self._draft.remark(f"A <{tag}> that cannot be read is left out", self._bar)
        self._anchor(voice.element, voice.end, place)

    def _event(self, item: Item, place: tuple[int, int, int]) -> None:
        draft, now, first = self._draft, item.time, len(self._draft.heads)
        length = draft.bars[self._bar].length
        self._anchor(item.element, now, place)
        if item.element.tag == "Chord":
            self._chord(item, place)
        elif is_visible(item.element):
            shown = item.duration if now else min(item.duration, length)
            draft.signs.append(Sign("rest", self._bar, now, place, duration=shown))
        head = len(draft.heads) - 1 if len(draft.heads) > first else None
        if self._fermata and item.duration:
            draft.signs.append(Sign("fermata", self._bar, now, place, head=head))
            self._fermata = False
        if head is not None and now + item.duration > length:
            draft.remark("Notes go past the end of their measure", self._bar)

    def _anchor(self, element: Element, now: Fraction, place: tuple[int, int, int]) -> None:
        """Labels stand in the first voice: before a chord or a rest, or at the voice's end."""
        if place[2] == 1:
            self._draft.anchors.append(Anchor(self._bar, now, place[:2], element))

    def _sign(self, element: Element, now: Fraction, place: tuple[int, int, int]) -> None:
        draft, tag = self._draft, element.tag
        if tag in ("Harmony", "StaffText") and (label := staff_label(element)):
            draft.labels.append((self._bar, now, replace(label, place=place[:2])))
        elif tag in ("Harmony", "FretDiagram"):
            for harmony in element.iter("Harmony"):
                self._symbol(harmony, now)
        elif tag in WORDS:
            read_words(draft, element, self._bar, now)
        elif tag == "FiguredBass":
            self._figures(element, now)
        elif tag == "Dynamic":
            text = text_at(element, "subtype").replace("other-dynamics", "")
            draft.signs.append(
                Sign("dynamic", self._bar, now, place, text or text_at(element, "text"))
            )
        elif tag == "Fermata":
            self._fermata = True
        elif tag == "Spanner" and (size := _OCTAVES.get(text_at(element, "Ottava/subtype"))):
            bars = int(text_at(element, "next/location/measures") or 0)
            end = (self._bar + bars, now + quarters_at(element, "next/location/fractions"))
            self._lines.append(((self._bar, now), end, size))
        elif tag in ("RepeatMeasure", "MeasureRepeat"):
            # The sign stands in the middle of the measures that it stands for.
            first = self._bar + 1 - int(text_at(self._measure, "measureRepeatCount") or 1)
            count = min(int(text_at(element, "subtype") or 1), _MOST_REPEATED)
            covered = range(max(first, 0), first + count)
            self.repeats += [Repeat(bar, place[:2], count) for bar in covered]
        elif tag == "InstrumentChange" and element.find("Instrument") is not None:
            self._drums = text_at(element, "Instrument/useDrumset") == "1"
        elif tag == "BarLine" and 0 < now < draft.bars[self._bar].length:
            self._inner_barline(element)

    def _symbol(self, harmony: Element, now: Fraction) -> None:
        """It is at the pitch that the staff shows."""
        if text_at(harmony, "harmonyType") == NASHVILLE:
            self._draft.remark("Nashville numbers are left out", self._bar)
        elif text := harmony_symbol(harmony):
            symbol = StatedSymbol(
                bar=self._bar, position=now, place=self._staff.place, text=text, source=harmony,
                derived=is_derived(harmony), transposition=self._staff.fifths,
            )  # fmt: skip
            self._draft.stated.append(symbol)

    def _figures(self, element: Element, now: Fraction) -> None:
        stack = StatedFigures(
            bar=self._bar, position=now, place=self._staff.place, rows=(), source=element,
            derived=is_derived(element), line_length=0,
        )  # fmt: skip
        self._draft.stated.append(stack)
        try:
            stack.rows = figure_rows(element)
            if any(row.line for row in stack.rows):
                stack.line_length = figure_length(element)
        except BAD_VALUE:
            self._draft.remark(BAD_FIGURES, self._bar)

    def _inner_barline(self, barline: Element) -> None:
        """The measure is not split, since DCML's tables count MuseScore's measures."""
        if "repeat" in text_at(barline, "subtype"):
            what = "A repeat sign inside a measure, which MuseScore does not play, is left out"
            self._draft.remark(what, self._bar)

    def _chord(self, item: Item, place: tuple[int, int, int]) -> None:
        draft, chord = self._draft, item.element
        order = self._graces.order((self._bar, item.time, place)) if item.grace else 0
        if item.grace == "after":
            order = -order
        notes = chord.findall("Note")
        if self._drums or not notes:
            draft.remark(UNPITCHED, self._bar)
            return
        first = len(draft.heads)
        for note in notes:
            if _is_slash(note):
                draft.remark(SLASHES, self._bar)
                continue
            if note.findtext("play") == "0" and "1" in (e.findtext("small") for e in (chord, note)):
                draft.remark("Cue notes, which are silent, are left out", self._bar)
                continue
            try:
                midi, tpc = concert_pitch(note)
            except ValueError:
                draft.remark("A <Note> that cannot be read is left out", self._bar)
                continue
            head = Head(self._bar, item.time, item.duration, midi, tpc, *place, grace_order=order)
            head.source = note
            _set_ties(head, note)
            draft.heads.append(head)
        if len(draft.heads) > first:
            self._attachments(chord)

    def _attachments(self, chord: Element) -> None:
        draft = self._draft
        for tremolo in chord.iterchildren("Tremolo", "TremoloTwoChord"):
            draft.heads[-1].opens_tremolo = tremolo.findtext("subtype", "").startswith("c")
        for sign in chord.iterfind("Articulation/subtype"):
            if (sign.text or "").startswith("artic"):
                for name in re.findall(r"[A-Z][a-z]+", sign.text or ""):
                    if name not in ("Above", "Below"):
                        draft.mark_head("articulation", _ARTICULATIONS.get(name, name.lower()))
        for lyric in chord.iterfind("Lyrics"):
            if text := text_at(lyric, "text"):
                text = syllable(text, goes_on=lyric.findtext("syllabic") in ("begin", "middle"))
                verse = lyric.findtext("no", "0")
                draft.mark_head("lyric", text, 1 + int(verse) if verse.isdecimal() else 1)

    def _apply_octave_lines(self) -> None:
        """Under an 8va line MuseScore keeps the pitch that is printed."""
        for start, end, size in self._lines:
            for head in self._draft.heads[self._first :]:
                if start <= (head.bar, head.position) < end:
                    head.midi += 12 * size


def _has_drums(staff: Staff) -> bool:
    """By its instrument, its kind of staff, or the clef that it starts with."""
    if staff.definition.find("StaffType[@group='percussion']") is not None:
        return True
    has_drumset = text_at(staff.part, "Instrument/useDrumset") == "1"
    return has_drumset or _first_clef(staff).startswith("PERC")


def _first_clef(staff: Staff) -> str:
    """MuseScore's name for it, such as `C3` or `G8vb`. A treble clef may have none."""
    opening = staff.measures[0].voices[:1] if staff.measures else []
    clefs = [i.element for v in opening for i in v.items if i.element.tag == "Clef" and not i.time]
    clef = text_at(clefs[-1], "concertClefType") if clefs else ""
    return clef or text_at(staff.definition, "defaultClef", "defaultConcertClef")


def _is_slash(note: Element) -> bool:
    """Slash notation also fixes its notes to one line and mutes them, whatever their heads."""
    is_placeholder = note.findtext("fixed") == "1" and note.findtext("play") == "0"
    return is_placeholder or note.findtext("head") == "slash"


def _set_ties(head: Head, note: Element) -> None:
    """A tie may lead past a first ending. One that is drawn at its end alone is partial."""
    onward = note.find("Spanner[@type='Tie']/next")
    sides = {text_at(tie, "partialSpannerDirection") for tie in note.iterfind("PartialTie")}
    head.tied_on = onward is not None
    head.tied_from = "incoming" in sides or note.find("Spanner[@type='Tie']/prev") is not None
    if onward is not None:
        head.tie_needs_end = text_at(onward, "location/measures") not in ("", "0", "1")
