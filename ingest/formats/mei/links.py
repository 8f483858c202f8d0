"""MEI's ties and octave lines, whose ends are given by ids or by beats."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ingest.building.draft import Draft, Sign, Time
from ingest.building.local_meters import Spot
from ingest.building.values import BAD_VALUE
from ingest.files.xml import Element
from ingest.formats.mei.definitions import StaffState, stamp_position
from ingest.formats.mei.pitches import Written
from ingest.formats.mei.vocabulary import END_STAMP
from scoregraph.model.meter import Meter

_SLACK = Fraction(1, 50)
"""In quarters: time stamps are rounded."""


class Link(NamedTuple):
    """A `<tie>` or an `<octave>`, with its measure and the staves of its part of the file."""

    element: Element
    bar: int
    staves: Mapping[str, StaffState]


class _End(NamedTuple):
    bar: int
    position: Time
    place: tuple[int, int]
    heads: list[int]


class LinkReader:
    """Reads links once all notes of a movement have their times. `written` matches the heads."""

    def __init__(
        self,
        draft: Draft,
        written: Sequence[Written],
        places: Mapping[str, Sign],
        meters: Mapping[Spot, Meter],
    ) -> None:
        self._draft, self._written, self._places, self._meters = draft, written, places, meters
        self._named: dict[str, list[int]] = defaultdict(list)
        self._in_measure: dict[Spot, list[int]] = defaultdict(list)
        for index, (head, note) in enumerate(zip(draft.heads, written, strict=True)):
            self._in_measure[head.bar, head.part, head.staff].append(index)
            for name in filter(None, note.names):
                self._named[name].append(index)

    def read(self, link: Link) -> None:
        """One that cannot be read costs only itself."""
        try:
            if link.element.tag == "tie":
                self._tie(link)
            else:
                self._octave_line(link)
        except BAD_VALUE:
            self._draft.remark(f"A <{link.element.tag}> that cannot be read is left out", link.bar)

    def _tie(self, link: Link) -> None:
        """Between chords it joins the notes that both have."""
        heads, written = self._draft.heads, self._written
        first, second = (end.heads if end else [] for end in self._ends(link))
        common = {written[i].line for i in first} & {written[i].line for i in second}
        if common:
            first = [index for index in first if written[index].line in common]
            second = [index for index in second if written[index].line in common]
        if not first and not second:
            self._draft.remark("A tie without clear ends is left out", link.bar)
        for index in first:
            heads[index].tied_on, heads[index].tie_needs_end = True, bool(common)
        for index in second:
            heads[index].tied_from = True

    def _octave_line(self, link: Link) -> None:
        line, (start, end) = link.element, self._ends(link)
        if start is None or end is None:
            self._draft.remark("An octave line without clear ends is not applied", link.bar)
            return
        size = int(line.get("dis", 8)) // 7 * (-1 if line.get("dis.place") == "below" else 1)
        for bar in range(start.bar, min(end.bar + 1, len(self._draft.bars))):
            for index in self._in_measure.get((bar, *start.place), ()):
                time = (bar, self._draft.heads[index].position)
                if (start.bar, start.position - _SLACK) < time < (end.bar, end.position + _SLACK):
                    self._written[index].octave_shift = size

    def _ends(self, link: Link) -> tuple[_End | None, _End | None]:
        element = link.element
        listed = element.get("plist", "").split() or [""]
        start = self._by_name(element.get("startid", listed[0]))
        end = self._by_name(element.get("endid", listed[-1] if listed[1:] else ""))
        names = element.get("staff", "").split() or list(link.staves)[:1]
        staves = [link.staves.get(name) for name in (names[0], names[-1])]
        first, last = ((staff.part, staff.staff) if staff else None for staff in staves)
        if not element.get("staff") and (known := start or end):
            first = last = known.place
        voices = element.get("layer", "").split() or [""]
        return (
            start or self._by_stamp(element.get("tstamp", ""), link.bar, first, voices[0]),
            end or self._by_stamp(element.get("tstamp2", ""), link.bar, last, voices[-1]),
        )

    def _by_name(self, reference: str) -> _End | None:
        name = reference.strip().lstrip("#")
        if (sign := self._places.get(name)) is None:
            return None
        return _End(sign.bar, sign.position, sign.place[:2], self._named.get(name, []))

    def _by_stamp(
        self, stamp: str, bar: int, place: tuple[int, int] | None, voice: str
    ) -> _End | None:
        found = END_STAMP.fullmatch(stamp.strip())
        if found is None or place is None:
            return None
        bar += int(found[1] or 0)
        meter = self._meters.get((bar, *place), Meter())
        position = stamp_position(found[2], meter)
        upbeat = self._draft.bars[0].length
        if not bar and max(upbeat, meter.quarters - upbeat) <= position < meter.quarters:
            # The beats of an upbeat may be counted as in a full measure.
            position -= meter.quarters - upbeat
        earliest, latest = position - _SLACK, position + _SLACK
        heads = [
            index
            for index in self._in_measure.get((bar, *place), ())
            if (head := self._draft.heads[index]).duration
            if earliest < head.position < latest and voice in ("", str(head.voice))
        ]
        return _End(bar, position, place, heads)
