"""The order of playing, as labels follow it: a score's stretches, and the steps between labels."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphstore.database import Row
from scoregraph.arrays import Ints
from scoregraph.model.folding import folding_of
from scoregraph.model.passes import rows_as_played
from scoregraph.model.score import Score

ENDLESS = 2**40
"""In ticks, where the only stretch of a score without jumps ends. Nothing is cut off there."""


class Step(NamedTuple):
    """One `PLAYED_NEXT`, between the positions of two labels."""

    earlier: int
    later: int
    earlier_pass: int
    later_pass: int
    """How often each has been heard by then."""
    again: bool
    """Whether an earlier pass has made this step, or the passage that is written out again here."""


def jumping_stretches(score: Score) -> Ints:
    """[stretches, 2]: the start and end of each as played. None if it is played as written."""
    stretches = np.array(score.order.stretches, np.int64).reshape(-1, 2)
    is_as_written = stretches.tolist() == [[0, score.measures[-1].offset_ticks]]
    return stretches[:0] if is_as_written else stretches


def written_out_repeats(score: Score) -> Ints:
    """[repeats, 3]: the start and end of each, and the start of the passage that it restates."""
    folding = folding_of(score)
    ends = np.append(folding.onset[1:], score.measures[-1].offset_ticks)
    spans: Ints = np.stack([folding.onset, ends, folding.first], axis=1)
    return np.compress(folding.first != folding.onset, spans, axis=0)


def order_properties(score: Score) -> Row:
    """Of the `Score` node. A property cannot hold lists of lists, so they are laid end to end."""
    return {
        "played_ticks": jumping_stretches(score).ravel().tolist() or None,
        "repeated_ticks": written_out_repeats(score).ravel().tolist() or None,
    }


def played_steps(score: Score, spans: Sequence[Sequence[int]]) -> list[Step]:
    """From each label to the one that is heard next. `spans` has their onsets and durations."""
    onsets, durations = np.array(spans, np.int64).reshape(-1, 2).T
    stretches = jumping_stretches(score)
    starts, ends = stretches.T if len(stretches) else np.array([[0], [ENDLESS]])
    stretch, label = rows_as_played(starts, ends, onsets, onsets + durations)
    # A step is known by the music on both of its sides, where that is first stated.
    folding = folding_of(score)
    leaves = folding.first_time(np.minimum((onsets + durations)[label], ends[stretch]) - 1).tolist()
    enters = folding.first_time(np.maximum(onsets[label], starts[stretch])).tolist()
    times_heard, passes = Counter[int](), []
    for position in label.tolist():
        times_heard[position] += 1
        passes.append(times_heard[position])
    steps, taken = [], set()
    for place, (earlier, later) in enumerate(pairwise(label.tolist())):
        music = leaves[place], enters[place + 1]
        steps.append(Step(earlier, later, passes[place], passes[place + 1], music in taken))
        taken.add(music)
    return steps
