"""RomanText's lines that repeat measures, such as `m9-12 = m1-4` or `m8b = m8a`."""

from dataclasses import replace

from ingest.annotations.collector import Collector
from ingest.annotations.romantext.beats import Clock
from ingest.annotations.romantext.lines import Lines, MeasureLine, Written
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MEASURES

LACKING = "Labels in measures or on beats that the score lacks are left out"

_Known = dict[int, dict[str, MeasureLine]]
"""The lines so far, by their measure and their letter."""


def with_copies(lines: Lines, clock: Clock, found: Collector) -> list[MeasureLine]:
    """The main reading, with a line for each measure that repeats another."""
    written: list[MeasureLine] = []
    known: _Known = {}

    def add(line: MeasureLine) -> None:
        written.append(line)
        known.setdefault(line.measure, {}).setdefault(line.suffix, line)

    for line in (line for line in lines.measures if not line.variant):
        if not line.copies:
            add(line)
            continue
        if not known or min(known) > line.copies[0] or not _copies_earlier_measures(line):
            found.remark_on_line(
                "A repeat of measures that do not come before it is left out", line.line
            )
            continue
        for measure, source in enumerate(line.copies, line.measure):
            if clock.bar(measure, line.suffix) is None:
                found.remark(LACKING, str(measure), line.line)
                break
            copy = _line_of(source, line.copied_suffix, known) or MeasureLine(line.line, source)
            if measure == line.measure:
                copy = _with_held_chord(copy, known, written)
            add(replace(copy, line=line.line, measure=measure, suffix=line.suffix))
        if len(written) > 2 * MAX_MEASURES:
            raise InputError(f"the analysis has more than {MAX_MEASURES:,} measures.")
    return written


def _copies_earlier_measures(line: MeasureLine) -> bool:
    return line.copies[0] < line.measure or "" < line.copied_suffix < line.suffix


def _line_of(measure: int, suffix: str, known: _Known) -> MeasureLine | None:
    """Without a letter, the first line of that measure will do."""
    lines = known.get(measure, {})
    first = None if suffix else next(iter(lines.values()), None)
    return lines.get(suffix) or lines.get("") or first


def _with_held_chord(source: MeasureLine, known: _Known, written: list[MeasureLine]) -> MeasureLine:
    """A repeat starts with the chord that was held into the first measure that it repeats."""
    lines = (line for own in known.values() for line in own.values())
    earlier = {x.measure: x for x in lines if x.measure < source.measure and x.chords}
    if not earlier or (source.chords and source.chords[0].beat == "b1"):
        return source
    before = earlier[max(earlier)]
    latest = next(line for line in reversed(written) if line.chords)
    if before.chords[-1].text == latest.chords[-1].text:
        return source
    chords = (Written("b1", before.chords[-1].text), *source.chords)
    return replace(source, chords=chords, convention=before.convention)
