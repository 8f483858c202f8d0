"""From what a reader has found to the layers `figures` and `symbols`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from ingest.annotations.label_text import NO_CHORD
from ingest.annotations.stated.figures import Stack, figures_of
from ingest.annotations.stated.lyrics import figures_in_lyrics
from ingest.annotations.stated.symbols import symbols_of
from ingest.building.draft import Draft
from ingest.building.stated import Stated, StatedFigures, StatedSymbol
from ingest.results import Annotations, in_measures
from scoregraph.model.analysis import Analysis, Item
from scoregraph.model.score import Score

T = TypeVar("T", bound=Stated)


def claim_no_chords(draft: Draft) -> Draft:
    """`NC` ends a numeral. In a file with chord symbols and no numerals, it ends a symbol."""
    numerals = [entry for entry in draft.labels if entry[2].kind == "harmony"]
    has_symbols = any(isinstance(found, StatedSymbol) for found in draft.stated)
    if has_symbols and all(label.text == NO_CHORD for _, _, label in numerals):
        draft.labels = [entry for entry in draft.labels if entry[2].kind != "harmony"]
        draft.stated += (
            StatedSymbol(bar=bar, position=at, place=x.place, source=x.source, text=x.text)
            for bar, at, x in numerals
        )
    return draft


def stated_layers(draft: Draft, score: Score) -> Annotations:
    """The draft's own figures and symbols on a score that has its measures."""
    if not any(isinstance(x, StatedFigures) and not x.derived for x in draft.stated):
        draft = replace(draft, stated=[*draft.stated, *figures_in_lyrics(draft)])
    draft.check_size(0)
    remarks: dict[str, list[int]] = defaultdict(list)

    def remark(what: str, ticks: int) -> None:
        remarks[what].append(ticks)

    own = [(ticks, found) for ticks, found in draft.timed_stated(score) if not found.derived]
    stacks = [
        Stack(ticks, found.place, found.rows, _line_end(draft, score, ticks, found))
        for ticks, found in _inside(score, own, StatedFigures, remark)
    ]
    items: dict[str, Sequence[Item]] = {
        "figures": figures_of(score, stacks, remark),
        "symbols": symbols_of(score, _inside(score, own, StatedSymbol, remark), remark),
    }
    layers = (Analysis(task, "annotation", tuple(found)) for task, found in items.items() if found)
    warnings = [
        f"{what} ({in_measures(score.measure_at(ticks).number for ticks in sorted(times))})."
        for what, times in remarks.items()
    ]
    if derived := sum(found.derived for found in draft.stated):
        warnings.append(
            f"Figures or chord symbols that an export has made of an analysis are not the "
            f"score's own ({derived} of them)."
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
    end = ticks + draft.ticks_of(found.line_length, score)
    if found.line_takes_note:
        # A line that ends within a note covers all of it.
        end += 1
    return min(end, score.duration_ticks)
