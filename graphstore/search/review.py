"""The labels that the models are least sure of, and that no person has checked."""

from dataclasses import dataclass

import numpy as np

from graphstore.search.columns import HUMAN
from graphstore.search.corpus import Corpus
from graphstore.search.query import Filters
from scoregraph.model.analysis import CADENCE_TYPES
from scoregraph.theory.numerals import shown
from scoregraph.theory.pitch import Key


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
    doubts = []
    for row in rows[np.argsort(shares[rows], kind="stable")][offset : offset + limit].tolist():
        if task == "cadence":
            label = CADENCE_TYPES[corpus.column(table, "type")[row]]
        else:
            tonic, minor, code, changes = (
                int(corpus.column(table, n)[row]) for n in ("tonic", "minor", "numeral", "changes")
            )
            numeral = shown(corpus.numerals[code], False, corpus.changes[changes])
            label = f"{Key(tonic, bool(minor))}: {numeral}"
        index, ticks = int(owner[row]), int(corpus.column(table, "onset")[row])
        score, place = (
            corpus.scores[index],
            (corpus.measure(index, ticks), ticks / corpus.digests[index].grid),
        )
        doubts.append(
            Doubt(
                score.id,
                score.title,
                score.composer,
                task,
                *place,
                label,
                round(float(shares[row]), 4),
                corpus.clock(index, ticks),
            )
        )
    return len(rows), doubts
