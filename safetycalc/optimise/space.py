"""A problem as tables, which is all that the solvers see of it."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from safetycalc.optimise.appraisal import ROUNDING, Design, logic_subsystem, shared_costs, verified
from safetycalc.optimise.costs import annuity_factor, loss_per_failure
from safetycalc.optimise.dominance import Flags, Floats, Ints, undominated
from safetycalc.optimise.options import Options, all_options
from safetycalc.optimise.problem import ROLES, Problem
from safetycalc.optimise.regimes import regimes_of
from safetycalc.sif.kernel import in_series

SIDES = SENSOR, FINAL = 0, 1
FREE = -1


class Space:
    """A `choice` is an array of function × side that holds indexes into `options`. Axes before those are designs.

    `mode`, `limit`, `loss` and the rows of `eligible` are by regime, and `regime_of` gives a pair of options its own.
    """

    def __init__(self, problem: Problem, tick: Callable[[], None] = lambda: None) -> None:
        self.problem, self.tick, functions, economics = problem, tick, problem.functions, problem.economics
        self.size = len(functions)
        self.annuity = annuity_factor(economics.discount_rate, economics.life_years)
        self.regimes = [regime for index in range(self.size) for regime in regimes_of(problem, index)]
        self.owner = np.array([regime.function for regime in self.regimes])
        self.first_regime = np.searchsorted(self.owner, np.arange(self.size))
        self.regime_count = np.bincount(self.owner)
        self._regime_at = np.zeros((self.size, len(problem.intervals), len(problem.intervals)), dtype=np.int64)
        for index, regime in enumerate(self.regimes):
            self._regime_at[regime.function][np.ix_(*regime.intervals)] = index
        self.mode = np.array([int(regime.held_to.high_demand) for regime in self.regimes])
        self.limit = np.array([regime.held_to.limit * ROUNDING for regime in self.regimes])
        self.loss = np.array([loss_per_failure(regime.held_to) for regime in self.regimes])
        self.logic = np.array(verified(logic_subsystem(problem))[:2])
        self.shared_capital, upkeep, self.shared_trips = shared_costs(problem)
        self.shared_cost = self.shared_capital + self.annuity * (upkeep + economics.trip_cost * self.shared_trips)
        if not self.shared_cost + self.loss.sum() < 1e100:
            raise OverflowError("The costs or the demand rates are out of range.")

        self.budget = None if problem.capital_budget is None else problem.capital_budget * ROUNDING
        self.max_trips = None if problem.max_trips_per_year is None else problem.max_trips_per_year * ROUNDING
        self.model_counts = [len(problem.devices(role)) for role in ROLES]
        cap = problem.max_device_models
        self.max_models = cap if cap is not None and cap < sum(self.model_counts) else None
        self.interval_count = len(problem.intervals)
        tied = problem.one_interval_per_unit and self.interval_count > 1
        self.unit_names = list(dict.fromkeys(function.unit for function in functions)) if tied else []
        self.units = len(self.unit_names)
        self.unit = np.array([self.unit_names.index(function.unit) if tied else FREE for function in functions])

        tables = [self._worth_keeping(side) for side in SIDES]
        self.options = [options for options, _ in tables]
        self.eligible = [eligible for _, eligible in tables]

    def _worth_keeping(self, side: int) -> tuple[Options, Flags]:
        """The options that some regime could want, and a table of regime × option that says which.

        Functions that have different devices installed pay differently, so each such set has a copy of the options.
        """
        role, by_paid = ROLES[side], defaultdict(list)
        for index, regime in enumerate(self.regimes):
            by_paid[tuple(sorted(regime.held_to.paid_for(role)))].append(index)
        as_new, kept, tables = all_options(self.problem, role, self.tick), [], []
        for paid_for, regimes in by_paid.items():
            options = as_new.with_paid_for(self.problem.devices(role), paid_for)
            eligible = self._wanted_by(regimes, options, side)
            wanted = np.flatnonzero(eligible.any(axis=0))
            kept.append(options.take(wanted))
            tables.append(np.zeros((len(self.regimes), len(wanted)), dtype=bool))
            tables[-1][regimes] = eligible[:, wanted]
        return Options.joined(kept), np.hstack(tables)

    def _wanted_by(self, regimes: list[int], options: Options, side: int) -> Flags:
        eligible = np.zeros((len(regimes), len(options.cost)), dtype=bool)
        known: dict[tuple[int, bytes], Ints] = {}
        for row, regime in enumerate(self.regimes[index] for index in regimes):
            allowed = (
                options.open_to(self.problem, ROLES[side], regime.held_to) & regime.intervals[side][options.interval]
            )
            mode = int(regime.held_to.high_demand)
            key = (mode, allowed.tobytes())
            if key not in known:
                groups = [options.interval == i for i in range(self.interval_count)] if self.units else [allowed]
                known[key] = np.concatenate([self._unbeaten(options, allowed & group, mode) for group in groups])
            eligible[row, known[key]] = True
        return eligible

    def _unbeaten(self, options: Options, among: Flags, mode: int) -> Ints:
        self.tick()
        picks = np.flatnonzero(among)
        rows = [options.capital, options.cost, options.failure[mode], *([options.trips] if self.max_trips else [])]
        return picks[undominated(np.array(rows)[:, picks], options.models[picks] if self.max_models else None)]

    def regimes_of(self, function: int) -> range:
        return range(first := self.first_regime[function], first + self.regime_count[function])

    def regime_of(self, functions: Ints, sensors: Ints, finals: Ints) -> Ints:
        if len(self.regimes) == self.size:
            return functions
        return self._regime_at[functions, self.options[SENSOR].interval[sensors], self.options[FINAL].interval[finals]]

    def failure(self, regimes: Ints | int, sensors: Ints, finals: Ints) -> Floats:
        """The PFD of whole functions, or their PFH in high demand. The arguments broadcast."""
        mode = self.mode[regimes]
        parts = self.options[SENSOR].failure[mode, sensors], self.logic[mode], self.options[FINAL].failure[mode, finals]
        if not mode.any():
            return np.asarray(in_series(*parts))
        return np.where(mode, parts[0] + parts[1] + parts[2], in_series(*(np.minimum(part, 1) for part in parts)))

    def reach(self, regime: int, finals: Ints) -> Ints:
        """For each sensor option, how many of `finals`, the most reliable first, keep within the regime's limit."""
        sensors = np.arange(len(self.options[SENSOR].cost))
        low, high = np.zeros_like(sensors), np.full_like(sensors, len(finals))
        for _ in range(len(finals).bit_length()):
            middle = (low + high + 1) // 2
            within = self.failure(regime, sensors, finals[middle - 1]) <= self.limit[regime]
            low, high = np.where(within, middle, low), np.where(within, high, np.maximum(middle - 1, low))
        return low

    def safest(self, eligible: list[Flags] | None = None) -> tuple[Ints, Ints, Floats]:
        """For every function, the choice that is lowest against its limit: that, its regime, and its PFD or PFH."""
        tables = list(zip(self.options, eligible or self.eligible, strict=True))
        pairs = np.column_stack([np.where(may, o.failure[self.mode], np.inf).argmin(axis=1) for o, may in tables])
        possible = np.all([may.any(axis=1) for _, may in tables], axis=0)
        lowest = np.where(possible, self.failure(np.arange(len(pairs)), *pairs.T), np.inf)
        best = np.lexsort((lowest / self.limit, self.owner))[self.first_regime]
        return pairs[best], best, lowest[best]

    def _total(self, figure: str, choice: Ints) -> Floats:
        sensors, finals = (getattr(self.options[side], figure)[choice[..., side]] for side in SIDES)
        return (sensors + finals).sum(axis=-1)

    def capital(self, choice: Ints) -> Floats:
        return self.shared_capital + self._total("capital", choice)

    def trips(self, choice: Ints) -> Floats:
        return self.shared_trips + self._total("trips", choice)

    def lcc_and_loss(self, choice: Ints) -> tuple[Floats, Floats]:
        pairs = choice[..., SENSOR], choice[..., FINAL]
        regimes = self.regime_of(np.arange(self.size), *pairs)
        loss = (self.failure(regimes, *pairs) * self.loss[regimes]).sum(axis=-1)
        return self.shared_cost + self._total("cost", choice) + self.annuity * loss, loss

    def excess(self, capital: Floats, trips: Floats) -> Floats:
        """How far over the budget and the trip cap, as shares of them added up; 0 within both."""
        excess = np.zeros(np.shape(capital))
        for total, cap in ((capital, self.budget), (trips, self.max_trips)):
            if cap is not None:
                excess += np.maximum(total - cap, 0) / (cap or 1)
        return excess

    def designs(self, choice: Ints) -> list[Design]:
        picks = [tuple(pair) for pair in choice.tolist()]
        made = {
            pair: [self.options[side].fitted(self.problem, ROLES[side], pair[side]) for side in SIDES]
            for pair in set(picks)
        }
        return [made[pair] for pair in picks]

    def tidy(self, choice: Ints) -> Ints:
        """The same plan with like functions' designs in order of capital, so that equal plans look equal."""
        alike: dict[tuple[str, int], list[int]] = {}
        for index, function in enumerate(self.problem.functions):
            interval = int(self.options[SENSOR].interval[choice[index, SENSOR]]) if self.units else FREE
            alike.setdefault((function.model_dump_json(exclude={"name", "unit"}), interval), []).append(index)
        capital = self._total("capital", choice[:, None])
        order, tidied = np.lexsort((*choice.T, capital))[::-1], choice.copy()
        for members in alike.values():
            tidied[members] = choice[order[np.isin(order, members)]]
        return tidied
