"""One part of a MusicXML score, measure by measure."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from ingest.building.draft import Draft, GraceCounter, Head, Sign, Time
from ingest.building.labels import Anchor, FileLabel
from ingest.building.values import dotted, interval_fifths, summed_meter
from ingest.files.text import number, whole
from ingest.files.xml import Element, text_at
from ingest.formats.musicxml.labels import caption_label, grouping_label, harmony_label
from scoregraph.errors import InputError
from scoregraph.notation.rhythm import NOTE_TYPES
from scoregraph.theory.pitch import Key, midi_of, tpc_of


@lru_cache(maxsize=4096)
def _pitch(step: str, alter: str, octave: str) -> tuple[int, int, bool]:
    """MIDI number, place on the line of fifths, and whether a microtone was rounded."""
    exact = number(alter.strip())
    tpc = tpc_of(step.strip(), int(exact))
    return midi_of(tpc, int(octave)), tpc, exact.denominator != 1


class PartReader:
    def __init__(self, draft: Draft, part: int) -> None:
        self._draft, self._part = draft, part
        self._division: Time = draft.units_per_quarter
        self._durations: dict[str | None, Time] = {}
        self._transposition: dict[int | None, tuple[int, int]] = {}
        self._ending = ""
        self._signature = Key(0)
        self._graces = GraceCounter()
        self._bar = 0
        self._now: Time = 0
        self._chord_start: Time = 0
        self._exact_times: dict[Time, Time] = {}
        self._written: Time = 0
        self._trailing: list[Head] = []
        self._latest_start: Time | None = None

    def read_measure(self, index: int, content: Element) -> None:
        draft, bar = self._draft, self._draft.bar(index)
        self._bar, self._now, self._chord_start = index, 0, 0
        self._written, self._exact_times = 0, {0: 0}
        bar.ending = bar.ending or self._ending
        furthest: Time = 0
        try:
            for element in content:
                tag = element.tag
                if tag == "note":
                    self._note(element)
                elif tag in ("backup", "forward"):
                    step = self._duration(element.findtext("duration"))
                    self._move(step if tag == "forward" else -step)
                elif tag in ("attributes", "barline", "direction", "harmony", "grouping"):
                    getattr(self, f"_{tag}")(element)
                if self._now > furthest:
                    furthest = self._now
        except (InputError, ValueError) as error:
            raise draft.fault(index, f"{str(error).rstrip('.')}.") from None
        self._end_voice()
        if not furthest and content.getparent() is not None:
            self._anchor(content, 1)
        draft.reach(index, furthest)

    def _end_voice(self) -> None:
        """Grace notes that nothing follows end the note before them."""
        if self._latest_start is not None:
            for head in self._trailing:
                head.position, head.grace_order = self._latest_start, -head.grace_order
        self._trailing, self._latest_start = [], None

    def _duration(self, text: str | None) -> Time:
        if text not in self._durations:
            if text is None:
                raise InputError("a note has no duration. Export the score again as MusicXML 4.")
            self._durations[text] = whole(number(text.strip()) * self._division)
        return self._durations[text]

    def _move(self, step: Time) -> None:
        """The file counts in rounded durations, so its own time is kept beside the true one."""
        self._end_voice()
        if self._written + step not in self._exact_times:
            # Some programs round the notes of a tuplet, but not the way back over it.
            origins = (own for own, true in self._exact_times.items() if true == self._now + step)
            step = next(origins, self._written + step) - self._written
        if self._written + step < 0:
            if self._written + step < -self._draft.units_per_quarter / 50:
                self._draft.remark("A <backup> goes past the barline and stops there", self._bar)
            step = -self._written
        self._written += step
        self._now = self._exact_times.get(self._written, self._written)

    def _note(self, note: Element) -> None:
        draft = self._draft
        parts = {child.tag: child for child in note}
        in_chord, grace = "chord" in parts, "grace" in parts
        written = duration = 0 if grace else self._duration(_text(parts, "duration"))
        if not grace and "time-modification" in parts:
            duration = self._tuplet_duration(note, parts, written)
        if duration < 0:
            draft.remark("A negative duration is replaced by the note's printed value", self._bar)
            duration = self._printed_duration(note, parts) or 0
        place = (self._part, _count(_text(parts, "staff")), _count(_text(parts, "voice")))
        if not in_chord:
            self._anchor(note, place[1])
            self._chord_start = self._now
            self._now += duration
            self._written += written
            self._exact_times.setdefault(self._written, self._now)
        start = self._chord_start
        if duration:
            self._trailing, self._latest_start = [], start if "pitch" in parts else None
        if (pitch := parts.get("pitch")) is None:
            if "rest" not in parts:
                draft.remark("Unpitched notes are left out", self._bar)
            elif note.get("print-object") != "no":
                draft.signs.append(Sign("rest", self._bar, start, place, duration=duration))
                if note.find("notations/fermata") is not None:
                    draft.signs.append(Sign("fermata", self._bar, start, place))
            return
        spelling = {child.tag: child.text or "" for child in pitch}
        step, octave = spelling.get("step", ""), spelling.get("octave", "")
        midi, tpc, rounded = _pitch(step, spelling.get("alter") or "0", octave)
        if rounded:
            draft.remark("Microtones are rounded towards their natural note", self._bar)
        if self._transposition:
            semitones, fifths = self._transposition.get(
                place[1], self._transposition.get(None, (0, 0))
            )
            midi, tpc = midi + semitones, tpc + fifths
        head = Head(self._bar, start, duration, midi, tpc, *place)
        draft.heads.append(head)
        if not duration:
            self._trailing.append(head)
            head.grace_order = self._graces.order((self._bar, start, place[2]), in_chord=in_chord)
        if "tie" in parts or "notations" in parts or "lyric" in parts:
            self._attachments(note, head)

    def _tuplet_duration(self, note: Element, parts: dict[str, Element], written: Time) -> Time:
        """The exact value, where the file's divisions could only come near it."""
        exact, step = self._printed_duration(note, parts) or written, self._division
        return exact if written > 4 * step and -step <= exact - written <= step else written

    def _printed_duration(self, note: Element, parts: dict[str, Element]) -> Time | None:
        base, ratio = NOTE_TYPES.get(_text(parts, "type") or ""), parts.get("time-modification")
        actual, normal = (
            1 if ratio is None else int(ratio.findtext(name) or 1)
            for name in ("actual-notes", "normal-notes")
        )
        if base is None or min(actual, normal) <= 0:
            return None
        dots = len(note.findall("dot")) if "dot" in parts else 0
        return _tuplet_value(base, dots, normal * self._draft.units_per_quarter, actual)

    def _attachments(self, note: Element, head: Head) -> None:
        draft = self._draft
        for found in note.iter("tie", "tied", "fermata", "articulations", "lyric"):
            if found.tag in ("tie", "tied"):
                head.tied_on |= found.get("type") in ("start", "continue")
                head.tied_from |= found.get("type") in ("stop", "continue")
            elif found.tag == "fermata":
                draft.mark_head("fermata")
            elif found.tag == "articulations":
                for sign in found:
                    draft.mark_head("articulation", sign.tag)
            elif words := " ".join(text.text or "" for text in found.iterfind("text")).strip():
                hyphen = "-" if found.findtext("syllabic") in ("begin", "middle") else ""
                draft.mark_head("lyric", words + hyphen, _count(found.get("number")))

    def _attributes(self, attributes: Element) -> None:
        draft = self._draft
        if (text := attributes.findtext("divisions")) is not None:
            if (divisions := number(text.strip())) <= 0:
                raise InputError("the divisions of a quarter note must be more than 0.")
            self._division, self._durations = whole(draft.units_per_quarter / divisions), {}
        for found in attributes.iterfind("transpose"):
            octaves, semitones = (
                int(text_at(found, n) or 0) for n in ("octave-change", "chromatic")
            )
            steps = int(text_at(found, "diatonic") or round(semitones * 7 / 12))
            staff = _count(found.get("number")) if found.get("number") else None
            self._transposition[staff] = (
                semitones + 12 * octaves,
                interval_fifths(steps, semitones),
            )
        bar = draft.bar(self._bar)
        if (time := attributes.find("time")) is not None and bar.meter is None:
            counts, units = (
                [e.text or "" for e in time.iterfind(n)] for n in ("beats", "beat-type")
            )
            bar.meter = summed_meter(list(zip(counts, units, strict=False)))
        if (key := attributes.find("key")) is not None:
            self._key(key)

    def _key(self, key: Element) -> None:
        if (text := key.findtext("fifths")) is None:
            self._draft.remark("A key signature that is no run of fifths counts as none", self._bar)
        transposition = self._transposition.get(None, (0, 0))[1]
        minor = text_at(key, "mode") in ("minor", "aeolian")
        self._signature = Key(int(text or 0) + transposition + 3 * minor, minor)
        bar = self._draft.bar(self._bar)
        # Horns and timpani are often written without a signature, so the first part decides.
        if self._part == 0 and (bar.fifths is None or self._now):
            bar.fifths = int(text or 0) + transposition

    def _barline(self, barline: Element) -> None:
        bar = self._draft.bar(self._bar)
        for repeat in barline.iterfind("repeat"):
            if repeat.get("direction") == "backward":
                bar.repeat_end = True
            else:
                bar.repeat_start = True
        for ending in barline.iterfind("ending"):
            name = ", ".join(re.findall(r"\d+", ending.get("number") or ending.text or ""))
            bar.ending = name if ending.get("type") == "start" else bar.ending or name
            self._ending = name if ending.get("type") == "start" else ""

    def _position(self, element: Element) -> Time:
        offset = element.findtext("offset") or element.findtext("feature[@type='offset']")
        return max(self._now + (self._duration(offset) if offset else 0), 0)

    def _direction(self, direction: Element) -> None:
        self._label(caption_label(direction), direction)
        for sign in direction.iterfind("direction-type/dynamics/*"):
            text = (sign.text or "").strip() if sign.tag == "other-dynamics" else sign.tag
            place = (self._part, _count(direction.findtext("staff")), 1)
            self._draft.signs.append(
                Sign("dynamic", self._bar, self._position(direction), place, text)
            )

    def _harmony(self, harmony: Element) -> None:
        self._label(harmony_label(harmony, self._signature), harmony)

    def _grouping(self, grouping: Element) -> None:
        self._label(grouping_label(grouping), grouping)

    def _label(self, label: FileLabel | None, element: Element) -> None:
        if label:
            placed = replace(label, place=(self._part, _count(element.findtext("staff"))))
            self._draft.labels.append((self._bar, self._position(element), placed))

    def _anchor(self, element: Element, staff: int) -> None:
        place = (self._part, staff)
        self._draft.anchors.append(Anchor(self._bar, self._now, place, element, self._division))


def _text(parts: dict[str, Element], tag: str) -> str | None:
    return parts[tag].text if tag in parts else None


@lru_cache(maxsize=256)
def _count(text: str | None) -> int:
    """The number in the name of a staff, voice or verse."""
    digits = re.findall(r"\d{1,6}", text or "")
    return int(digits[-1]) if digits else 1


@lru_cache(maxsize=1024)
def _tuplet_value(base: Fraction, dots: int, numerator: int, denominator: int) -> Time:
    return whole(dotted(base, dots) * numerator / denominator)
