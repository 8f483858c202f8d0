"""The labels that the models are least sure of, and that no person has checked."""

from dataclasses import dataclass

import numpy as np

from graphstore.search.columns import ALL_CADENCE_TYPES, HUMAN
from graphstore.search.conditions import start_in_key
from graphstore.search.corpus import Corpus
from graphstore.search.filters import Filters
from graphstore.search.query import Hits
from scoregraph.model.analysis import MODAL_CADENCE_TYPES
from scoregraph.theory.pitch import class_name


@dataclass(frozen=True)
class Doubt:
    score_id: str
    title: str
    composer: str | None
    task: str
    measure: str
    onset: float
    label: str
    confidence: float
    clock: str | None = None
    """Its time in a performance."""


def review_queue(
    corpus: Corpus, filters: Filters, task: str, offset: int, limit: int
) -> tuple[int, list[Doubt]]:
    """How many there are, and one page of them, the least certain first."""
    table = f"preferred {task}"
    shares, owner = corpus.column(table, "confidence"), corpus.owner(table)
    rows = np.flatnonzero((shares < HUMAN) & filters.scores(corpus)[owner])
    if filters.goes_by_key:
        onsets = corpus.column(table, "onset")[rows].astype(np.int64)
        places = Hits(owner[rows], onsets, onsets, cypher="")
        rows = rows[start_in_key(corpus, filters, places)]
    doubts = []
    for row in rows[np.argsort(shares[rows], kind="stable")][offset : offset + limit].tolist():
        if task == "cadence":
            label = ALL_CADENCE_TYPES[corpus.column(table, "type")[row]]
            if label in MODAL_CADENCE_TYPES:
                label += f" on {class_name(int(corpus.column(table, 'goal')[row]))}"
        else:
            label = ": ".join(corpus.harmony(table, row))
        index, ticks = int(owner[row]), int(corpus.column(table, "onset")[row])
        score, onset = corpus.scores[index], ticks / corpus.digests[index].grid
        place = (score.id, score.title, score.composer, task, corpus.measure(index, ticks), onset)
        doubts.append(
            Doubt(*place, label, round(float(shares[row]), 4), corpus.clock(index, ticks))
        )
    return len(rows), doubts
