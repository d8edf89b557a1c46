"""One item from each menu, at the least cost within a budget: the multiple-choice knapsack problem, solved exactly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from safetycalc.optimise.dominance import Floats, Ints, lower_hull, staircase

# Bounds memory and time when prices leave very many near-equal partial designs.
MAX_PARTIAL_DESIGNS = 50_000
_CELLS = 1_000_000
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Menu:
    """A staircase: capital rises and cost falls."""

    capital: Floats
    cost: Floats


@dataclass(frozen=True)
class Packing:
    """An index into each menu. Nothing within the budget costs less than `bound`, which is `cost` once proven."""

    picks: list[int]
    cost: float
    bound: float


class _Upgrades:
    """Every step along the menus' hulls, the best saving for the money first."""

    def __init__(self, menus: Sequence[Menu]) -> None:
        steps = []
        for index, menu in enumerate(menus):
            corners = lower_hull(menu.capital, menu.cost)
            owner = np.full(len(corners) - 1, index)
            steps.append((owner, corners[1:], np.diff(menu.capital[corners]), np.diff(menu.cost[corners])))
        columns = [np.concatenate(column) for column in zip(*steps, strict=True)]
        order = np.argsort(columns[3] / columns[2], kind="stable")
        self.menu, self.item, self.capital, self.cost = (column[order] for column in columns)
        self.menus = menus

    def curve(self, first: int) -> tuple[Floats, Floats]:
        """The least cost of the menus from `first` on against their capital, if part of a step could be bought."""
        rest, mine = self.menus[first:], self.menu >= first
        capital = np.cumsum([sum(menu.capital[0] for menu in rest), *self.capital[mine]], dtype=float)
        return capital, np.cumsum([sum(menu.cost[0] for menu in rest), *self.cost[mine]], dtype=float)

    def greedy(self, budget: float) -> list[int]:
        """A good packing: buy each step in turn if it fits."""
        picks = [0] * len(self.menus)
        left = budget - sum(menu.capital[0] for menu in self.menus)
        for index, item in zip(self.menu.tolist(), self.item.tolist(), strict=True):
            price = self.menus[index].capital[item] - self.menus[index].capital[picks[index]]
            if 0 < price <= left:
                picks[index], left = item, left - price
        return picks


def pack(menus: Sequence[Menu], budget: float, tick: Callable[[], None] = lambda: None) -> Packing | None:
    """The cheapest packing, or None if the lowest capital of each menu already exceeds the budget.

    The menus are merged one by one, keeping the staircase of the sums. A partial sum is dropped when the hull of the
    remaining menus shows that it cannot beat a packing already known.

    >>> menus = [Menu(np.array([1.0, 4.0]), np.array([9.0, 2.0])), Menu(np.array([1.0, 3.0]), np.array([9.0, 4.0]))]
    >>> pack(menus, budget=5).picks, pack(menus, budget=4).picks, pack(menus, budget=1)
    ([1, 0], [0, 1], None)
    """
    if sum(menu.capital[0] for menu in menus) > budget:
        return None
    if sum(menu.capital[-1] for menu in menus) <= budget:
        return _packing(menus, [len(menu.cost) - 1 for menu in menus])
    upgrades = _Upgrades(menus)
    known = _packing(menus, upgrades.greedy(budget))
    capital, cost, unexplored = np.zeros(1), np.zeros(1), np.inf
    trail: list[Ints] = []
    for index, menu in enumerate(menus):
        tick()
        cells, capital, cost, hope = _merge(capital, cost, menu, upgrades.curve(index + 1), budget, known.cost)
        if len(cells) > MAX_PARTIAL_DESIGNS:
            order = np.argsort(hope, kind="stable")
            unexplored = min(unexplored, hope[order[MAX_PARTIAL_DESIGNS]])
            kept = order[:MAX_PARTIAL_DESIGNS]
            cells, capital, cost = cells[kept], capital[kept], cost[kept]
        if not len(cells):
            return _packing(menus, known.picks, unexplored)
        trail.append(cells)
    picks, state = [], int(np.argmin(cost))
    for menu, cells in zip(reversed(menus), reversed(trail), strict=True):
        state, item = divmod(int(cells[state]), len(menu.cost))
        picks.append(item)
    return _packing(menus, picks[::-1], unexplored)


def _merge(
    capital: Floats, cost: Floats, menu: Menu, rest: tuple[Floats, Floats], budget: float, to_beat: float
) -> tuple[Ints, Floats, Floats, Floats]:
    """The sums worth keeping: their cells in the table of states by items, capital, cost, and best possible total."""
    parts = []
    rows = max(1, _CELLS // len(menu.cost))
    for start in range(0, len(cost), rows):
        spent = (capital[start : start + rows, None] + menu.capital).ravel()
        total = (cost[start : start + rows, None] + menu.cost).ravel()
        hope = total + np.interp(budget - spent, *rest, left=np.inf)
        cells = np.flatnonzero(hope <= to_beat * (1 + _ROUNDING))
        cells = cells[staircase(spent[cells], total[cells])]
        parts.append((cells + start * len(menu.cost), spent[cells], total[cells], hope[cells]))
    cells, spent, total, hope = (np.concatenate(column) for column in zip(*parts, strict=True))
    kept = staircase(spent, total)
    return cells[kept], spent[kept], total[kept], hope[kept]


def _packing(menus: Sequence[Menu], picks: list[int], unexplored: float = np.inf) -> Packing:
    cost = float(sum(menu.cost[pick] for menu, pick in zip(menus, picks, strict=True)))
    return Packing(picks, cost, min(cost, float(unexplored)))
