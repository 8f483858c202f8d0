"""Bars as analysts count and number them.

The halves of a measure that a repeat sign splits are one bar. The endings of a repeat mostly share
their numbers, as 8a and 8b, though many scores number on through them.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ingest.annotations.endings import ending_at, endings_of
from scoregraph.model.meter import Measure, Meter, with_upbeats
from scoregraph.model.score import Score

LETTERS = ("", *"abcdefgh")
"""RomanText's, by the volta."""

BarName = tuple[int, int]
"""A number and a volta, which is 0 outside the endings. `m8b` is `(8, 2)`."""

_After = Literal["own", "last", "longest"]
"""After the endings the bars keep their numbers, or count on from the last or longest ending."""


@dataclass(frozen=True)
class Bar:
    """`measures` are one, or the two halves."""

    measures: tuple[Measure, ...]
    volta: int = 0
    first_pass: int = 0

    @property
    def number(self) -> str:
        return self.measures[0].number

    @property
    def meter(self) -> Meter:
        return self.measures[0].meter

    @property
    def downbeat_ticks(self) -> int:
        return self.onset_ticks - self.measures[0].lead_ticks

    @property
    def onset_ticks(self) -> int:
        return self.measures[0].onset_ticks

    @property
    def offset_ticks(self) -> int:
        return self.measures[-1].offset_ticks


Numbering = dict[BarName, Bar]


def whole_bars(score: Score) -> list[Bar]:
    """A bar in whose midst the endings start counts for the first of them."""
    endings, bars = endings_of(score), list[Bar]()
    for measure in _aligned(score.measures, score) if endings else score.measures:
        ending = ending_at(endings, measure.onset_ticks)
        bar = Bar((measure,))
        if ending and ending.volta < len(LETTERS):
            bar = Bar((measure,), ending.volta, ending.first_pass)
        if bars and measure.lead_ticks and bar.downbeat_ticks == bars[-1].downbeat_ticks:
            start = bars.pop()
            bar = replace(start if start.volta else bar, measures=(*start.measures, measure))
        bars.append(bar)
    return bars


def _aligned(measures: Sequence[Measure], score: Score) -> list[Measure]:
    """A score that 0.1.0 has stored may take a short second ending for an upbeat."""
    return with_upbeats([replace(m, lead_ticks=0) for m in measures], score.ticks_per_quarter)


def bar_at(numbering: Numbering, name: BarName) -> Bar | None:
    """An analyst's second ending may be longer than the score's bracket."""
    return numbering.get(name) or numbering.get((name[0], 0))


def counted_names(bars: Sequence[Bar]) -> list[BarName]:
    """From 0 after an upbeat and else from 1, with shared numbers for the endings."""
    return _names(bars, _counts(bars), "last")


def measure_numbers(score: Score) -> list[int]:
    """As in ms3, where a measure that is not counted, such as `X1`, has the number before it."""
    numbers = [0]
    for own in _numbered_through(score.measures):
        numbers.append(numbers[-1] if own is None else own)
    return numbers[1:]


def _numbered_through(measures: Sequence[Measure]) -> list[int | None]:
    """ms3 counts on where the printed numbers start again, and does not count an upbeat there."""
    numbers: list[int | None] = []
    earlier = latest = 0
    for measure in measures:
        own = _number_of(measure)
        if own is None or (own == 0 and latest):
            numbers.append(None)
            continue
        if own == 1 < latest and not measure.ending:
            earlier += latest
        latest = own
        numbers.append(earlier + own)
    return numbers


def bars_by_number(score: Score) -> dict[int, list[Bar]]:
    """By the printed numbers, which may occur again in other endings or sections."""
    found, number = dict[int, list[Bar]](), 0
    for bar in whole_bars(score):
        for own in dict.fromkeys(map(_number_of, bar.measures)):
            number = number if own is None else own
            found.setdefault(number, []).append(bar)
    return found


def counted_in_written_order(score: Score) -> Numbering:
    """With a number for each bar, as if the score had no endings."""
    if any(measure.ending for measure in score.measures):
        plain = [replace(measure, ending="") for measure in score.measures]
        score = replace(score, measures=tuple(_aligned(plain, score)))
    bars = whole_bars(score)
    return dict(zip(counted_names(bars), bars, strict=True))


def counted(score: Score) -> Numbering:
    """By the `counted_names`."""
    bars = whole_bars(score)
    return _numbering(bars, _counts(bars), "last", ())


