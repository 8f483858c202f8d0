"""A task's figures from the counts of each piece: pooled, with an interval, and as a mean."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from learners.task import Tally, Task

_RESAMPLES = 1000


def piece_figures(task: Task, tallies: Sequence[Tally]) -> dict[str, dict[str, float]]:
    """By metric: `pooled`, the `low` and `high` end of its 95% interval, and the pieces' `mean`.

    The interval comes from drawing as many pieces again, with replacement.
    """
    names = sorted({name for tally in tallies for name in tally})
    counts = np.array([[tally[name] for name in names] for tally in tallies])

    def figures_of(rows: np.ndarray) -> dict[str, float]:
        return task.figures(Counter(dict(zip(names, rows.sum(axis=0).tolist(), strict=True))))

    random = np.random.default_rng(0)
    resampled = [figures_of(random.choice(counts, len(counts))) for _ in range(_RESAMPLES)]
    alone = [task.figures(tally) for tally in tallies]
    found = {}
    for metric, pooled in figures_of(counts).items():
        low, high = np.percentile([x[metric] for x in resampled if metric in x], [2.5, 97.5])
        mean = np.mean([x[metric] for x in alone if metric in x])
        values = {"pooled": pooled, "low": low, "high": high, "mean": mean}
        found[metric] = {name: round(float(value), 4) for name, value in values.items()}
    return found


def describe(figure: dict[str, float]) -> str:
    """One metric of `piece_figures` as text."""
    return "{pooled:.4f} ({low:.3f} to {high:.3f}), mean of pieces {mean:.4f}".format(**figure)
