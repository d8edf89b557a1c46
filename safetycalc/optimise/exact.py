"""The exact solver.

With the budget as the only coupling, each function's staircase of capital against cost is merged with the next, which
gives the true optimum. The other couplings are first ignored, which gives a lower bound, and the bound is then raised
for a limited number of rounds: by branching on a unit's interval or on a device model, and by charging for trips.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from safetycalc.optimise.dominance import Flags, Ints, staircase, undominated
from safetycalc.optimise.knapsack import Menu, pack
from safetycalc.optimise.space import FINAL, FREE, SENSOR, SIDES, Space

# Counted in functions solved and not in seconds, so that the same problem always gets the same bound.
_EFFORT = 2000
_MOST_BRANCHES = 200
_TRIP_PRICES = 8
_CELLS = 1_000_000


@dataclass(frozen=True)
class Proof:
    """No feasible plan costs less than `bound`; infinity means there is none. `choice` is the optimum, if known."""

    bound: float
    choice: Ints | None = None


@dataclass(frozen=True)
class Branch:
    """Part of the search: the device models still allowed, as bits, and each unit's interval or FREE."""

    models: int
    intervals: tuple[int, ...]

    def eligible(self, space: Space) -> list[Flags]:
        interval = np.array([*self.intervals, FREE])[space.unit[space.owner], None]
        return [
            eligible & (options.models & ~self.models == 0) & ((interval == FREE) | (interval == options.interval))
            for options, eligible in zip(space.options, space.eligible, strict=True)
        ]


