"""The best path through states that all cost the same to switch to."""

import numpy as np

from scoregraph.arrays import Floats, Ints


def best_path(scores: Floats, switch_cost: Floats) -> Ints:
    """`scores` is [steps, states], and `switch_cost[t]` is paid for changing state at step t."""
    steps = len(scores)
    stays = np.empty(scores.shape, dtype=bool)
    leaders = np.empty(steps, dtype=np.int64)
    total = np.zeros(scores.shape[1])
    for step, cost in enumerate(np.maximum(switch_cost, 0).tolist()):
        leaders[step] = leader = total.argmax()
        floor = total[leader] - cost
        np.greater_equal(total, floor, out=stays[step])
        np.maximum(total, floor, out=total)
        total += scores[step]
    path = np.empty(steps, dtype=np.int64)
    state = total.argmax()
    for step in range(steps - 1, -1, -1):
        path[step] = state
        if not stays[step, state]:
            state = leaders[step]
    return path
