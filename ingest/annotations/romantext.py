"""RomanText, through music21."""

import re
import warnings
from fractions import Fraction
from typing import Any

from ingest.annotations.collector import Collector
from ingest.annotations.figures import harmony_of
from ingest.results import Annotations
from scoregraph.errors import InputError
from scoregraph.model.bars import RENUMBERED, Bar, whole_bars
from scoregraph.model.score import Score


def read_romantext(text: str, score: Score) -> Annotations:
    from music21 import converter, exceptions21

    text = "\n".join(line.strip().replace("\t", " ") for line in text.split("\n"))
    if not re.search(r"(?im)^Time ?Signature:", text):
        text = f"Time Signature: {score.measures[0].meter}\n{text}"
    if max(map(int, re.findall(r"(?m)^m(?:\d+[a-z]?-)?(\d{1,9})", text)), default=0) > 20_000:
        raise InputError("the measure numbers go beyond 20,000.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = converter.parseData(text, format="romanText")
    except exceptions21.Music21Exception as error:
        lines = [line.strip() for line in str(error).splitlines() if line.strip()]
        raise InputError(
            f"music21 cannot read the RomanText: {lines[0]} {lines[-1]}"[:300]
        ) from None
    analyst = re.search(r"(?im)^Analyst:(.*)", text)
    found = Collector(score, (analyst[1].strip() or None) if analyst else None)
    bars = whole_bars(score)
    if RENUMBERED in text:
        lookup = {(bar.running_number, ""): bar for bar in bars}
    else:
        lookup = _by_number(bars)
    for measure in parsed.recurse().getElementsByClass("Measure"):
        suffix = measure.numberSuffix or ""
        bar = lookup.get((measure.number, suffix)) or lookup.get((measure.number, ""))
        for event in measure.getElementsByClass(["RomanNumeral", "NoChord", "Rest"]):
            if getattr(event.tie, "type", "start") != "start":
                continue
            position = Fraction(event.offset) + Fraction(measure.paddingLeft)
            ticks = round(position * score.ticks_per_quarter) + (bar.downbeat_ticks if bar else 0)
            if bar is None or ticks >= bar.offset_ticks:
                what = "Labels in measures or on beats that the score lacks are left out"
                found.remark(what, f"{measure.number}{suffix}")
            else:
                found.chord(max(ticks, bar.onset_ticks), _chord(event))
    return found.finish()


def _chord(event: Any) -> Any:
    """Of a pivot chord, the reading in the new key."""
    return harmony_of(event.pivotChord or event) if "RomanNumeral" in event.classes else None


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
