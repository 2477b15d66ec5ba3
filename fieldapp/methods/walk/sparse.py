"""Solve a sparse symmetric system, and find its inverse wherever the matrix has an entry.

Each round eliminates, all at once, a set of variables that have few neighbours and are not each
other's. Chains, loops and stars shrink by a fixed share per round, so the whole cost is linear and
every step is a numpy call. The small core that remains is inverted densely, and the rounds are
then undone with Takahashi's recurrence.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldapp.methods.walk.model import Floats, Ints

DENSE_SIZE = 96
CROWDED_DEGREE = 40  # with this many neighbours each, a dense inverse is the faster way
LARGEST_CORE = 2000


@dataclass(frozen=True)
class _Round:
    """What is needed to undo one elimination. Entries are indexed as they were before it."""

    kept: NDArray[np.bool_]
    pivots: Ints  # the eliminated variables
    pivot_entries: Ints
    pivot_values: Floats
    arms: Ints  # off-diagonal entries in the pivots' rows
    mirrored_arms: Ints
    arm_pivot: Ints
    arm_column: Ints
    factor: Floats
    first: Ints  # every pair of arms of one pivot
    second: Ints
    merged: Ints  # where the kept entries, then the pairs, went in the reduced matrix


def solve(
    size: int, rows: Ints, columns: Ints, values: Floats, rhs: Floats
) -> tuple[Floats, Floats]:
    """Return x with M x = rhs, and the inverse of M at each (row, column) given.

    M is positive definite, and given with both triangles. Repeated positions add up.
    """
    keys, position = _merge(rows.astype(np.int64) * size + columns)
    values = _sum_at(position, values, len(keys))
    x = rhs.copy()
    shuffle = np.random.default_rng(0).permutation(size)  # breaks ties along a uniform chain
    rounds = []
    while True:
        row, column = np.divmod(keys, size)
        chosen = _choose(size, row, column, shuffle)
        if chosen is None:
            break
        step, keys, values = _eliminate(size, row, column, values, chosen)
        x -= _sum_at(step.arm_column, step.factor * x[step.pivots][step.arm_pivot], size)
        rounds.append(step)

    core = row[row == column]
    at = np.searchsorted(core, row), np.searchsorted(core, column)
    dense = np.zeros((len(core), len(core)))
    dense[at] = values
    dense = np.linalg.inv(dense).astype(np.float64, copy=False)
    x[core] = dense @ x[core]
    inverse = dense[at]

    for step in reversed(rounds):
        pulled = _sum_at(step.arm_pivot, step.factor * x[step.arm_column], len(step.pivots))
        x[step.pivots] = x[step.pivots] / step.pivot_values - pulled
        inverse = _restore(step, inverse)
    return x, inverse[position]


def _merge(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], Ints]:
    """The distinct keys in order, and where each key went. A stable sort profits by their runs."""
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    first = np.diff(ordered, prepend=-1) != 0
    position = np.empty_like(order)
    position[order] = np.cumsum(first) - 1
    return ordered[first], position


def _sum_at(index: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(index, values, size).astype(np.float64, copy=False)


def _choose(size: int, row: Ints, column: Ints, shuffle: Ints) -> NDArray[np.bool_] | None:
    """Variables with fewer neighbours than each of theirs has, or None when it is time to stop."""
    starts = np.flatnonzero(np.diff(row, prepend=-1))
    if len(starts) <= DENSE_SIZE:
        return None
    alive = row[starts]
    degree = np.bincount(row, minlength=size)
    fewest = degree[alive].min()
    if fewest > CROWDED_DEGREE and len(alive) <= LARGEST_CORE:
        return None
    rank = degree.astype(np.int64) * size + shuffle
    lowest = np.minimum.reduceat(rank[column], starts) == rank[alive]
    chosen = np.zeros(size, dtype=bool)
    chosen[alive[lowest & (degree[alive] <= 2 * fewest + 8)]] = True
    return chosen


def _eliminate(
    size: int, row: Ints, column: Ints, values: Floats, chosen: NDArray[np.bool_]
) -> tuple[_Round, NDArray[np.int64], Floats]:
    in_row, in_column = chosen[row], chosen[column]
    pivot_entries = np.flatnonzero(in_row & in_column)
    pivots = row[pivot_entries]
    arms = np.flatnonzero(in_row & ~in_column)
    mirrored = np.flatnonzero(in_column & ~in_row)
    arm_pivot, arm_column = np.searchsorted(pivots, row[arms]), column[arms]
    factor = values[arms] / values[pivot_entries][arm_pivot]

    count = np.bincount(arm_pivot, minlength=len(pivots))
    fan = count[arm_pivot]
    first = np.repeat(np.arange(len(arms)), fan)
    offset = (np.cumsum(count) - count)[arm_pivot] - (np.cumsum(fan) - fan)
    second = np.arange(len(first)) + offset[first]

    kept = ~(in_row | in_column)
    new_rows = np.concatenate([row[kept], arm_column[first]]).astype(np.int64)
    new_columns = np.concatenate([column[kept], arm_column[second]])
    keys, merged = _merge(new_rows * size + new_columns)
    fill = -factor[first] * values[arms][second]
    step = _Round(
        kept=kept,
        pivots=pivots,
        pivot_entries=pivot_entries,
        pivot_values=values[pivot_entries],
        arms=arms,
        mirrored_arms=mirrored[np.argsort(column[mirrored], kind="stable")],
        arm_pivot=arm_pivot,
        arm_column=arm_column,
        factor=factor,
        first=first,
        second=second,
        merged=merged,
    )
    return step, keys, _sum_at(merged, np.concatenate([values[kept], fill]), len(keys))


def _restore(step: _Round, reduced: Floats) -> Floats:
    """The inverse on the entries before a round, from the inverse on those after it."""
    known = reduced[step.merged]
    kept = len(known) - len(step.first)
    arm = -_sum_at(step.first, step.factor[step.second] * known[kept:], len(step.arms))
    inverse = np.empty(len(step.kept))
    inverse[step.kept] = known[:kept]
    inverse[step.arms] = inverse[step.mirrored_arms] = arm
    inverse[step.pivot_entries] = 1 / step.pivot_values - _sum_at(
        step.arm_pivot, step.factor * arm, len(step.pivots)
    )
    return inverse
