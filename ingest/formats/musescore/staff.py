"""One staff of a MuseScore file, measure by measure."""

import re
from dataclasses import replace
from fractions import Fraction

from ingest.building.draft import Draft, GraceCounter, Head, Sign
from ingest.building.labels import Anchor
from ingest.building.values import dotted
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.labels import staff_label
from scoregraph.model.meter import Meter
from scoregraph.notation.rhythm import NOTE_TYPES

_C_NATURAL = 14
"""MuseScore's number for the place of C on the line of fifths."""
_ARTICULATIONS = {"Marcato": "strong-accent"}
_OCTAVES = {"8va": 1, "8vb": -1, "15ma": 2, "15mb": -2, "22ma": 3, "22mb": -3}


def _wholes(element: Element, path: str) -> Fraction:
    return 4 * number(text_at(element, path) or "0")


class StaffReader:
    def __init__(self, draft: Draft, part: int, staff: int, *, drums: bool) -> None:
        self._draft, self._part, self._staff, self._drums = draft, part, staff, drums
        self._meter, self._graces = Meter(), GraceCounter()
        self._first = len(draft.heads)
        self._lines: list[tuple[tuple[int, Fraction], tuple[int, Fraction], int]] = []

    def read(self, index: int, measure: Element) -> None:
        self._bar, bar = index, self._draft.bar(index)
        if (time := measure.find("voice/TimeSig")) is not None:
            self._meter = Meter(int(text_at(time, "sigN")), int(text_at(time, "sigD")))
            bar.meter = bar.meter or self._meter
        self._length = 4 * number(measure.get("len", "0")) or self._meter.quarters
        bar.length = bar.length or self._length
        for voice, content in enumerate(measure.iterfind("voice"), 1):
            self._read_voice(content, (self._part, self._staff, voice))

    def _read_voice(self, content: Element, place: tuple[int, int, int]) -> None:
        draft, now, fermata = self._draft, Fraction(0), False
        tuplets = [Fraction(1)]
        for element in content:
            tag = element.tag
            if tag in ("Chord", "Rest"):
                self._anchor(element, now, place)
                duration = self._duration(element) * tuplets[-1]
                if tag == "Chord":
                    duration = self._chord(element, now, duration, place)
                elif text_at(element, "visible") != "0":
                    draft.signs.append(Sign("rest", self._bar, now, place, duration=duration))
                if fermata and duration:
                    head = len(draft.heads) - 1 if tag == "Chord" and not self._drums else None
                    draft.signs.append(Sign("fermata", self._bar, now, place, head=head))
                    fermata = False
                now += duration
            elif tag == "location":
                now += _wholes(element, "fractions")
            elif tag == "Tuplet":
                normal, actual = (int(text_at(element, n)) for n in ("normalNotes", "actualNotes"))
                tuplets.append(tuplets[-1] * Fraction(normal, actual))
            elif tag == "endTuplet":
                del tuplets[max(len(tuplets) - 1, 1) :]
            elif tag == "Fermata":
                fermata = True
            else:
                self._other(element, now, place)
        self._anchor(content, now, place)

    def _anchor(self, element: Element, now: Fraction, place: tuple[int, int, int]) -> None:
        """Labels stand in the first voice: before a chord or a rest, or at the voice's end."""
        if place[2] == 1:
            self._draft.anchors.append(Anchor(self._bar, now, place[:2], element))

    def _other(self, element: Element, now: Fraction, place: tuple[int, int, int]) -> None:
        draft, tag = self._draft, element.tag
        if tag in ("Harmony", "StaffText") and (label := staff_label(element)):
            draft.labels.append((self._bar, now, replace(label, place=place[:2])))
        elif tag == "Dynamic":
            text = text_at(element, "subtype").replace("other-dynamics", "") or text_at(
                element, "text"
            )
            draft.signs.append(Sign("dynamic", self._bar, now, place, text))
        elif tag == "KeySig" and place[:2] == (0, 1):
            draft.bar(self._bar).fifths = int(text_at(element, "concertKey", "accidental") or 0)
        elif tag == "Spanner" and (size := _OCTAVES.get(text_at(element, "Ottava/subtype"))):
            bars = int(text_at(element, "next/location/measures") or 0)
            end = (self._bar + bars, now + _wholes(element, "next/location/fractions"))
            self._lines.append(((self._bar, now), end, size))
        elif tag in ("RepeatMeasure", "MeasureRepeat"):
            back = int(text_at(element, "subtype") or 1)
            earlier = [h for h in draft.heads[self._first :] if h.bar == self._bar - back]
            draft.heads += [replace(head, bar=self._bar) for head in earlier]
            if back > 1:
                draft.remark("Of a repeat of several measures only one is written out", self._bar)

    def _duration(self, element: Element) -> Fraction:
        name = element.findtext("durationType", "")
        if name == "measure":
            return self._length
        if name not in NOTE_TYPES:
            raise ValueError(f"{name[:20]!r} is not a note value")
        # The two chords of a tremolo are written with its whole length, and have their own here.
        own = _wholes(element, "duration") if element.find("duration") is not None else None
        return own or dotted(NOTE_TYPES[name], int(element.findtext("dots", "0")))

    def _chord(
        self, chord: Element, now: Fraction, duration: Fraction, place: tuple[int, int, int]
    ) -> Fraction:
        draft, order = self._draft, 0
        if any(child.tag.startswith(("grace", "acciaccatura", "appoggiatura")) for child in chord):
            duration, order = Fraction(0), self._graces.order((self._bar, now, place))
            order *= -1 if any(child.tag.endswith("after") for child in chord) else 1
        notes = chord.findall("Note")
        if self._drums or not notes:
            draft.remark("Unpitched notes are left out", self._bar)
            return duration
        for note in notes:
            midi, tpc = int(note.findtext("pitch", "")), int(note.findtext("tpc", "")) - _C_NATURAL
            onward, back = (
                note.find(f"Spanner[@type='Tie']/{end}") is not None for end in ("next", "prev")
            )
            draft.heads.append(
                Head(self._bar, now, duration, midi, tpc, *place, onward, back, order)
            )
        for sign in chord.iterfind("Articulation/subtype"):
            if (sign.text or "").startswith("artic"):
                for name in re.findall(r"[A-Z][a-z]+", sign.text or ""):
                    if name not in ("Above", "Below"):
                        draft.mark_head("articulation", _ARTICULATIONS.get(name, name.lower()))
        for lyric in chord.iterfind("Lyrics"):
            if text := text_at(lyric, "text"):
                hyphen = "-" if lyric.findtext("syllabic") in ("begin", "middle") else ""
                draft.mark_head("lyric", text + hyphen, 1 + int(lyric.findtext("no", "0")))
        return duration

    def apply_octave_lines(self) -> None:
        """Under an 8va line MuseScore keeps the pitch that is printed."""
        for start, end, size in self._lines:
            for head in self._draft.heads[self._first :]:
                if start <= (head.bar, head.position) < end:
                    head.midi += 12 * size