class Relaxation:
    """The problem with the budget as its only coupling. The cost to minimise is LCC + `trip_price` × trips."""

    def __init__(self, space: Space, trip_price: float = 0.0) -> None:
        self.space = space
        self.cost = [options.cost + trip_price * options.trips for options in space.options]
        self.shared_cost = space.shared_cost + trip_price * space.shared_trips
        self._options: dict[tuple[int, int, bytes], Ints] = {}
        self._menus: dict[tuple[object, ...], tuple[Menu, Ints]] = {}

    def solve(self, eligible: list[Flags]) -> tuple[float, Ints | None, bool]:
        """A lower bound, the best choice, and whether that choice reaches the bound."""
        space, menus = self.space, []
        for function in range(space.size):
            menus.append(self.menu(function, eligible))
            if not len(menus[-1][1]):
                return np.inf, None, True
        budget = np.inf if space.budget is None else space.budget - space.shared_capital
        packing = pack([menu for menu, _ in menus], budget, space.tick)
        if packing is None:
            return np.inf, None, True
        choice = np.array([pairs[pick] for (_, pairs), pick in zip(menus, packing.picks, strict=True)])
        return self.shared_cost + packing.bound, choice, packing.bound == packing.cost

    def menu(self, function: int, eligible: list[Flags]) -> tuple[Menu, Ints]:
        """The function's feasible designs on the front of capital against cost, and their pairs of options."""
        menus = [self._menu_in(regime, eligible) for regime in self.space.regimes_of(function)]
        if len(menus) == 1:
            return menus[0]
        capital, cost = (np.concatenate([getattr(menu, name) for menu, _ in menus]) for name in ("capital", "cost"))
        kept = staircase(capital, cost)
        return Menu(capital[kept], cost[kept]), np.vstack([pairs for _, pairs in menus])[kept]

    def _menu_in(self, regime: int, eligible: list[Flags]) -> tuple[Menu, Ints]:
        space = self.space
        masks = [eligible[side][regime] for side in SIDES]
        asked = (space.mode[regime], space.limit[regime], space.loss[regime], space.given[regime])
        key = (*asked, *(mask.tobytes() for mask in masks))
        if key not in self._menus:
            sensors, finals = (self._unbeaten(side, space.mode[regime], masks[side]) for side in SIDES)
            capital, cost, pairs = np.zeros(0), np.zeros(0), np.zeros((0, 2), dtype=np.int64)
            rows = max(1, _CELLS // max(1, len(finals)))
            for start in range(0, len(sensors), rows):
                space.tick()
                some = sensors[start : start + rows]
                failure = space.failure(regime, some[:, None], finals)
                row, column = np.nonzero(failure <= space.limit[regime])
                s, f, risk = some[row], finals[column], space.annuity * space.loss[regime] * failure[row, column]
                capital = np.append(capital, space.options[SENSOR].capital[s] + space.options[FINAL].capital[f])
                cost = np.append(cost, self.cost[SENSOR][s] + self.cost[FINAL][f] + risk)
                kept = staircase(capital, cost)
                capital, cost, pairs = capital[kept], cost[kept], np.vstack([pairs, np.column_stack([s, f])])[kept]
            self._menus[key] = Menu(capital, cost), pairs
        return self._menus[key]

    def _unbeaten(self, side: int, mode: int, among: Flags) -> Ints:
        key = (side, mode, among.tobytes())
        if key not in self._options:
            options, picks = self.space.options[side], np.flatnonzero(among)
            figures = np.array([options.capital, self.cost[side], options.failure[mode]])
            self._options[key] = picks[undominated(figures[:, picks])]
        return self._options[key]


def prove(space: Space) -> Proof:
    """The true optimum, or else the highest lower bound that the effort allows."""
    branches = max(1, min(_MOST_BRANCHES, _EFFORT // space.size))
    bound, choice, solved = _branch_and_bound(Relaxation(space), branches)
    if choice is None:
        return Proof(bound)
    if space.max_trips is None or space.trips(choice) <= space.max_trips:
        return Proof(bound, choice if solved else None)
    # For any price p ≥ 0, min(LCC + p × trips) − p × cap is a lower bound. Bisect for the p that just meets the cap.
    low, high = (np.log(max(bound, 1) / space.max_trips) + decades * np.log(10) for decades in (-3, 3))
    for _ in range(_TRIP_PRICES):
        middle = (low + high) / 2
        charged, choice, _ = _branch_and_bound(Relaxation(space, np.exp(middle)), max(1, branches // 5))
        bound = max(bound, float(charged - np.exp(middle) * space.max_trips))
        if choice is None:
            break
        low, high = (middle, high) if space.trips(choice) > space.max_trips else (low, middle)
    return Proof(bound)


def _branch_and_bound(relaxation: Relaxation, branches: int) -> tuple[float, Ints | None, bool]:
    """The lowest bound of any open branch, its choice, and whether that holds the models and intervals as well."""
    space, serial = relaxation.space, count()

    def opened(branch: Branch) -> tuple[float, int, Ints | None, bool, Branch]:
        bound, choice, reached = relaxation.solve(branch.eligible(space))
        return bound, next(serial), choice, reached, branch

    root = Branch(-1, (FREE,) * space.units)
    queue, seen = [opened(root)], {root}
    while queue:
        bound, _, choice, reached, branch = heapq.heappop(queue)
        if choice is None:
            break
        children = list(_split(space, branch, choice))
        if not children or len(seen) >= branches:
            return bound, choice, reached and not children
        for child in children:
            if child not in seen:
                seen.add(child)
                heapq.heappush(queue, opened(child))
    return np.inf, None, True


def _split(space: Space, branch: Branch, choice: Ints) -> Iterator[Branch]:
    """Branches that hold every feasible plan of this one, but not `choice`. None if `choice` breaks no coupling."""
    if space.max_models is not None:
        used = np.bitwise_or.reduce([space.options[side].models[choice[:, side]] for side in SIDES], axis=None)
        bits = [1 << bit for bit in range(sum(space.model_counts)) if int(used) >> bit & 1]
        if len(bits) > space.max_models:
            yield from (Branch(branch.models & ~bit, branch.intervals) for bit in bits[: space.max_models + 1])
            return
    intervals = np.column_stack([space.options[side].interval[choice[:, side]] for side in SIDES])
    for unit in range(space.units):
        if np.ptp(intervals[space.unit == unit]):
            before, after = branch.intervals[:unit], branch.intervals[unit + 1 :]
            yield from (Branch(branch.models, (*before, i, *after)) for i in range(space.interval_count))
            return
