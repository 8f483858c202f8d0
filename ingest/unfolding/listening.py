"""What a player needs to sound a score: its passages in order, each at one tempo."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ingest.tempo.changes import tempo_changes
from ingest.unfolding.holding import after_jumps
from ingest.unfolding.notes import ties_across_jumps
from ingest.unfolding.path import Path
from scoregraph.model.notes import note_id
from scoregraph.model.repeats import Signs
from scoregraph.model.score import Score
from scoregraph.model.unfolded import is_played_as_written


@dataclass(frozen=True)
class Passage:
    """Music that is played straight through at one tempo. Its times are written quarters."""

    onset: float
    duration: float
    quarters_per_minute: float | None
    """Null before the first tempo mark, and in a performance."""
    returns: int
    """How many da capos and dal segnos have been taken before it."""


@dataclass(frozen=True)
class Playing:
    """The two ways to play a score."""

    with_repeats: list[Passage]
    without_repeats: list[Passage]
    """With the last endings only. A da capo or dal segno is still taken."""
    ties: list[tuple[str, str]]
    """The ids of notes that are held as one where a jump leads from the first to the second."""


def playing_of(score: Score) -> Playing:
    """Each in the order of playing."""
    legs, ties = _legs(score), ties_across_jumps(Path(score, score.order.positions))
    return Playing(
        _passages(score, legs),
        _passages(score, [_without_repeats(leg) for leg in legs]),
        [(note_id(first), note_id(second)) for first, second in sorted(ties)],
    )


def _legs(score: Score) -> list[Sequence[int]]:
    """The order of playing, cut after each da capo and dal segno."""
    positions = score.order.positions
    if is_played_as_written(score):
        return [positions]
    # A repeat sign at the same barline may lead to the same place, and is taken first.
    last_times = {move: place for place, move in enumerate(pairwise(positions), 1)}
    moves = ((source, jump.target) for source, jump in Signs(score.measures).returns.items())
    cuts = sorted(last_times[move] for move in moves if move in last_times)
    return [positions[start:stop] for start, stop in pairwise([0, *cuts, len(positions)])]


def _without_repeats(positions: Sequence[int]) -> list[int]:
    """Of each repeat the last pass, which is the one that leads on."""
    kept: list[int] = []
    for position in positions:
        del kept[bisect_left(kept, position) :]
        kept.append(position)
    return kept


def _passages(score: Score, legs: Sequence[Sequence[int]]) -> list[Passage]:
    returns = [number for number, leg in enumerate(legs) for _ in leg]
    path = Path(score, [position for leg in legs for position in leg])
    found: list[tuple[int, int, float | None, int]] = []
    for place, start, end, rate in _at_one_tempo(path):
        if found and found[-1][1:] == (start, rate, returns[place]):
            start = found.pop()[0]
        found.append((start, end, rate, returns[place]))
    return [
        Passage(score.quarters(start), score.quarters(end - start), rate, taken)
        for start, end, rate, taken in found
    ]


def _at_one_tempo(path: Path) -> Iterator[tuple[int, int, int, float | None]]:
    """Each measure as it is played, cut at its tempo marks: its place, the ticks and the tempo."""
    notes = path.score.notes
    is_performed = notes.onset_seconds is not None or notes.played_onset is not None
    changes = [] if is_performed else tempo_changes(path.score)
    times, restated, rate = [ticks for ticks, _ in changes], dict(after_jumps(path, changes)), None
    for place, position in enumerate(path.positions):
        measure, rate = path.score.measures[position], restated.get(place, rate)
        start, end = measure.onset_ticks, measure.offset_ticks
        for ticks, new_rate in changes[bisect_left(times, start) : bisect_left(times, end)]:
            if ticks > start:
                yield place, start, ticks, rate
            start, rate = ticks, new_rate
        yield place, start, end, rate
