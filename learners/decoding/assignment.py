"""Choosing links so that no note has two successors or two predecessors."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, min_weight_full_bipartite_matching

from scoregraph.arrays import Floats, Ints

_DENSE = 64
_LINKS_AT_ONCE = 64


def assign(first: Ints, second: Ints, gain: Floats) -> Ints:
    """The indices of the candidate links with the highest total gain.

    Candidates fall into groups that share no note, which are solved a few at a time.
    """
    useful = np.flatnonzero(gain > 0)
    if not len(useful):
        return useful
    rows, columns = (np.unique(side[useful], return_inverse=True)[1] for side in (first, second))
    size = rows.max() + columns.max() + 2
    graph = coo_array((np.ones(len(rows)), (rows, columns + rows.max() + 1)), shape=(size, size))
    group = connected_components(graph, directed=False)[1][rows]
    alone = np.bincount(group)[group] == 1
    contested = np.flatnonzero(~alone)
    contested = contested[np.argsort(group[contested], kind="stable")]
    chosen = [np.flatnonzero(alone)]
    borders = np.flatnonzero(np.diff(group[contested])) + 1
    # A call of the solver costs more than a small group, so only a border every so often is kept.
    borders = borders[np.diff(borders // _LINKS_AT_ONCE, prepend=0) > 0]
    for members in np.split(contested, borders):
        if len(members):
            chosen.append(members[_solve(rows[members], columns[members], gain[useful[members]])])
    return np.sort(useful[np.concatenate(chosen)])


def _solve(first: Ints, second: Ints, gain: Floats) -> Ints:
    rows, columns = (np.unique(side, return_inverse=True)[1] for side in (first, second))
    height, width = rows.max() + 1, columns.max() + 1
    if height <= _DENSE:
        matrix = np.zeros((height, width))
        matrix[rows, columns] = gain
        partner = np.full(height, -1)
        matched, to = linear_sum_assignment(matrix, maximize=True)
        partner[matched] = to
    else:
        # A column of its own lets each row stay unmatched. Weights must not be zero.
        own = np.arange(height)
        cells = (np.concatenate([rows, own]), np.concatenate([columns, width + own]))
        sparse = coo_array((np.concatenate([gain + 1, np.ones(height)]), cells)).tocsr()
        partner = min_weight_full_bipartite_matching(sparse, maximize=True)[1]
    return np.flatnonzero(partner[rows] == columns)
