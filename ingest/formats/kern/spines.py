"""Humdrum kern: the spines, their splits and merges, and the time that passes line by line.

Kern is written at sounding pitch. Each `**kern` spine is a part, the rightmost first, unless
several are the staves of one keyboard. The branches of a spine are its voices.
"""

import html
import re
from dataclasses import replace

from ingest.building.draft import Draft, GraceCounter, Head, Sign, Time
from ingest.building.labels import Anchor
from ingest.building.meter_groups import MeterGroup, choose_meters
from ingest.building.signatures import Signatures
from ingest.building.values import SLASHES, UNPITCHED, meters_of, summed_meter
from ingest.files.text import whole
from ingest.formats.kern.directions import SECTION, DirectionReader
from ingest.formats.kern.layout import TABS, Spine, first_spines
from ingest.formats.kern.records import SPINE_NAMES, STATED_SPINES, Record, Records
from ingest.formats.kern.stated_tokens import KEY_SPINE
from ingest.formats.kern.tokens import UNITS, parse_note, recip
from scoregraph.errors import InputError

_REFERENCES = {
    "COM": "composer", "OTL": "title", "OPS": "opus", "OMV": "movement_number", "OMD": "movement",
    "OPR": "work", "SCT": "catalogue", "ODT": "date", "LYR": "lyricist", "YEC": "rights",
}  # fmt: skip
_REFERENCE = re.compile(r"!!!(\w{3})(?:@@?\w*|\d)?:(.*)")
_METER = re.compile(r"\*M([\d+]+)/(\d+)(%\d+)?")
_METERS = re.compile(r"\*M[\d+]+/\d+(?:[+:|,]\d[\d+]*/\d+)+")
_KEY_SIGNATURE = re.compile(r"\*k\[(.*)\]")
_CLEF = re.compile(r"\*o?clef([GCF])([v^]*)(\d?)\w*")
_LABELS = {*SPINE_NAMES.values(), *STATED_SPINES, KEY_SPINE}
_WORDS = ("**dynam", "**text", "**silbe")


def read_kern(text: str) -> list[Draft]:
    """One draft for each movement, which runs from `**kern` to the end of all spines."""
    lines = [line.rstrip() for line in text.split("\n")]
    drafts: list[Draft] = []
    movement: _Movement | None = None
    references: dict[str, str] = {}
    heading = ""
    for index, line in enumerate(lines):
        if found := _REFERENCE.match(line):
            if found[1] == "OMD" and movement and movement.spines:
                movement.heading(found[2])
            elif found[1] == "OMD":
                heading = heading or found[2]
            if found[1] in _REFERENCES:
                references.setdefault(_REFERENCES[found[1]], html.unescape(found[2]).strip())
        elif line.startswith("**") and (movement is None or not movement.spines):
            movement = _Movement(lines[index : index + 60])
            drafts.append(movement.draft)
            movement.draft.metadata, references = references, {}
            movement.heading(heading)
            heading = ""
            movement.record(index, TABS.split(line))
        elif line.startswith("!!"):
            if movement and movement.spines and not line.startswith("!!!"):
                movement.comment(line)
        elif line and movement:
            try:
                movement.read(index, TABS.split(line))
            except InputError as error:
                raise InputError(f"line {index + 1}: {error}") from None
    if movement is None or movement.spines:
        raise InputError("the spines do not end with *-, so the file seems to be cut off.")
    if not drafts[1:]:
        # A file may have all its references at the end.
        drafts[0].add_words(0, 0, heading)
    for draft in drafts:
        draft.metadata = references | drafts[0].metadata | draft.metadata
    return drafts


def _has_rhythm(token: str, kind: str) -> bool:
    """Whether a token that is no note has a duration of its own."""
    return kind == "**recip" or (kind == "**jazz" and token[:1].isdecimal())


