"""Both solvers on one problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from safetycalc.optimise.dominance import Ints
from safetycalc.optimise.exact import Proof, prove
from safetycalc.optimise.obstacles import certain_obstacles, nearest_miss
from safetycalc.optimise.results import Generation, Obstacle
from safetycalc.optimise.space import Space


@dataclass(frozen=True)
class Finding:
    """`choice` is the feasible plan to propose, or None. `solver` is the one that found it."""

    choice: Ints | None
    solver: Literal["genetic", "exact"]
    proof: Proof
    history: tuple[Generation, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()


def search(space: Space, solver: Literal["genetic", "exact"], watch: Callable[[Generation, float], None]) -> Finding:
    """The answer of the solver asked for, or of the other one where that has none."""
    if obstacles := certain_obstacles(space):
        return Finding(None, "exact", Proof(np.inf), obstacles=obstacles)
    proof = prove(space)
    if solver == "exact" and proof.choice is not None:
        return Finding(space.tidy(proof.choice), "exact", proof)

    from safetycalc.optimise.genetic import evolve  # The exact solver should not wait for pymoo to load.

    run = evolve(space, space.problem.genetic, space.problem.seed, lambda generation: watch(generation, proof.bound))
    if run.feasible:
        return Finding(space.tidy(run.choice), "genetic", proof, run.history)
    if proof.choice is not None:
        return Finding(space.tidy(proof.choice), "exact", proof, run.history)
    return Finding(None, "genetic", proof, run.history, nearest_miss(space, run.choice))
