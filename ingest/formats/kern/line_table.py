"""The lines of a kern movement as a table, in which spines and lines are added and removed."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from ingest.building.draft import Time


@dataclass(eq=False)
class Line:
    """A line of the file. A global comment or an empty line has no `tracks`."""

    fields: list[str]
    """Each with the tabs before it."""
    end: str
    """The spaces after the last field, and the line break."""
    tracks: list[int] = field(default_factory=list)
    time: Time = 0
    struck: bool = False
    cleared: bool = False
    """Whether a token has been taken from it."""
    above: list["Line"] = field(default_factory=list)
    below: list["Line"] = field(default_factory=list)
    """New lines: interpretations and comments above, and data below."""
    dropped: bool = False

    @classmethod
    def of(cls, text: str) -> "Line":
        """From a line with its line break."""
        content = text.rstrip(" \t\r\n\x1a")
        return cls(re.findall(r"^[^\t]*|\t+[^\t]+", content), text[len(content) :])

    @property
    def tokens(self) -> list[str]:
        """The fields without their tabs."""
        return [field.lstrip("\t") for field in self.fields]

    @property
    def null(self) -> str:
        """The token that says nothing on this kind of line. A barline has `=`."""
        return self.fields[0][0] if self.fields[0].startswith(("*", "!", "=")) else "."

    @property
    def is_data(self) -> bool:
        """Whether it is neither an interpretation, a comment nor a barline."""
        return bool(self.tracks) and self.null == "."

    @property
    def is_blank(self) -> bool:
        """Whether no spine says anything on it."""
        return set(self.tokens) == {self.null}

    def token(self, track: int) -> str:
        """That of a spine's first branch."""
        return self.tokens[self.tracks.index(track)]

    def put(self, track: int, token: str) -> None:
        """Set the token of a spine's first branch."""
        index = self.tracks.index(track)
        old = self.fields[index]
        self.fields[index] = old.removesuffix(old.lstrip("\t")) + token

    def blank(self, null: str, time: Time) -> "Line":
        """A new line for the same spines."""
        fields = [null, *(f"\t{null}" for _ in self.tracks[1:])]
        return Line(fields, self.end.lstrip(" \t") or "\n", list(self.tracks), time)

    def text(self) -> str:
        """With the lines that have been added to it."""
        own = "" if self.dropped else "".join(self.fields) + self.end
        return "".join([*map(Line.text, self.above), own, *map(Line.text, self.below)])


class Table:
    """The lines from `**kern` to the last `*-`."""

    def __init__(self, lines: list[Line]) -> None:
        self.lines = lines
        self._indexes = {line: index for index, line in enumerate(lines)}

    def add_spine(self, name: str, like: int, *, next_to_it: bool = False) -> int:
        """Add a column with the barlines, sections and staff of a track. Returns its track.

        It is the last, or `next_to_it` on the right of that track, to whose staff it then belongs.
        """
        track = 1 + max(max(line.tracks, default=0) for line in self.lines)
        for line in (line for line in self.lines if line.tracks):
            beside = line.token(like) if like in line.tracks else line.tokens[0]
            if line is self.lines[0]:
                token = name
            elif line is self.lines[-1]:
                token = "*-"
            else:
                token = beside if beside.startswith(("=", "*>", "*staff")) else line.null
            column = len(line.tracks)
            if next_to_it and like in line.tracks:
                column -= line.tracks[::-1].index(like)
            line.fields.insert(column, f"\t{token}")
            line.tracks.insert(column, track)
        return track

    def remove_spine(self, track: int) -> None:
        """Remove a column."""
        for line in self.lines:
            while track in line.tracks:
                index = line.tracks.index(track)
                del line.fields[index], line.tracks[index]
                line.fields[0] = line.fields[0].lstrip("\t")

    def add_above(self, line: Line, track: int, token: str) -> None:
        """Add an interpretation or a comment, but not between a note and its layout comments."""
        first = line
        if index := self._indexes.get(line):
            while self.lines[index - 1].fields[0].startswith("!"):
                index -= 1
            first = self.lines[index]
        new = line.blank(token[0], line.time)
        new.put(track, token)
        first.above.append(new)

    def data_lines(self, times: Iterable[Time]) -> dict[Time, Line]:
        """The line of data at each time, which is added where no note starts.

        Lines without notes share their time evenly, so it may take several. Where lines have been
        cleared, those go that are no longer needed.
        """
        gaps = self._gaps()
        starts = [lines[0].time for lines, _ in gaps]
        wanted: list[set[Time]] = [set() for _ in gaps]
        for time in times:
            if gaps:
                wanted[max(bisect_right(starts, time) - 1, 0)].add(time)
        found: dict[Time, Line] = {}
        for (lines, end), own in zip(gaps, wanted, strict=True):
            if own or any(line.cleared for line in lines):
                found |= _divided(lines, end, own)
        return found

    def _gaps(self) -> list[tuple[list[Line], Time]]:
        """Each line that takes time, with the lines without notes after it, and their end."""
        gaps, gap = [], list[Line]()
        for line in (line for line in self.lines if line.tracks):
            if line.struck or line.null == "=" or line is self.lines[-1]:
                if gap and line.time > gap[0].time:
                    gaps.append((gap, line.time))
                gap = [line] if line.struck else []
            elif gap and line.is_data:
                gap.append(line)
        return gaps


def _divided(lines: list[Line], end: Time, wanted: set[Time]) -> dict[Time, Line]:
    """The lines of a gap by their times, with as few more as give each wanted time its own."""
    start, cleared = lines[0].time, any(line.cleared for line in lines[1:])
    needed = {line.time for line in lines if not (cleared and line.is_blank)} | wanted
    count = math.lcm(*(Fraction(time - start, end - start).denominator for time in needed))
    old, latest = {line.time: line for line in lines}, lines[0]
    found: dict[Time, Line] = {}
    for step in range(count):
        time = start + (end - start) * Fraction(step, count)
        if time in old:
            found[time] = latest = old.pop(time)
        else:
            found[time] = latest.blank(".", time)
            latest.below.append(found[time])
    for line in old.values():
        line.dropped = True
    return found
