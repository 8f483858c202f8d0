"""RomanText, with its pivot chords, variants and pedal points."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ingest.annotations.collector import Collector
from ingest.annotations.figures import parse_figure
from ingest.annotations.predicted import credited_model, split_predicted
from ingest.results import Annotations
from scoregraph.errors import InputError
from scoregraph.model.analysis import Harmony
from scoregraph.model.bars import RENUMBERED, Bar, whole_bars
from scoregraph.model.harmonies import as_alternative
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key, parse_class
from scoregraph.theory.romantext import MODEL_NOTE
from scoregraph.theory.syntax import plain_signs

if TYPE_CHECKING:
    from ingest.annotations.romantext_lines import Lines, Place, Written

_BEAT = r"b\d{1,3}(?:\.\d+)*"
_PLACE = rf"m(\d{{1,9}})([a-z]?)(?: +({_BEAT}))?"
_PEDAL = re.compile(rf"([A-Ga-g](?:#*|b*|-*)) +{_PLACE} +{_PLACE}")
_FULL_FIGURE = re.compile(rf"(?m)^Note: {_PLACE} (\S+) stands for (\S+)$")


def read_romantext(text: str, score: Score) -> Annotations:
    """The harmonies. Those that an export marks as a model's are in a `model` layer."""
    from ingest.annotations.romantext_lines import read_lines

    text = "\n".join(line.strip().replace("\t", " ") for line in text.split("\n"))
    if not re.search(r"(?im)^Time ?Signature:", text):
        text = f"Time Signature: {score.measures[0].meter}\n{text}"
    if max(map(int, re.findall(r"(?m)^m(?:\d+[a-z]?-)?(\d{1,9})", text)), default=0) > 20_000:
        raise InputError("the measure numbers go beyond 20,000.")
    analyst = re.search(r"(?im)^Analyst:(.*)", text)
    found = Collector(score, (analyst[1].strip() or None) if analyst else None)
    bars = whole_bars(score)
    if RENUMBERED in text:
        lookup = {(bar.running_number, ""): bar for bar in bars}
    else:
        lookup = _by_number(bars)
    lines = read_lines(text)
    if not lines.meters:
        return found.finish()
    reader = _Reader(lines, lookup, found, {})
    reader.read_full_figures(text)
    reader.read_chords()
    reader.read_variants()
    reader.read_pedals(text)
    if credited_model(found.author):
        return split_predicted(found.finish(), lambda _: True)
    predicted = reader.predicted_times(text)
    return split_predicted(found.finish(), lambda item: item.onset_ticks in predicted)


@dataclass
class _Reader:
    lines: "Lines"
    bars: dict[tuple[int, str], Bar]
    found: Collector
    full_figures: dict[tuple[int | None, str], str]
    """By its time and text, what a figure in brackets stands for."""

    def read_full_figures(self, text: str) -> None:
        for *place, figure, full in _FULL_FIGURE.findall(text):
            self.full_figures[self._time_of(*place), figure] = full

    def read_chords(self) -> None:
        for place, readings in self.lines.chords:
            if (ticks := self._time(place)) is None:
                continue
            harmonies = [self._harmony(written, written.key, ticks) for written in readings]
            if not harmonies:
                self.found.chord(ticks, None)
            elif harmonies[-1] is None:
                self.found.unreadable(ticks)
            elif len(harmonies) == 1:
                self.found.chord(ticks, harmonies[0])
            elif harmonies[0] is None:
                self.found.remark("Labels that cannot be read are left out", ticks)
                self.found.chord(ticks, harmonies[-1])
            else:
                self.found.chord(ticks, replace(harmonies[-1], pivot=as_alternative(harmonies[0])))

    def read_variants(self) -> None:
        """A variant is in the key that holds before it, or that its last measure has reached."""
        reached: dict[tuple[str, int], Key | None] = {}
        for name, chords in self.lines.variants:
            key = None
            for place, written in chords:
                if (ticks := self._time(place)) is None:
                    continue
                key = written.key or key or reached.get((name, place.measure - 1))
                before = self.found.harmony_at(ticks - 1) or self.found.harmony_at(ticks)
                if key is None and before:
                    key = before.chord.key
                reached[name, place.measure] = key
                if harmony := self._harmony(written, key, ticks):
                    self.found.alternative(ticks, as_alternative(harmony))
                else:
                    self.found.remark("Alternatives that name no chord are left out", ticks)

    def read_pedals(self, text: str) -> None:
        for line in re.findall(r"(?im)^Pedal:(.*)", text):
            if not (pedal := _PEDAL.fullmatch(plain_signs(line))):
                self.found.warn(
                    f"The pedal point {line.strip()[:40]!r} is left out, since it does not read "
                    "like `G m13 b1 m14 b3`."
                )
                continue
            first, last = self._time_of(*pedal.group(2, 3, 4)), self._time_of(*pedal.group(5, 6, 7))
            if first is not None and last is not None and first <= last:
                self.found.pedal(first, last, parse_class(pedal[1]))
            else:
                self.found.remark("Pedal points without a span are left out", pedal[2])

    def predicted_times(self, text: str) -> set[int | None]:
        return {
            self._time_of(measure, "", beat)
            for measure, beats in re.findall(rf"(?im)^{MODEL_NOTE} *m(\d{{1,9}})(.*)", text)
            for beat in re.findall(_BEAT, beats)
        }

    def _harmony(self, written: "Written", key: Key | None, ticks: int) -> Harmony | None:
        figure = self.full_figures.get((ticks, written.text), written.text)
        return parse_figure(figure, key, written.convention) if key else None

    def _time_of(self, measure: str, suffix: str, beat: str | None) -> int | None:
        return self._time(self.lines.place(int(measure), suffix, beat or "b1"))

    def _time(self, place: "Place") -> int | None:
        bar = self.bars.get((place.measure, place.suffix)) or self.bars.get((place.measure, ""))
        since = round(place.quarters * self.found.score.ticks_per_quarter)
        if bar is None or bar.downbeat_ticks + since >= bar.offset_ticks:
            what = "Labels in measures or on beats that the score lacks are left out"
            self.found.remark(what, f"{place.measure}{place.suffix}")
            return None
        return max(bar.downbeat_ticks + since, bar.onset_ticks)


def _by_number(bars: list[Bar]) -> dict[tuple[int, str], Bar]:
    """RomanText calls the endings of a repeat 8a and 8b, however the score numbers them."""
    lookup: dict[tuple[int, str], Bar] = {}
    first = place = 0
    for index, bar in enumerate(bars):
        number = int(bar.number) if bar.number.isdecimal() else None
        if found := re.fullmatch(r"(\d+)([a-z])", bar.number):
            number = int(found[1])
            lookup.setdefault((number, found[2]), bar)
        if number is not None:
            lookup.setdefault((number, ""), bar)
        if bar.ending:
            opens = not index or bars[index - 1].ending != bar.ending
            place = 0 if opens else place + 1
            letter = (
                "a" if bar.ending.startswith("1") else "c" if bar.ending.startswith("3") else "b"
            )
            first = number or 0 if opens and letter == "a" else first
            lookup.setdefault((first + place, letter), bar)
    return lookup
