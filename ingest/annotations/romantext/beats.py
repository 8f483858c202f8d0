"""Where RomanText's measures and beats are, by the score's own meters and bar lengths."""

import re
from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from functools import lru_cache

from ingest.annotations.bars import LETTERS, Bar, Numbering, bar_at
from ingest.annotations.romantext.lines import Lines, MeasureLine
from ingest.files.text import whole
from scoregraph.model.meter import Meter
from scoregraph.model.score import Score

_SYMBOLS = {"c": "4/4", "common": "4/4", "cut": "2/2", "c|": "2/2"}
_ROUNDED = (Fraction(1, 3), Fraction(2, 3), Fraction(1, 6), Fraction(5, 6))


class Clock:
    """The ticks of the places that one file names."""

    def __init__(self, score: Score, lines: Lines, numbering: Numbering) -> None:
        self._bars, self._grid = numbering, score.ticks_per_quarter
        self._starts: list[int] = []
        self._units: list[tuple[Meter, int | Fraction]] = []
        """From each of the `_starts` on: the beat in ticks, while the score keeps the meter."""
        self._count_beats(lines)

    def bar(self, measure: int, suffix: str = "") -> Bar | None:
        """`None` for a measure that the score lacks."""
        return bar_at(self._bars, (measure, LETTERS.index(suffix)))

    def ticks(self, measure: int, suffix: str, beat: str) -> int | None:
        """`None` for a measure or a beat that the score lacks. `beat` is a word such as `b2.5`."""
        if (bar := self.bar(measure, suffix)) is None:
            return None
        index = bisect_right(self._starts, bar.onset_ticks)
        if index and self._units[index - 1][0] == bar.meter:
            unit = self._units[index - 1][1]
        else:
            unit = bar.meter.beat_quarters * self._grid
        ticks = bar.downbeat_ticks + round((beat_number(beat) - 1) * unit)
        return (
            max(ticks, bar.onset_ticks) if bar.downbeat_ticks <= ticks < bar.offset_ticks else None
        )

    def _count_beats(self, lines: Lines) -> None:
        stated = sorted(lines.time_signatures)
        passages: dict[tuple[int, Meter], list[tuple[Bar, MeasureLine]]] = defaultdict(list)
        starts: dict[int, tuple[int, Meter]] = {}
        for line in lines.measures:
            if bar := self.bar(line.measure, line.suffix):
                passage = (bisect_right(stated, line.line), bar.meter)
                passages[passage].append((bar, line))
                starts.setdefault(bar.onset_ticks, passage)
        signatures = ["", *(lines.time_signatures[line] for line in stated)]
        units = {
            (index, meter): whole(self._unit(signatures[index], own) * self._grid)
            for (index, meter), own in passages.items()
        }
        self._starts = sorted(starts)
        self._units = [(starts[start][1], units[starts[start]]) for start in self._starts]

    def _unit(self, stated: str, passage: list[tuple[Bar, MeasureLine]]) -> Fraction:
        """The file's own signature counts where it fits the bars, as 4/4 does for 2/2."""
        lengths = [bar.offset_ticks - bar.downbeat_ticks for bar, _ in passage]
        meter, own = passage[0][0].meter, _stated_meter(stated)
        if own and (own.quarters == meter.quarters or _fits_most(own, lengths, self._grid)):
            meter = own
        in_threes = meter.numerator % 3 == 0
        if in_threes and stated.startswith(("slow", "fast")):
            return Fraction(4 if stated.startswith("slow") else 12, meter.denominator)
        beats = [
            (beat_number(chord.beat), length)
            for (_, line), length in zip(passage, lengths, strict=True)
            for chord in line.chords
            if chord.beat != "b1"
        ]
        has_thirds = any(beat.denominator == 3 for beat, _ in beats)
        if meter.numerator == 3 and meter.denominator >= 8:
            # Some count 3/8 in one, with b1.33 and b1.67.
            in_one = has_thirds and all(beat < 2 for beat, _ in beats)
            return meter.quarters if in_one else meter.beat_quarters
        # Others count 6/8 in six or 2/2 in four, which shows in beats past the barline.
        unit = whole(meter.beat_quarters * self._grid)
        past = sum((beat - 1) * unit >= length for beat, length in beats)
        if past < 2 or 2 * past < len(beats) or has_thirds:
            return meter.beat_quarters
        if meter.compound:
            return meter.beat_quarters / 3
        return Fraction(1) if meter.denominator == 2 else meter.beat_quarters


@lru_cache(maxsize=1024)
def beat_number(word: str) -> int | Fraction:
    """`b1.33` is a third past the first beat, and `b1.66.5` is half a third past `b1.66`."""
    count, *digits = word[1:].split(".")
    part = Fraction(f"0.{digits[0]}") if digits else Fraction(0)
    part = next((exact for exact in _ROUNDED if abs(exact - part) <= Fraction(1, 100)), part)
    if len(digits) > 1:
        part += Fraction(f"0.{digits[1]}") / part.denominator
    return whole(int(count) + part)


def _fits_most(meter: Meter, lengths: list[int], ticks_per_quarter: int) -> bool:
    """A signature may round a bar's length up to a 32nd note."""
    fitting = sum(0 <= meter.quarters - Fraction(x, ticks_per_quarter) < 1 / 8 for x in lengths)
    return 2 * fitting > len(lengths)


def _stated_meter(text: str) -> Meter | None:
    found = re.search(r"([1-9]\d{0,2}) */ *([1-9]\d{0,2})", _SYMBOLS.get(text, text))
    return Meter(int(found[1]), int(found[2])) if found else None
