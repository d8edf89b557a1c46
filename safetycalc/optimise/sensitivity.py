"""The best plan at half and at twice each of β, the cost of a trip and that of an accident."""

from collections.abc import Callable, Sequence
from typing import Literal

from safetycalc.optimise.appraisal import Design, appraise, breaches, fit
from safetycalc.optimise.problem import Problem
from safetycalc.optimise.results import WhatIf
from safetycalc.optimise.search import search
from safetycalc.optimise.space import Space
from safetycalc.sif.inputs import FailureModel

Assumption = Literal["trip_cost", "accident_cost", "beta"]
ASSUMPTIONS: tuple[Assumption, ...] = ("trip_cost", "accident_cost", "beta")
VARIATIONS = [(assumption, factor) for assumption in ASSUMPTIONS for factor in (0.5, 2.0)]


def varied(problem: Problem, assumption: Assumption, factor: float) -> Problem:
    """The problem with one assumption scaled. β and βD are scaled together in all but kept subsystems, up to 1."""
    if assumption == "trip_cost":
        economics = problem.economics.model_copy(update={"trip_cost": problem.economics.trip_cost * factor})
        return problem.model_copy(update={"economics": economics})
    if assumption == "accident_cost":
        functions = tuple(f.model_copy(update={"accident_cost": f.accident_cost * factor}) for f in problem.functions)
        return problem.model_copy(update={"functions": functions})

    def scaled(model: FailureModel | None) -> FailureModel | None:
        if model is None:
            return None
        shares = {"beta": model.beta, "beta_d": model.beta_d}
        return model.model_copy(update={name: min(1.0, share * factor) for name, share in shares.items() if share})

    solver = problem.logic_solver.model_copy(update={"model": scaled(problem.logic_solver.model)})
    models = {"model": scaled(problem.model), "final_element_model": scaled(problem.final_element_model)}
    return problem.model_copy(update={**models, "logic_solver": solver})


def what_if(
    problem: Problem, chosen: Sequence[Design], assumption: Assumption, factor: float, tick: Callable[[], None]
) -> WhatIf:
    """Solve the varied problem, exactly where that is possible. The chosen plan stays unless another is cheaper."""
    other = varied(problem, assumption, factor)
    refitted = [
        [fit(other, part.slot, part.subsystem.vote, part.devices, part.subsystem.test_interval_h) for part in design]
        for design in chosen
    ]
    kept = appraise(other, refitted)
    breaks = breaches(other, kept)
    space = Space(other, tick)
    choice = search(space, "exact", lambda *_: tick()).choice
    plan = None if choice is None else appraise(other, space.designs(choice))
    if not breaks and (plan is None or kept.lcc <= plan.lcc * (1 + 1e-9)):
        plan = kept
    pairs = zip(kept.functions, plan.functions, strict=True) if plan else ()
    changed = tuple(index for index, (old, new) in enumerate(pairs) if old.subsystems != new.subsystems)
    return WhatIf(assumption, factor, plan, changed, kept.lcc, breaks)
