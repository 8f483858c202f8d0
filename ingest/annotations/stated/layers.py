"""From what a reader has found to the layers `figures` and `symbols`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from ingest.annotations.stated.figures import Stack, figures_of
from ingest.annotations.stated.symbols import symbols_of
from ingest.building.draft import Draft
from ingest.building.stated import Stated, StatedFigures, StatedSymbol
from ingest.results import Annotations, in_measures
from scoregraph.errors import InputError
from scoregraph.limits import MAX_STATED
from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score

T = TypeVar("T", bound=Stated)


def stated_layers(draft: Draft, score: Score) -> Annotations:
    """The draft's own figures and symbols on a score that has its measures."""
    if len(draft.stated) > MAX_STATED:
        raise InputError(
            f"the score has {len(draft.stated):,} figures and chord symbols, "
            f"and the limit is {MAX_STATED:,}."
        )
    remarks: dict[str, list[int]] = defaultdict(list)

    def remark(what: str, ticks: int) -> None:
        remarks[what].append(ticks)

    own = [(ticks, found) for ticks, found in draft.timed_stated(score) if not found.derived]
    stacks = [
        Stack(ticks, found.place, found.rows, _line_end(draft, score, ticks, found))
        for ticks, found in _inside(score, own, StatedFigures, remark)
    ]
    items = {
        "figures": figures_of(score, stacks, remark),
        "symbols": symbols_of(score, _inside(score, own, StatedSymbol, remark), remark),
    }
    layers = (Analysis(task, "annotation", tuple(found)) for task, found in items.items() if found)
    warnings = (
        f"{what} ({in_measures(score.measure_at(ticks).number for ticks in sorted(times))})."
        for what, times in remarks.items()
    )
    return Annotations(tuple(layers), tuple(warnings))


def _inside(
    score: Score,
    timed: Sequence[tuple[int, Stated]],
    kind: type[T],
    remark: Callable[[str, int], None],
) -> list[tuple[int, T]]:
    """Those of one kind that start before the score ends."""
    own = [(max(ticks, 0), found) for ticks, found in timed if isinstance(found, kind)]
    if own and own[-1][0] >= score.duration_ticks:
        remark("Figures or chord symbols after the last barline are left out", own[-1][0])
    return [(ticks, found) for ticks, found in own if ticks < score.duration_ticks]


def _line_end(draft: Draft, score: Score, ticks: int, found: StatedFigures) -> int | None:
    if found.line_length is None:
        return None
    end = ticks + draft.ticks_of(found.line_length, score) + found.line_takes_note
    return min(end, score.duration_ticks)
