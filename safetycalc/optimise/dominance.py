"""Dropping what something else beats."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_BLOCK = 128


def staircase(capital: Floats, cost: Floats) -> Ints:
    """The points that no other beats on both figures, by rising capital. Of equal points the first is kept.

    >>> staircase(np.array([3.0, 1.0, 2.0, 2.0]), np.array([5.0, 9.0, 9.0, 7.0])).tolist()
    [1, 3, 0]
    """
    order = np.argsort(capital, kind="stable")
    steps = order[np.diff(np.minimum.accumulate(cost[order]), prepend=np.inf) < 0]
    return steps[np.diff(capital[steps], append=np.inf) > 0]


def undominated(figures: Floats, models: Ints | None = None) -> Ints:
    """The columns of `figures` that no other matches or beats in every row.

    `models` holds a set of device models for each column, as bits. A column then loses only to one that needs no
    model beyond its own.

    >>> figures = np.array([[1.0, 2.0, 3.0], [5.0, 6.0, 4.0]])
    >>> undominated(figures).tolist(), undominated(figures, np.array([0b11, 0b01, 0b01])).tolist()
    ([0, 2], [0, 1, 2])
    """
    order = np.lexsort((*(() if models is None else (models,)), *figures[::-1]))

    def beaten(candidates: Ints, rivals: Ints) -> Flags:
        # Rivals come earlier in the order, so the first row needs no comparing.
        table = np.ones((len(candidates), len(rivals)), dtype=bool)
        for row in figures[1:]:
            table &= row[rivals] <= row[candidates, None]
        if models is not None:
            table &= models[rivals] & ~models[candidates, None] == 0
        return table

    kept = order[:0]
    for start in range(0, len(order), _BLOCK):
        block = order[start : start + _BLOCK]
        block = block[~beaten(block, kept).any(axis=1)]
        kept = np.concatenate([kept, block[~np.tril(beaten(block, block), -1).any(axis=1)]])
    return kept


def lower_hull(capital: Floats, cost: Floats) -> Ints:
    """The corners of a staircase's convex hull: each further step saves less for the money than the one before.

    >>> lower_hull(np.array([0.0, 1.0, 2.0, 3.0]), np.array([9.0, 8.5, 3.0, 2.0])).tolist()
    [0, 2, 3]
    """
    x, y = capital.tolist(), cost.tolist()
    corners: list[int] = []
    for c in range(len(x)):
        while len(corners) > 1:
            a, b = corners[-2:]
            if (y[b] - y[a]) * (x[c] - x[b]) < (y[c] - y[b]) * (x[b] - x[a]):
                break
            corners.pop()
        corners.append(c)
    return np.array(corners)
