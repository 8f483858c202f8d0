"""Tables of counts by composer, corpus or decade."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import HUMAN
from graphstore.search.events import TABLES, Options
from graphstore.search.query import Filters
from scoregraph.arrays import expand_runs
from scoregraph.errors import NotFoundError


class Request(Filters):
    by: Literal["composer", "corpus", "decade", "all"] = "composer"
    n: int = Field(default=1, ge=1, le=5, description="Chords in a row, or before an arrival.")
    inversions: bool = True
    top: int = Field(default=25, ge=1, le=100_000, description="Rows per group and basis.")


@dataclass(frozen=True)
class Table:
    """`basis` says whether a row rests on annotations or on predictions, which are never mixed.

    `share` is of the row's group and basis; for transitions, of those from the same chord.
    """

    columns: list[str]
    rows: list[list[str | int | float]]


def _groups(score: Listed, by: str) -> list[str]:
    if by == "corpus":
        return score.corpora or ["(none)"]
    # A range of years that spans two decades is counted in neither.
    years = (year for year in (score.year, score.year_end) if year is not None)
    decade = "\N{EN DASH}".join(dict.fromkeys(f"{year // 10 * 10}s" for year in years))
    return [{"composer": score.composer, "decade": decade, "all": "all"}[by] or "(unknown)"]


def statistics(corpus: Corpus, name: str, request: Request) -> Table:
    if name not in TABLES:
        raise NotFoundError(f"There is no table {name!r}. The tables are {', '.join(TABLES)}.")
    options = Options(request.source, request.n, request.inversions)
    events = corpus.kept((name, options), lambda: TABLES[name](corpus, options))
    memberships = [_groups(score, request.by) for score in corpus.scores]
    groups, group_of = np.unique([g for own in memberships for g in own], return_inverse=True)
    first = np.cumsum([0, *map(len, memberships)])
    kept = np.flatnonzero(
        request.scores(corpus)[events.score]
        & (events.confidence >= np.float32(request.min_confidence))
    )
    index, member = expand_runs(first[events.score[kept]], first[events.score[kept] + 1])
    event = kept[index]
    bases = ["annotations", "predictions"] if events.amount is None else ["both"] * 2
    columns = {
        request.by if request.by != "all" else "group": (group_of[member], groups.tolist()),
        "basis": ((events.confidence[event] < HUMAN).astype(np.int64), bases),
    } | {title: (code[event], words) for title, (code, words) in events.columns.items()}
    keys = [np.zeros(len(event), np.int64)]
    for code, words in columns.values():
        keys.append(keys[-1] * len(words) + code)
    _, example, row = np.unique(keys[-1], return_index=True, return_inverse=True)
    amount = np.bincount(row, None if events.amount is None else events.amount[event])
    whole = np.unique(keys[-2 if name == "transitions" else 2][example], return_inverse=True)[1]
    share = amount / np.bincount(whole, amount)[whole]
    order = np.lexsort((-amount, keys[2][example]))
    block = keys[2][example][order]
    order = order[np.arange(len(order)) - block.searchsorted(block) < request.top]
    cells = [[words[i] for i in code[example[order]].tolist()] for code, words in columns.values()]
    figures = [amount[order].round(3).tolist(), share[order].round(4).tolist()]
    header = [*columns, "count" if events.amount is None else "quarters", "share"]
    return Table(header, [list(line) for line in zip(*cells, *figures, strict=True)])
