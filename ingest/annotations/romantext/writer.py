"""Harmonies as RomanText. What it has no sign for, such as a cadence, stands in `Note:` lines."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from string import ascii_lowercase

from ingest.annotations.bars import LETTERS, Bar, counted_names, whole_bars
from ingest.annotations.credits import credit_lines
from ingest.annotations.endings import keys_to_restate
from ingest.annotations.labelled import (
    credit,
    figure,
    harmony_layer,
    harmony_of_reading,
    one_line,
    whole_figure,
    with_gaps,
)
from ingest.annotations.playing import playing_lines
from scoregraph.model.analysis import Analysis, Cadence, Harmony, ModalCadence
from scoregraph.model.harmonies import overlapping, own_alternatives, pedal_points
from scoregraph.model.meter import Meter
from scoregraph.model.score import Score
from scoregraph.model.wording import wording
from scoregraph.prose.origins import origin_lines
from scoregraph.theory.numerals import has_numeral
from scoregraph.theory.parser import ParsedChord, parse_numeral
from scoregraph.theory.pitch import class_name
from scoregraph.theory.romantext import MODEL_NOTE, RENUMBERED, RENUMBERED_WITH_ENDINGS

_FIGURE = re.compile(r"[b#]*(?:[IV]+|[iv]+|N|It|Fr|Ger)[\w+#/\[\]]*")


def to_romantext(score: Score, layers: Sequence[Analysis]) -> str:
    layer, bars, grid = harmony_layer(layers), whole_bars(score), score.ticks_per_quarter
    starts = [bar.onset_ticks for bar in bars]
    meters = [_meter(bar, grid, last=bar is bars[-1]) for bar in bars]
    names = [f"{number}{LETTERS[volta]}" for number, volta in counted_names(bars)]
    chords: dict[int, dict[int, list[str]]] = defaultdict(dict)
    variants: dict[int, dict[int, list[str]]] = defaultdict(dict)
    remarks: dict[int, list[str]] = defaultdict(list)
    predicted: dict[int, list[str]] = defaultdict(list)

    def place(ticks: int) -> tuple[int, str]:
        index = bisect_right(starts, ticks) - 1
        beat = 1 + Fraction(ticks - bars[index].downbeat_ticks, grid) / meters[index].beat_quarters
        return index, f"b{float(beat):.6f}".rstrip("0").rstrip(".")

    def named_place(ticks: int) -> str:
        index, beat = place(ticks)
        return f"m{names[index]} {beat}"

    key, harmonies = None, layer.of(Harmony)
    restated = keys_to_restate(score, harmonies)
    for ticks, harmony in with_gaps(harmonies, score.duration_ticks).items():
        index, beat = place(ticks)
        words = chords[index][ticks] = [] if beat == "b1" else [beat]
        if harmony is None:
            words.append("NC")
            continue
        key = None if ticks in restated else key
        readings = _readings(harmony)
        for reading in readings:
            if reading.chord.key != key:
                key = reading.chord.key
                words.append(f"{key}:")
            words.append(figure(reading) if _has_figure(reading) else "NC")
        if not _has_figure(harmony):
            remarks[index].append(f"Note: {one_line(harmony.numeral)} on {beat}")
        others = [harmony_of_reading(other) for other in own_alternatives(harmony)]
        for number, other in enumerate(filter(_has_figure, others), 1):
            words = variants[index].setdefault(number, [])
            words += [beat, f"{other.chord.key}:", figure(other)]
        for reading in filter(_says_more_than_its_figure, [*readings, *others]):
            note = f"{named_place(ticks)} {figure(reading)} stands for {whole_figure(reading)}"
            remarks[index].append(f"Note: {note}")
        if layer.source != "model" and layer.source_of(harmony) == "model":
            predicted[index].append(beat)
    for index, beats in predicted.items():
        remarks[index].append(f"{MODEL_NOTE} m{names[index]} {' '.join(beats)}")
    for tpc, first, last in pedal_points(harmonies):
        span = f"{named_place(first.onset_ticks)} {named_place(last.onset_ticks)}"
        remarks[place(first.onset_ticks)[0]].append(f"Pedal: {class_name(tpc)} {span}")
    for arrivals in layers:
        for cadence in arrivals.of(Cadence):
            index, beat = place(cadence.onset_ticks)
            whose = " (model)" if arrivals.source_of(cadence) == "model" else ""
            # A measure in which no chord starts has no line that the note could stand under.
            where = beat if chords[index] else f"{beat} of m{names[index]}"
            word = "at" if isinstance(cadence, ModalCadence) else "on"
            remarks[index].append(f"Note: {wording(cadence)} {word} {where}{whose}")

    header = {"Composer": score.composer, "Title": score.title, "Analyst": credit(layer)}
    lines = [f"{name}: {one_line(text)}" for name, text in header.items() if text.strip()]
    written = [x for x in layers if x.task in ("harmony", "cadence")]
    notes = (*origin_lines(written), *credit_lines(score), *map(one_line, playing_lines(score)))
    lines += [f"Note: {line}" for line in notes]
    numbers = (bar.number.rstrip(ascii_lowercase) for bar in bars)
    if any(own != name.rstrip(ascii_lowercase) for own, name in zip(numbers, names, strict=True)):
        has_endings = any(measure.ending for measure in score.measures)
        lines.append(RENUMBERED_WITH_ENDINGS if has_endings else RENUMBERED)
    lines.append("")
    for index, bar in enumerate(bars):
        changes_meter = index > 0 and meters[index] != meters[index - 1]
        if not index or changes_meter:
            # music21 counts 3/8 in one unless it is called slow.
            slow = (
                "slow " if meters[index].numerator == 3 and meters[index].denominator >= 8 else ""
            )
            lines.append(f"Time Signature: {slow}{meters[index]}")
        timed = chords[index]
        if harmonies[0].onset_ticks < bar.onset_ticks < harmonies[-1].offset_ticks:
            timed = _reminder(bar, bars[index - 1], timed, harmonies, changes_meter) | timed
        if timed or changes_meter:
            words = _with_repeat_signs(bar, timed)
            lines.append(" ".join([f"m{names[index]}", *words]))
        for number, words in variants[index].items():
            lines.append(" ".join([f"m{names[index]}var{number}", *words]))
        lines += remarks[index]
    return "\n".join(lines) + "\n"


def _reminder(
    bar: Bar,
    before: Bar,
    chords: dict[int, list[str]],
    harmonies: Sequence[Harmony],
    changes_meter: bool,
) -> dict[int, list[str]]:
    """The chord that is held into a bar, as in `( V )`, where a reader needs it.

    A later ending could as well go on with the chord before the first. And a bar with a repeat
    sign, a new letter or a new meter has a line, which music21 mistimes if it has no chord.
    """
    has_signs = any(measure.repeat_start or measure.repeat_end for measure in bar.measures)
    needs_line = has_signs or changes_meter or bar.volta != before.volta
    starts_later_ending = bar.volta > max(before.volta, 1)
    if not (starts_later_ending or (needs_line and not chords)):
        return {}
    held = harmonies[overlapping(harmonies, bar.onset_ticks, bar.onset_ticks + 1)]
    if not held or not _has_figure(held[0]):
        return {bar.onset_ticks: ["NC"]}
    key = [f"{held[0].chord.key}:"] if bar.volta != before.volta else []
    return {bar.onset_ticks: [*key, "(", figure(held[0]), ")"]}


def _with_repeat_signs(bar: Bar, chords: dict[int, list[str]]) -> list[str]:
    """The words of a bar's line. `chords` has those of each chord by its time."""
    ends = [(m.offset_ticks, [":||"]) for m in bar.measures if m.repeat_end]
    starts = [(m.onset_ticks, ["||:"]) for m in bar.measures if m.repeat_start]
    timed = sorted([*ends, *starts, *chords.items()], key=lambda pair: pair[0])
    return [word for _, words in timed for word in words]


