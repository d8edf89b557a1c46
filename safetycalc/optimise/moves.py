"""The genetic solver's local search. Each move works on many designs at once, by table look-ups."""

from dataclasses import dataclass

import numpy as np

from safetycalc.optimise.dominance import Flags, Floats, Ints
from safetycalc.optimise.space import FINAL, FREE, SENSOR, SIDES, Space

_CELLS = 200_000


@dataclass(frozen=True)
class Brood:
    """Designs in the making, one a row. The moves change `choice` in place."""

    choice: Ints  # design × function × side: an option
    interval: Ints  # design × function: the interval of the function's unit, or FREE
    models: Ints  # the device models that the design may use, as bits
    prices: Floats  # design × 3: what it charges itself for capital, for a trip a year and for expected loss


class Moves:
    def __init__(self, space: Space) -> None:
        self.space = space
        # With final elements in order of reliability, those that suit a sensor option are the first `reach` of them.
        self.order = np.argsort(space.options[FINAL].failure, axis=1, kind="stable")
        self.reach = np.array([space.reach(r, self.order[mode]) for r, mode in enumerate(space.mode)], dtype=np.int32)
        self.rank = np.argsort(self.order, axis=1)
        self.rows_at_once = max(1, _CELLS // max(len(options.cost) for options in space.options))

    def strays(self, brood: Brood) -> Flags:
        """Design × function: where a design uses a model or an interval that it has ruled out."""
        stray = np.zeros(brood.interval.shape, dtype=bool)
        for side in SIDES:
            options, picked = self.space.options[side], brood.choice[:, :, side]
            stray |= options.models[picked] & ~brood.models[:, None] != 0
            stray |= (brood.interval != FREE) & (options.interval[picked] != brood.interval)
        return stray

    def redesign(self, brood: Brood, where: Flags, noise: np.random.Generator | None = None) -> None:
        """Give the marked functions their best pair of options at the design's own prices, blurred by `noise`.

        The pair always meets the function's own target. Where no permitted pair does, the function is left alone.
        """
        all_designs, all_functions = np.nonzero(where)
        for start in range(0, len(all_designs), self.rows_at_once):
            designs, functions = (a[start : start + self.rows_at_once] for a in (all_designs, all_functions))
            best = np.full(len(designs), np.inf)
            for nth in range(self.space.regime_count[functions].max()):
                rows = np.flatnonzero(self.space.regime_count[functions] > nth)
                regimes = self.space.first_regime[functions[rows]] + nth
                pairs, scores = self._best_pairs(brood, designs[rows], regimes, noise)
                better = scores < best[rows]
                rows = rows[better]
                best[rows] = scores[better]
                brood.choice[designs[rows], functions[rows]] = pairs[better]

    def _best_pairs(
        self, brood: Brood, designs: Ints, regimes: Ints, noise: np.random.Generator | None
    ) -> tuple[Ints, Floats]:
        """For each row, the best pair that meets the regime's target, and its score: infinite if there is none."""
        space, rows = self.space, np.arange(len(designs))
        sensors, finals = (self._scores(brood, designs, regimes, side, noise) for side in SIDES)
        order, reach = self.order[space.mode[regimes]], self.reach[regimes]
        finals = np.take_along_axis(finals, order, axis=1)
        best_of_first = np.minimum.accumulate(np.column_stack([np.full(len(rows), np.inf), finals]), axis=1)
        totals = sensors + np.take_along_axis(best_of_first, reach, axis=1)
        sensor = totals.argmin(axis=1)
        final = (finals == best_of_first[rows, reach[rows, sensor], None]).argmax(axis=1)
        given = (space.annuity + brood.prices[designs, 2]) * space.loss[regimes] * space.given[regimes]
        return np.column_stack([sensor, order[rows, final]]), totals[rows, sensor] + given

    def settle(self, brood: Brood, designs: Ints, functions: Ints) -> None:
        """Make each design's best change of one subsystem: first towards the budget and trip cap, then in cost.

        `functions` has a row for each of `designs`, with the functions to try.
        """
        tried = functions.shape[1]
        step = max(1, self.rows_at_once // tried)
        for start in range(0, len(designs), step):
            d, f = designs[start : start + step], functions[start : start + step]
            offers = [self._best_change(brood, d, f, side) for side in SIDES]
            option, excess, change = (np.hstack(column) for column in zip(*offers, strict=True))
            best = np.lexsort((change, excess))[:, 0]
            rows = np.flatnonzero(np.isfinite(excess.min(axis=1)))
            side, column = np.divmod(best[rows], tried)
            brood.choice[d[rows], f[rows, column], side] = option[rows, best[rows]]

    def _best_change(self, brood: Brood, designs: Ints, functions: Ints, side: int) -> tuple[Ints, Floats, Floats]:
        """For each function, the best option for this side, the excess that it leaves, and the change in cost."""
        space, options, shape = self.space, self.space.options[side], functions.shape
        capital, trips = (total(brood.choice[designs]).repeat(shape[1]) for total in (space.capital, space.trips))
        d, f = designs.repeat(shape[1]), functions.ravel()
        r = space.regime_of(f, *brood.choice[d, f].T)  # A change of one subsystem stays within the regime.
        now, partner, mode, rows = brood.choice[d, f, side], brood.choice[d, f, 1 - side], space.mode[r], range(len(d))
        if side == SENSOR:
            safe = self.rank[mode, partner][:, None] < self.reach[r]
        else:
            safe = self.rank[mode] < self.reach[r, partner][:, None]
        excess = space.excess(
            (capital - options.capital[now])[:, None] + options.capital,
            (trips - options.trips[now])[:, None] + options.trips if space.max_trips else trips[:, None],
        )
        excess[~(safe & self._permitted(brood, d, r, side))] = np.inf
        least = excess.min(axis=1)
        cost = options.cost + (space.annuity * space.loss[r])[:, None] * options.failure[mode]
        best = np.where(excess == least[:, None], cost, np.inf).argmin(axis=1)
        return best.reshape(shape), least.reshape(shape), (cost[rows, best] - cost[rows, now]).reshape(shape)

    def _permitted(self, brood: Brood, designs: Ints, regimes: Ints, side: int) -> Flags:
        options, permitted = self.space.options[side], self.space.eligible[side][regimes]
        if self.space.max_models is not None:
            permitted &= options.models & ~brood.models[designs, None] == 0
        if self.space.units:
            interval = brood.interval[designs, self.space.owner[regimes], None]
            permitted &= (interval == FREE) | (interval == options.interval)
        return permitted

    def _scores(
        self, brood: Brood, designs: Ints, regimes: Ints, side: int, noise: np.random.Generator | None
    ) -> Floats:
        """Row × option. The two sides' risks are added here, which is close enough to steer by."""
        space, options = self.space, self.space.options[side]
        on_capital, on_trips, on_loss = brood.prices[designs].T[:, :, None]
        weight = (space.annuity + on_loss) * space.loss[regimes, None]
        scores = options.cost + on_capital * options.capital + weight * options.failure[space.mode[regimes]]
        if space.max_trips is not None:
            scores += on_trips * options.trips
        if noise is not None:
            scores *= 1 + 10 ** noise.uniform(-1.5, 1.5, (len(designs), 1)) * noise.random(scores.shape) ** 0.5
        return np.where(self._permitted(brood, designs, regimes, side), scores, np.inf)
