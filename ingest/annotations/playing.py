"""The order of playing and the tempo marks in words, for formats that have no signs for them."""

from scoregraph.model.score import Score
from scoregraph.model.unfolded import UnfoldedScore, is_played_as_written

UNFOLDED = "Unfolded by Scoregraph"
"""How the line starts by which an unfolded export is known."""


def order_line(score: Score) -> str:
    """For a format without the signs. It is empty for a score that is played straight through."""
    if isinstance(score, UnfoldedScore):
        return f"{UNFOLDED}: the repeats and jumps are written out"
    if is_played_as_written(score):
        return ""
    ends = ((start, end - 1) for start, end in score.order.stretches)
    numbers = (dict.fromkeys(score.measure_at(ticks).number for ticks in pair) for pair in ends)
    return f"Order of playing: measures {', '.join('-'.join(pair) for pair in numbers)}"


def tempo_line(score: Score) -> str:
    """For a format without tempo marks. It is empty for a score that has none in print."""
    printed = [mark for mark in score.marks if mark.kind == "tempo" and mark.text]
    places = (f"{x.text} in measure {score.measure_at(x.onset_ticks).number}" for x in printed)
    return " ".join(f"Tempo: {'; '.join(dict.fromkeys(places))}".split()) if printed else ""


def playing_lines(score: Score) -> list[str]:
    """The `order_line` and the `tempo_line`, as far as they say anything."""
    return [line for line in (order_line(score), tempo_line(score)) if line]