def _has_figure(harmony: Harmony) -> bool:
    return has_numeral(harmony.chord) or bool(_FIGURE.fullmatch(harmony.numeral))


def _readings(harmony: Harmony) -> list[Harmony]:
    """A pivot chord is written twice on its beat, first in the key that is left."""
    if harmony.pivot is None:
        return [harmony]
    both = [harmony_of_reading(harmony.pivot), harmony]
    return both if all(map(_has_figure, both)) else [harmony]


def _says_more_than_its_figure(harmony: Harmony) -> bool:
    """Brackets cannot tell the suspension `V(9)` from the added note `V(+9)`, for example."""
    if not harmony.changes or not has_numeral(harmony.chord):
        return False
    found = parse_numeral(figure(harmony), harmony.chord.key)
    return found != ParsedChord(harmony.chord, harmony.changes)


def _meter(bar: Bar, grid: int, *, last: bool) -> Meter:
    """A bar that is longer or shorter than its signature gets one that fits."""
    quarters = Fraction(bar.offset_ticks - bar.downbeat_ticks, grid)
    if quarters == bar.meter.quarters or (last and quarters < bar.meter.quarters):
        return bar.meter
    unit = next((unit for unit in (4, 8, 16, 32) if quarters * unit % 4 == 0), 32)
    return Meter(-(-quarters * unit // 4), unit)
