"""Positions among siblings, for rows that the file puts between others."""

from bisect import bisect_left
from collections.abc import Sequence

_LEAST_STEP = 1e-6


def reordered(ids: Sequence[str], positions: dict[str, float]) -> dict[str, float]:
    """The same positions, handed out in another order. Rows that are not named stay where they are.

    >>> reordered(["b", "a"], {"a": 1.0, "ours": 2.0, "b": 3.0})
    {'b': 1.0, 'a': 3.0}
    """
    free = sorted(positions[pk] for pk in ids)
    for index in range(1, len(free)):
        free[index] = max(free[index], free[index - 1] + _LEAST_STEP)
    return dict(zip(ids, free, strict=True))


def placed(ids: Sequence[str], positions: dict[str, float]) -> dict[str, float]:
    """Positions for those of the ids that have none, each before the next that has one.

    >>> placed(["new", "a", "next", "b", "last"], {"a": 1.0, "b": 2.0, "ours": 3.0})
    {'new': 0.5, 'next': 1.5, 'last': 4.0}
    """
    taken = sorted(positions.values())
    found: dict[str, float] = {}
    waiting: list[str] = []
    for pk in ids:
        if pk not in positions:
            waiting.append(pk)
        elif waiting:
            high, index = positions[pk], bisect_left(taken, positions[pk])
            low = taken[index - 1] if index else high - 1
            found |= {each: low + (high - low) * step / (len(waiting) + 1) for step, each in enumerate(waiting, 1)}
            waiting = []
    last = taken[-1] if taken else 0.0
    return found | {each: last + step for step, each in enumerate(waiting, 1)}
