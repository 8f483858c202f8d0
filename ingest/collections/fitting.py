"""Whether an analysis that came without its score is one of a given score.

That asks more than `scoregraph.model.fit` does of a file which someone has put beside a score:
another setting of a tune has many of the same chords.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from ingest.annotations.bars import counted_names, whole_bars
from ingest.files.encoding import decode
from ingest.files.sources import SourceFile
from ingest.reading import read_annotations
from ingest.results import timed_items
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Harmony
from scoregraph.model.fit import chord_tone_share
from scoregraph.model.score import Score

Evidence = Literal["named", "numbered", "alike"]
"""The analysis's source names the score's file, or has its number, or only a title like its own."""

_LEAST_AGREEMENT: dict[Evidence, float] = {"named": 0.72, "numbered": 0.78, "alike": 0.88}
"""A chorale's analysis has about .96 on its own score, and up to .84 on another setting."""
_LEAST_CHORD_TONES = 0.8
"""This is enough for a score that is named, which may have no bass."""
_FEWEST_CHORDS = 4


@dataclass(frozen=True)
class Fit:
    """An analysis as it is read on a score, and how well it agrees with the notes, up to 1."""

    layers: tuple[Analysis, ...]
    agreement: float


def last_measure(file: SourceFile) -> int:
    """The highest number that a RomanText file gives a measure."""
    numbers = re.findall(r"(?m)^[ \t]*m(?:\d+[a-z]?-m?)?(\d{1,5})", decode(file.data))
    return max(map(int, numbers), default=0)


def fit_on(score: Score, file: SourceFile, evidence: Evidence) -> Fit | None:
    """None if it does not fit. Only for a score that is `named` may it be of a part of it."""
    bars, last = whole_bars(score), last_measure(file)
    written = max((int(bar.number) for bar in bars if bar.number.isdecimal()), default=0)
    # Some scores count an upbeat and the halves of a split measure, and analysts do not.
    ends = (written, counted_names(bars)[-1][0])
    is_as_long = any(_is_as_long(last, end) or (evidence == "named" and last < end) for end in ends)
    return _fit(score, file, evidence) if is_as_long else None


def fit_on_movements(score: Score, files: Sequence[SourceFile]) -> Fit | None:
    """The analyses of several movements as one, on a score that has all movements in a row."""
    fits, waiting = [], list(files)
    for movement, start_ticks, end in _movements(score):
        for file in (file for file in waiting if _is_as_long(last_measure(file), end)):
            fit = _fit(movement, file, "numbered")
            # The reader may also count from the score's start, and find the first movement.
            if fit and all(x.onset_ticks >= start_ticks for x in timed_items(fit.layers)):
                fits.append(fit)
                waiting.remove(file)
                break
    if not fits:
        return None
    by_task = defaultdict(list)
    for layer in (layer for fit in fits for layer in fit.layers):
        by_task[layer.task].append(layer)
    layers = tuple(_joined(score, own) for own in by_task.values())
    return Fit(layers, sum(fit.agreement for fit in fits) / len(files))


def agreement(score: Score, harmonies: Sequence[Harmony]) -> float:
    """The mean of how much of the sound is in the chords, and how many have their bass."""
    notes = score.notes.take(np.flatnonzero(~score.notes.grace))
    chords = [harmony for harmony in harmonies if harmony.chord.tones]
    has_bass = []
    for chord in chords:
        during = (notes.onset_ticks < chord.offset_ticks) & (notes.offset_ticks > chord.onset_ticks)
        first = during & (notes.onset_ticks <= chord.onset_ticks)
        lowest = {int(notes.midi[x].min()) % 12 for x in (during, first) if x.any()}
        has_bass.append(chord.chord.bass * 7 % 12 in lowest)
    if not chords:
        return 0.0
    return (chord_tone_share(notes, chords) + sum(has_bass) / len(chords)) / 2


def _is_as_long(last: int, end: int) -> bool:
    """The last chord may be held for some measures."""
    return end - max(2, end // 20) <= last <= end + max(1, end // 50)


def _fit(score: Score, file: SourceFile, evidence: Evidence) -> Fit | None:
    try:
        found = read_annotations(file, score)
    except InputError:
        return None
    layers = tuple(layer for layer in found.layers if layer.source == "annotation")
    harmonies = [harmony for layer in layers for harmony in layer.of(Harmony)]
    if not harmonies or not all(layer.fits for layer in layers):
        return None
    fit = Fit(layers, agreement(score, harmonies))
    if evidence == "named" and chord_tone_share(score.notes, harmonies) >= _LEAST_CHORD_TONES:
        return fit
    is_telling = evidence == "named" or len(harmonies) >= _FEWEST_CHORDS
    return fit if is_telling and fit.agreement >= _LEAST_AGREEMENT[evidence] else None


def _movements(score: Score) -> Iterator[tuple[Score, int, int]]:
    """For each: the score with numbers on its measures alone, its start, and its last number."""
    numbers = [int(x.number) if x.number.isdecimal() else -1 for x in score.measures]
    starts, highest = [0], 0
    for index, number in enumerate(numbers):
        if number in (0, 1) and highest > 1:
            starts.append(index)
            highest = 0
        highest = max(highest, number)
    for start, stop in pairwise([*starts, len(numbers)]) if starts[1:] else ():
        measures = tuple(
            measure if start <= index < stop else replace(measure, number="X", ending="")
            for index, measure in enumerate(score.measures)
        )
        start_ticks = measures[start].onset_ticks
        yield replace(score, measures=measures), start_ticks, max(numbers[start:stop])


def _joined(score: Score, layers: Sequence[Analysis]) -> Analysis:
    """The layers of movements in their order, with gaps for those that have none."""
    gaps = [gap for layer in layers for gap in layer.gaps]
    for before, after in pairwise(layers):
        end = score.duration_ticks if before.until_ticks is None else before.until_ticks + 1
        if end < after.from_ticks:
            gaps.append((end, after.from_ticks))
    authors = dict.fromkeys(filter(None, (layer.author for layer in layers)))
    return replace(
        layers[0],
        items=tuple(item for layer in layers for item in layer.items),
        author="; ".join(authors) or None,
        until_ticks=layers[-1].until_ticks,
        gaps=tuple(sorted(gaps)),
    )
