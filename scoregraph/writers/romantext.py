"""Harmonies as RomanText. It has no sign for cadences, so they stand in `Note:` lines."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from scoregraph.model.analysis import Analysis, Cadence, Harmony
from scoregraph.model.bars import RENUMBERED, Bar, whole_bars
from scoregraph.model.meter import Meter
from scoregraph.model.score import Score
from scoregraph.theory.numerals import has_numeral
from scoregraph.writers.labelled import credit, figure, harmony_layer, one_line, with_gaps

_FIGURE = re.compile(r"[b#]*(?:[IV]+|[iv]+|N|It|Fr|Ger)[\w+#/\[\]]*")


def to_romantext(score: Score, layers: Sequence[Analysis]) -> str:
    layer, bars, grid = harmony_layer(layers), whole_bars(score), score.ticks_per_quarter
    starts = [bar.onset_ticks for bar in bars]
    meters = [_meter(bar, grid, last=bar is bars[-1]) for bar in bars]
    chords: dict[int, list[str]] = defaultdict(list)
    remarks: dict[int, list[str]] = defaultdict(list)

    def place(ticks: int) -> tuple[int, str]:
        index = bisect_right(starts, ticks) - 1
        beat = 1 + Fraction(ticks - bars[index].downbeat_ticks, grid) / meters[index].beat_quarters
        return index, f"b{float(beat):.6f}".rstrip("0").rstrip(".")

    key = None
    for ticks, harmony in with_gaps(layer.of(Harmony), score.duration_ticks).items():
        index, beat = place(ticks)
        if beat != "b1":
            chords[index].append(beat)
        if harmony and harmony.chord.key != key:
            key = harmony.chord.key
            chords[index].append(f"{key}:")
        named = harmony and (has_numeral(harmony.chord) or _FIGURE.fullmatch(harmony.numeral))
        chords[index].append(figure(harmony) if harmony and named else "NC")
        if harmony and not named:
            remarks[index].append(f"Note: {one_line(harmony.numeral)} on {beat}")
    for cadence in (cadence for other in layers for cadence in other.of(Cadence)):
        index, beat = place(cadence.onset_ticks)
        remarks[index].append(f"Note: {cadence.type} on {beat}")

    header = {"Composer": score.composer, "Title": score.title, "Analyst": credit(layer)}
    lines = [f"{name}: {one_line(text)}" for name, text in header.items() if text.strip()]
    if any(bar.number != str(bar.running_number) for bar in bars):
        lines.append(RENUMBERED)
    lines.append("")
    for index, bar in enumerate(bars):
        if not index or meters[index] != meters[index - 1]:
            # music21 counts 3/8 in one unless it is called slow.
            slow = (
                "slow " if meters[index].numerator == 3 and meters[index].denominator >= 8 else ""
            )
            lines.append(f"Time Signature: {slow}{meters[index]}")
        if chords[index] or (index and meters[index] != meters[index - 1]):
            lines.append(" ".join([f"m{bar.running_number}", *chords[index]]))
        lines += remarks[index]
    return "\n".join(lines) + "\n"


def _meter(bar: Bar, grid: int, *, last: bool) -> Meter:
    """A bar that is longer or shorter than its signature gets one that fits."""
    quarters = Fraction(bar.offset_ticks - bar.downbeat_ticks, grid)
    if quarters == bar.meter.quarters or (last and quarters < bar.meter.quarters):
        return bar.meter
    unit = next((unit for unit in (4, 8, 16, 32) if quarters * unit % 4 == 0), 32)
    return Meter(-(-quarters * unit // 4), unit)