class _Movement:
    def __init__(self, header: list[str]) -> None:
        spines, names = first_spines(header)
        self._set_spines(spines)
        self.draft = Draft(UNITS, names)
        self._now: Time = 0
        self._bar_start: Time = 0
        self._bar = 0
        self._section, self._ending = "", ""
        self._signatures = Signatures()
        self._graces = GraceCounter()
        self._latest: dict[tuple[int, int], int] = {}
        """The latest head of each staff."""
        self._drums: set[tuple[int, int]] = set()
        """The staves under a percussion clef."""
        self._meter_groups: dict[int, MeterGroup] = {}
        self._records = Records(self.draft)
        self._directions = DirectionReader(self.draft)
        self._slipped = False
        """The line before had a wrong number of fields. A second one means broken spines."""

    def _set_spines(self, spines: list[Spine]) -> None:
        self.spines = spines
        self._kinds, self._tracks = [s.kind for s in spines], tuple(s.track for s in spines)

    def record(self, line: int, tokens: list[str]) -> None:
        """Note a line's time and its labels, before the line is read."""
        struck = not tokens[0].startswith(("*", "!", "=")) and any(
            token != "." and (kind == "**kern" or _has_rhythm(token, kind))
            for token, kind in zip(tokens, self._kinds, strict=True)
        )
        position, record = self._now - self._bar_start, Record(line, self._tracks, struck)
        self._records.add(Anchor(self._bar, position, (0, 1), record), tokens, self.spines)

    def heading(self, text: str) -> None:
        """Take the words of `!!!OMD`, which stand over the next note."""
        self.draft.add_words(self._bar, self._now - self._bar_start, text)

    def comment(self, token: str) -> None:
        """Take a comment of one spine or of all."""
        self._directions.comment(token, self._bar, self._now - self._bar_start)

    def read(self, line: int, tokens: list[str]) -> None:
        if tokens[0].startswith("!"):
            for token in dict.fromkeys(tokens):
                self.comment(token)
            if len(tokens) == len(self.spines):
                self.record(line, tokens)
                for spine, token in zip(self.spines, tokens, strict=True):
                    spine.next_is_slash |= token.startswith("!LO:N:") and ":head=slash" in token
            return
        slipped, self._slipped = self._slipped, len(tokens) != len(self.spines)
        if self._slipped:
            if slipped or not self.spines:
                raise InputError(f"there are {len(tokens)} fields, but {len(self.spines)} spines.")
            tokens = self._fitted(line, tokens)
        self.record(line, tokens)
        if tokens[0].startswith("*"):
            self._interpret(tokens)
            self._rearrange(tokens)
        elif tokens[0].startswith("="):
            self._barline(tokens[0])
        else:
            self._data(tokens)

    def _fitted(self, line: int, tokens: list[str]) -> list[str]:
        """One token for each spine, counted from the left, of a line with too few or too many."""
        self.draft.warnings.append(
            f"Line {line + 1} has {len(tokens)} fields for {len(self.spines)} spines. "
            "They are read from the left, so notes may be missing or in the wrong part."
        )
        null = "*" if tokens[0].startswith("*") else "."
        if tokens[0].startswith("=") or set(tokens) == {"*-"}:
            null = tokens[0]
        return (tokens + [null] * len(self.spines))[: len(self.spines)]

    def _interpret(self, tokens: list[str]) -> None:
        position = self._now - self._bar_start
        self._directions.interpretations(tokens, self._bar, position)
        for spine, token in zip(self.spines, tokens, strict=True):
            if token.startswith("**"):
                spine.kind = token
            elif found := _METER.fullmatch(token):
                self._meter(found, self._bar + (position > 0))
            elif _METERS.fullmatch(token):
                self._meters(token, self._bar + (position > 0))
            elif token.startswith("*clef") and spine.kind == "**kern":
                self._drums -= {spine.place}
                self._drums |= {spine.place} if token.startswith("*clefX") else set()
                self._clef(token, spine)
            elif token.startswith("*oclef") and spine.kind == "**kern":
                self._clef(token, spine)
            elif token.startswith(("*head:", "*Xhead")):
                spine.slashes = token == "*head:slash"
            elif token == "*MX":
                self.draft.bar(self._bar + (position > 0)).unmetered = True
            elif (found := _KEY_SIGNATURE.fullmatch(token)) and spine.kind == "**kern":
                fifths = found[1].count("#") - found[1].count("-")
                self._signatures.add(spine.place, self._bar, fifths)
        if section := next(filter(None, map(SECTION.fullmatch, tokens)), None):
            self._start_section(section[1])

    def _clef(self, token: str, spine: Spine) -> None:
        """An edition's `*oclef` is the clef of its source, and takes the modern one's place."""
        part, staff = spine.place
        if staff == 1 and (found := _CLEF.fullmatch(token)):
            if token.startswith("*oclef") and not self._now:
                self.draft.clefs.pop(part, None)
            octaves = found[2].count("^") - found[2].count("v")
            self.draft.note_clef(part, found[1], found[3], octaves)

    def _meter(self, found: re.Match[str], bar: int) -> None:
        try:
            meter = summed_meter([(found[1], found[2] if int(found[2]) else "1")])
            times = int((found[3] or "%1")[1:]) * (1 if int(found[2]) else 2 ** len(found[2]))
            self.draft.bar(bar).meter = meter and replace(meter, numerator=meter.numerator * times)
        except InputError:
            self.draft.remark("A meter that cannot be read is left out", self._bar)

    def _meters(self, token: str, bar: int) -> None:
        """Such as `*M3/4+2/4`."""
        terms = re.findall(r"(\d[\d+]*)/(\d+)", token)
        try:
            self.draft.bar(bar).meter = summed_meter(terms)
            self._meter_groups[bar] = MeterGroup(meters_of(terms), "unclear")
        except InputError:
            self.draft.remark("A meter that cannot be read is left out", self._bar)

    def _start_section(self, name: str) -> None:
        """The endings of `A` are `A1` and `A2`. Without an `A` before them, these are sections."""
        found = re.fullmatch(rf"{re.escape(self._section)}(\d)", name) if self._section else None
        found = found or re.fullmatch(r"(\d)(?:st|nd|rd|th) ending", name)
        self._ending = found[1] if found else ""
        self._section = self._section if found else name

    def _rearrange(self, tokens: list[str]) -> None:
        spines: list[Spine] = []
        if len(swapped := [i for i, token in enumerate(tokens) if token == "*x"]) == 2:
            first, second = swapped
            self.spines[first], self.spines[second] = self.spines[second], self.spines[first]
        for index, (spine, token) in enumerate(zip(self.spines, tokens, strict=True)):
            if token == "*v" and index and tokens[index - 1] == "*v":
                spines[-1].until = max(spines[-1].until, spine.until)
            elif token != "*-":
                spines.append(spine)
            if token == "*^":
                spines.append(replace(spine))
            elif token == "*+":
                self.draft.parts.append("")
                spines.append(Spine("", (len(self.draft.parts) - 1, 1), -len(self.draft.parts)))
        self._set_spines(spines)
        if not spines:
            if self._now == self._bar_start:
                del self.draft.bars[max(self._bar, 1) :]
                self.draft.keep_inside()
            self._records.finish(self._now - self._bar_start)
            self._directions.finish()
            choose_meters(self.draft, self._meter_groups)
            self._signatures.settle(self.draft)

    def _barline(self, token: str) -> None:
        if self._now > self._bar_start:
            self._bar, self._bar_start = self._bar + 1, self._now
        self._directions.barline(token, self._bar)
        if self._bar and re.search(r":[|!]", token):
            self.draft.bar(self._bar - 1).repeat_end = True
        bar = self.draft.bar(self._bar)
        bar.repeat_start |= bool(re.search(r"[|!]:", token))
        if found := re.search(r"\d+[a-z]?", token):
            bar.number = found[0]

    def _data(self, tokens: list[str]) -> None:
        position, timeless = self._now - self._bar_start, False
        bar = self.draft.bar(self._bar)
        bar.ending = self._ending
        voices: dict[int, int] = {}
        struck = False
        for spine, token in zip(self.spines, tokens, strict=True):
            voice = voices[spine.track] = voices.get(spine.track, 0) + 1
            if token == ".":
                continue
            if spine.kind == "**kern":
                duration = self._notes(token, spine, voice, position)
                # A token without a duration must not hold up the notes beside it.
                timeless |= not duration and "q" in token.lower()
                struck |= duration > 0
                spine.until = self._now + duration if duration else spine.until
            elif _has_rhythm(token, spine.kind):
                spine.until, struck = self._now + (recip(token) or 0), True
            elif spine.kind in _WORDS:
                self._words(spine, token, position)
            elif spine.kind not in _LABELS:
                self.draft.remarks.setdefault(f"The spine {spine.kind} is left out", [self._bar])
        ends = [spine.until for spine in self.spines if spine.until > self._now]
        if ends and struck and not timeless:
            self._now = whole(min(ends))
            bar.length = max(bar.length, self._now - self._bar_start)

    def _notes(self, token: str, spine: Spine, voice: int, position: Time) -> Time:
        """Returns the time until the spine's next note."""
        draft, place = self.draft, (*spine.place, voice)
        is_slash, spine.next_is_slash = spine.slashes or spine.next_is_slash, False
        lengths: list[Time] = []
        for text in token.split():
            try:
                note = parse_note(text)
            except InputError:
                draft.remark("A token that is no kern note is left out", self._bar)
                lengths.append(0 if "q" in text.lower() else recip(text) or 0)
                continue
            duration = note.duration if note.duration is not None else (lengths or [0])[0]
            if note.duration is None and not lengths:
                draft.remark("A note without a duration counts as a grace note", self._bar)
            if note.pitch and not is_slash and spine.place not in self._drums:
                head = Head(self._bar, position, duration, *note.pitch, *place, *note.ties)
                if not duration:
                    spot = (self._now, place)
                    head.grace_order = self._graces.order(spot, in_chord=bool(lengths))
                self._latest[place[:2]] = len(draft.heads)
                draft.heads.append(head)
                for kind, name in note.marks:
                    draft.mark_head(kind, name)
            elif "r" not in text:
                draft.remark(SLASHES if is_slash else UNPITCHED, self._bar)
                self._latest.pop(spine.place, None)
            elif "yy" not in text and duration:
                draft.signs.append(Sign("rest", self._bar, position, place, duration=duration))
                if ";" in text:
                    draft.signs.append(Sign("fermata", self._bar, position, place))
            lengths.append(duration)
        return lengths[0] if lengths else 0

    def _words(self, spine: Spine, token: str, position: Time) -> None:
        draft, place = self.draft, (*spine.place, 1)
        if spine.kind == "**dynam" and (found := re.search(r"[pfmsrz]*[pf][pfz]*", token)):
            draft.signs.append(Sign("dynamic", self._bar, position, place, found[0]))
        elif spine.kind in ("**text", "**silbe"):
            verse = sum(
                s.kind == spine.kind and s.place == spine.place and s.track <= spine.track
                for s in self.spines
            )
            syllable, head = html.unescape(token).lstrip("-"), self._latest.get(spine.place)
            draft.signs.append(Sign("lyric", self._bar, position, place, syllable, 0, head, verse))
