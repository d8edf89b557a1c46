"""The genetic solver, and NSGA-II for the front. Neither sees anything of the exact solver's answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from safetycalc.optimise.dominance import Floats, Ints, staircase, undominated
from safetycalc.optimise.operators import DesignProblem, Improve, RandomDesigns, Saving, Shake, SwapFunctions
from safetycalc.optimise.problem import GeneticSettings
from safetycalc.optimise.results import Generation
from safetycalc.optimise.space import Space

CURVE_POINTS = 16
FRONT_GENERATIONS = 30
# Each curve's rows of `_objectives`.
_CURVES: dict[Saving, list[int]] = {"capital": [0, 1], "loss": [2, 1]}


@dataclass(frozen=True)
class Evolution:
    """The best design found. If it is not feasible, it is the one that came nearest."""

    choice: Ints
    feasible: bool
    history: tuple[Generation, ...]


class _Fittest(Survival):
    """Feasible before infeasible, then by cost.

    Of designs with the same capital, all but the best come last. They are mostly the same hardware, tested or shared
    out differently, and would soon fill the population.
    """

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: DesignProblem, pop: Population, *args: Any, n_survive: int = 0, **kwargs: Any) -> Any:
        cost, excess = np.array([(member.F[0], member.G[0]) for member in pop]).T
        order = np.lexsort((cost, excess))
        capital = problem.space.capital(problem.choice(np.array([member.X for member in pop])))
        variant = np.ones(len(pop), dtype=bool)
        variant[np.unique(capital[order].astype(np.float32), return_index=True)[1]] = False
        return pop[order[np.argsort(variant, kind="stable")][:n_survive]]


class _Tournament(Selection):
    """The better of two, in a population that is already in order."""

    def _do(
        self, problem: DesignProblem, pop: Population, n_select: int, n_parents: int, *args: Any, **kwargs: Any
    ) -> Ints:
        return kwargs["random_state"].integers(len(pop), size=(n_select, n_parents, 2)).min(axis=2)


def evolve(space: Space, settings: GeneticSettings, seed: int, watch: Callable[[Generation], None]) -> Evolution:
    """Breed designs until the last generation, or until `patience` of them have brought nothing better."""
    problem = DesignProblem(space)
    algorithm = GA(selection=_Tournament(), survival=_Fittest(), **_operators(settings, seed))
    algorithm.advance_after_initial_infill = True
    algorithm.initialization.repair = NoRepair()  # The first generation stays random, for its diversity.
    algorithm.setup(problem, termination=("n_gen", settings.generations), seed=seed)
    history: list[Generation] = []
    record, improved = (np.inf, np.inf), 0
    while algorithm.has_next() and len(history) - improved < settings.patience:
        algorithm.next()
        best = algorithm.pop[0]
        costs = [member.F[0] for member in algorithm.pop if member.G[0] <= 0]
        figures = (float(best.F[0]), float(np.median(costs))) if costs else (None, None)
        history.append(Generation(len(history) + 1, *figures))
        watch(history[-1])
        if (best.G[0], best.F[0] * (1 + 1e-9)) < record:
            record, improved = (best.G[0], best.F[0]), len(history)
    best = algorithm.pop[0]
    return Evolution(problem.choice(best.X[None])[0], bool(best.G[0] <= 0), tuple(history))


def trade_offs(
    space: Space, settings: GeneticSettings, seed: int, cheapest: Ints, watch: Callable[[float], None]
) -> list[Ints]:
    """Feasible designs by rising capital: the cheapest for less capital, and the cheapest for less expected loss.

    Two runs with two objectives each give two curves that meet at the cheapest design. One run with three would give a
    cloud, most of it designs that nobody would buy.
    """
    from pymoo.algorithms.moo.nsga2 import NSGA2  # Brings in SciPy, which takes longer than most runs.

    curves = []
    for done, (saving, rows) in enumerate(_CURVES.items()):
        problem, algorithm = DesignProblem(space, saving), NSGA2(**_operators(settings, seed))
        algorithm.setup(problem, termination=("n_gen", FRONT_GENERATIONS), seed=seed)
        choices = cheapest[None]
        while algorithm.has_next():
            watch((done + algorithm.termination.perc) / len(_CURVES))
            algorithm.next()
            feasible = algorithm.off.get("G")[:, 0] <= 0
            choices = np.concatenate([choices, problem.choice(algorithm.off.get("X"))[feasible]])
            choices = choices[staircase(*_objectives(space, choices)[rows])]
        curves.append(choices[_spread(_objectives(space, choices)[rows])])
    choices = np.concatenate(curves)
    return list(choices[undominated(_objectives(space, choices))])


def _operators(settings: GeneticSettings, seed: int) -> dict[str, Any]:
    return {
        "pop_size": settings.population,
        "sampling": RandomDesigns(),
        "crossover": SwapFunctions(settings.crossover),
        "mutation": Shake(prob=settings.mutation),
        "repair": Improve(np.random.default_rng([seed, 1])),
        "eliminate_duplicates": False,
    }


def _objectives(space: Space, choices: Ints) -> Floats:
    """Capital, LCC and loss. Rounded, so that like functions with their designs in another order are one point."""
    mantissa, exponent = np.frexp([space.capital(choices), *space.lcc_and_loss(choices)])
    return np.ldexp(mantissa.round(10), exponent)


def _spread(objectives: Floats) -> list[int]:
    """The best point on each objective, then each time the one farthest from those already taken."""
    logs = np.log(np.maximum(objectives, 1e-300))
    points = (logs / np.maximum(np.ptp(logs, axis=1, keepdims=True), 1e-12)).T
    taken = set(objectives.argmin(axis=1).tolist())
    while len(taken) < min(CURVE_POINTS, len(points)):
        distance = np.linalg.norm(points[:, None] - points[sorted(taken)], axis=2).min(axis=1)
        if not distance.any():
            break
        taken.add(int(distance.argmax()))
    return sorted(taken)