def numberings(score: Score, named: Collection[BarName]) -> list[Numbering]:
    """The ways in which an analysis that names some bars may count, the likeliest first."""
    bars = whole_bars(score)
    own, through = _own_numbers(bars), _numbered_through([bar.measures[0] for bar in bars])
    bases = [own, _counts(bars)]
    # An analysis calls the upbeat 0, also where the score calls it 1.
    if (0, 0) in named and (bases[0][0], bases[1][0]) == (1, 0):
        bases.reverse()
    if through != own:
        goes_past_own = max(named, default=(0, 0))[0] > max(number or 0 for number in own)
        bases.insert(0 if goes_past_own else len(bases), through)
    ways: tuple[_After, ...] = ("own", "last", "longest")
    if any(volta for _, volta in named):
        ways = ("last", "own", "longest")
    elif not any(bar.volta for bar in bars):
        ways = ("own",)
    distinct: dict[tuple[int | None, ...], Numbering] = {}
    for numbers in bases:
        found = [_numbering(bars, numbers, after, named) for after in ways]
        for numbering in sorted(found, key=lambda x: sum(name not in x for name in named)):
            places = (bar_at(numbering, name) for name in named)
            distinct.setdefault(tuple(x.onset_ticks if x else None for x in places), numbering)
    return [x for x in distinct.values() if _keeps_apart(x, named)] or list(distinct.values())


def _keeps_apart(numbering: Numbering, named: Collection[BarName]) -> bool:
    """An analysis that has `m8b` and `m9` does not mean one bar by both."""
    numbers: dict[int, int] = {}
    bars = ((name[0], bar) for name in named if (bar := bar_at(numbering, name)))
    return all(numbers.setdefault(bar.onset_ticks, number) == number for number, bar in bars)


def _counts(bars: Sequence[Bar]) -> list[int | None]:
    first = 0 if bars[0].measures[0].lead_ticks else 1
    return list(range(first, first + len(bars)))


def _own_numbers(bars: Sequence[Bar]) -> list[int | None]:
    return [_number_of(bar.measures[0]) for bar in bars]


def _number_of(measure: Measure) -> int | None:
    """`None` for one that the score does not count, such as `X1`."""
    found = re.match(r"\d{1,9}", measure.number)
    return int(found[0]) if found else None


def _numbering(
    bars: Sequence[Bar], numbers: Sequence[int | None], after: _After, named: Collection[BarName]
) -> Numbering:
    """Of two bars with one name the first has it. Without a letter, one outside the endings."""
    names = _names(bars, numbers, after, named)
    first_choice, second_choice = [], []
    for (shared, volta), own, bar in zip(names, numbers, bars, strict=True):
        if own is None and not volta:
            continue
        first_choice.append(((shared, volta), bar))
        number = own if after == "own" and own is not None else shared
        second_choice += [((number, volta), bar), ((number, 0), bar)]
        second_choice.append(((shared, bar.first_pass or volta), bar))
        if bar.number[-1:] in LETTERS:
            second_choice.append(((number, LETTERS.index(bar.number[-1:])), bar))
    return dict(reversed([*first_choice, *second_choice]))


def _names(
    bars: Sequence[Bar],
    numbers: Sequence[int | None],
    after: _After,
    named: Collection[BarName] = (),
) -> list[BarName]:
    """Each later ending starts with the number of the first.

    Where the score lacks the brackets of endings that are `named`, its repeat sign parts them.
    """
    names: list[BarName] = []
    shift = first = highest = 0
    for index, (bar, own) in enumerate(zip(bars, numbers, strict=True)):
        number_before, volta_before = names[-1] if names else (0, 0)
        number, volta = number_before if own is None else own - shift, bar.volta
        if own is None and volta == 1:
            number += 1
        if not volta and volta_before == 1 and (first, 2) in named:
            volta = 2 if bars[index - 1].measures[-1].repeat_end else 1
        elif not volta and not volta_before and (number, 1) in named and (number, 2) in named:
            volta = 1
        if volta > 1 and volta >= volta_before > 0:
            number = number_before + 1 if volta == volta_before else first
            if after != "own" and own is not None:
                shift = own - (max(highest, number) if after == "longest" else number)
        elif volta != volta_before:
            first = highest = number
        highest = max(highest, number)
        names.append((number, volta))
    return names
