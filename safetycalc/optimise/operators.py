"""The genome, and pymoo's operators for it.

A genome holds an option for each subsystem, a test interval for each unit, a key for each device model (the highest
keys are the models allowed), and three prices that steer its own local search. Good prices breed good designs, so
selection finds the shadow prices of the budget and of the trip cap without being told.
"""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from safetycalc.optimise.dominance import Flags, Floats, Ints
from safetycalc.optimise.moves import Brood, Moves
from safetycalc.optimise.space import FREE, Space

Saving = Literal["capital", "loss"]

_PRICE_DECADES = 4.0
_SETTLING_ROUNDS = 3
_SETTLING_CHOICE = 4


class DesignProblem(Problem):
    """Minimise life-cycle cost, and with `front` either capital or expected loss as well."""

    def __init__(self, space: Space, front: Saving | None = None) -> None:
        self.space, self.front, self.moves = space, front, Moves(space)
        ends = np.cumsum([0, 2 * space.size, space.units, sum(space.model_counts), 3]).tolist()
        self.picks, self.intervals, self.keys, self.prices = map(slice, ends, ends[1:])
        super().__init__(n_var=ends[-1], n_obj=2 if front else 1, n_ieq_constr=1)

    def choice(self, genomes: Floats) -> Ints:
        return genomes[:, self.picks].astype(np.int64).reshape(len(genomes), -1, 2)

    def decode(self, genomes: Floats) -> Brood:
        space, choice = self.space, self.choice(genomes)
        intervals = np.column_stack([genomes[:, self.intervals], np.full(len(genomes), FREE)]).astype(np.int64)
        # A price gene is in decades of the price at which the capped figure would cost as much as the whole design.
        lcc, loss = space.lcc_and_loss(choice)
        prices = 10 ** genomes[:, self.prices]
        prices[:, 0] *= (
            lcc / np.maximum(space.capital(choice), 1e-9) * (self.front == "capital" or space.budget is not None)
        )
        prices[:, 1] *= lcc / np.maximum(space.trips(choice), 1e-9)
        prices[:, 2] *= lcc / np.maximum(loss, 1e-9) * (self.front == "loss")
        return Brood(choice, intervals[:, space.unit], self._models(genomes[:, self.keys]), prices)

    def encode(self, genomes: Floats, brood: Brood) -> Floats:
        genomes[:, self.picks] = brood.choice.reshape(len(genomes), -1)
        return genomes

    def some_functions(self, counts: Ints, random: np.random.Generator) -> Flags:
        """Design × function, with `counts` functions of each design marked."""
        return random.random((len(counts), self.space.size)).argsort(axis=1) < counts[:, None]

    def _models(self, keys: Floats) -> Ints:
        if self.space.max_models is None:
            return np.full(len(keys), -1)
        keys, rows, sensors = keys.copy(), np.arange(len(keys)), self.space.model_counts[0]
        for of_a_role in (keys[:, :sensors], keys[:, sensors:]):
            if of_a_role.size:
                of_a_role[rows, of_a_role.argmax(axis=1)] = np.inf
        return (1 << np.argsort(-keys, axis=1, kind="stable")[:, : self.space.max_models]).sum(axis=1)

    def _evaluate(self, genomes: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        space, brood = self.space, self.decode(genomes)
        capital, (lcc, loss) = space.capital(brood.choice), space.lcc_and_loss(brood.choice)
        out["F"] = np.column_stack([lcc, capital if self.front == "capital" else loss]) if self.front else lcc
        out["G"] = space.excess(capital, space.trips(brood.choice)) + self.moves.strays(brood).sum(axis=1)


class RandomDesigns(Sampling):
    """Random designs in which each function meets its own target."""

    def _do(
        self, problem: DesignProblem, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Floats:
        space, genomes = problem.space, random_state.random((n_samples, problem.n_var))
        genomes[:, problem.picks] = space.safest()[0].ravel()
        genomes[:, problem.intervals] = random_state.integers(space.interval_count, size=(n_samples, space.units))
        genomes[:, problem.prices] = random_state.uniform(-2.5, 1.5, (n_samples, 3))
        brood = problem.decode(genomes)
        problem.moves.redesign(brood, np.ones(brood.interval.shape, dtype=bool), noise=random_state)
        return problem.encode(genomes, brood)


class SwapFunctions(Crossover):
    """Uniform crossover of whole functions. A unit that its parents test at different intervals moves as one."""

    def __init__(self, prob: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=prob)

    def _do(self, problem: DesignProblem, parents: Floats, *args: Any, random_state: Any = None, **kwargs: Any) -> Any:
        first, second = parents
        swap = random_state.random(first.shape) < 0.5
        swap[:, problem.keys] = False
        functions = swap[:, problem.picks][:, ::2].copy()
        tied = np.flatnonzero(problem.space.unit != FREE)
        genes = problem.intervals.start + problem.space.unit[tied]
        functions[:, tied] = np.where(first[:, genes] == second[:, genes], functions[:, tied], swap[:, genes])
        swap[:, problem.picks] = functions.repeat(2, axis=1)
        return np.stack([np.where(swap, second, first), np.where(swap, first, second)])


class Shake(Mutation):
    """Move the prices, now and then change a unit's interval or the models allowed, and redesign a few functions."""

    def _do(self, problem: DesignProblem, genomes: Floats, *args: Any, random_state: Any = None, **kwargs: Any) -> Any:
        space, genomes, count = problem.space, genomes.copy(), len(genomes)
        step = random_state.normal(size=(count, 3)) * 10 ** random_state.uniform(-1.5, 0, (count, 1))
        genomes[:, problem.prices] = np.clip(genomes[:, problem.prices] + step, -_PRICE_DECADES, _PRICE_DECADES)
        intervals, keys = genomes[:, problem.intervals], genomes[:, problem.keys]
        changed = random_state.random(intervals.shape) < 0.3 / max(space.units, 1)
        intervals[changed] = random_state.integers(space.interval_count, size=changed.sum())
        changed = random_state.random(keys.shape) < 1 / keys.shape[1]
        keys[changed] = random_state.random(changed.sum())
        brood = problem.decode(genomes)
        shaken = problem.some_functions(random_state.integers(1, 3, count), random_state)
        blind = random_state.random((count, 1)) < 0.5
        problem.moves.redesign(brood, shaken & blind, noise=random_state)
        # One function at dearer prices and another at cheaper ones moves money between them.
        swing = 10 ** random_state.uniform(0, 1.5, (count, 1))
        for factor in (swing, 1 / swing):
            swung = problem.some_functions(random_state.integers(1, 3, count), random_state) & ~blind
            problem.moves.redesign(replace(brood, prices=brood.prices * factor), swung)
        return problem.encode(genomes, brood)


class Improve(Repair):
    """Redesign the strays and a few other functions, then trim to the caps and spend what is left of them."""

    def __init__(self, random: np.random.Generator) -> None:
        super().__init__()
        self.random = random

    def _do(self, problem: DesignProblem, genomes: Floats, **kwargs: Any) -> Floats:
        space, moves, brood, count = problem.space, problem.moves, problem.decode(genomes), len(genomes)
        counts = ((space.size + 1) ** self.random.random(count) - 0.5).astype(np.int64)
        moves.redesign(brood, moves.strays(brood) | problem.some_functions(counts, self.random))
        if space.budget is not None or space.max_trips is not None:
            designs = np.arange(count)
            for _ in range(_SETTLING_ROUNDS):
                if problem.front:  # On the front a design that saves capital must stay as it is.
                    designs = np.flatnonzero(space.excess(space.capital(brood.choice), space.trips(brood.choice)))
                functions = self.random.random((len(designs), space.size)).argsort(axis=1)[:, :_SETTLING_CHOICE]
                moves.settle(brood, designs, functions)
        return problem.encode(genomes, brood)
