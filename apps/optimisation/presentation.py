"""What a finished run's page and its report both show."""

from dataclasses import dataclass
from typing import Any

from apps.optimisation import charts
from apps.optimisation.inputs import Inputs
from apps.optimisation.models import BEST
from apps.optimisation.outcome import plans_of
from apps.optimisation.proposal import Arrangement, Proposal, in_words
from apps.sis.wording import duration
from safetycalc.optimise import Optimisation
from safetycalc.optimise.results import Plan, WhatIf
from safetycalc.optimise.working import gap_step

_ASSUMPTIONS = {"trip_cost": "Cost of a trip", "accident_cost": "Cost of an accident", "beta": "Common cause, β"}


@dataclass(frozen=True)
class Variation:
    """A what-if in words. `changes` has each new subsystem with the functions that would get it."""

    label: str
    found: WhatIf
    changes: list[tuple[str, str]]

    @property
    def regret(self) -> float | None:
        """How much more the cheapest design of the run would cost than the one that suits this case."""
        return self.found.chosen_lcc - self.found.plan.lcc if self.found.plan else None


def _variation(best: Plan, found: WhatIf) -> Variation:
    pairs = zip(best.functions, found.plan.functions, strict=True) if found.plan else ()
    changes = [(new.name, [part for part in new.subsystems if part not in old.subsystems]) for old, new in pairs]
    label = f"{_ASSUMPTIONS[found.assumption]} {'halved' if found.factor < 1 else 'doubled'}"
    return Variation(label, found, in_words(changes))


def inputs_context(inputs: Inputs) -> dict[str, Any]:
    problem, solver = inputs.problem, inputs.problem.logic_solver
    devices = (*problem.catalogue.sensor, solver, *problem.catalogue.final_element)
    return {
        "inputs": inputs,
        "problem": problem,
        "catalogue": [(device, inputs.devices[device.name]) for device in devices],
        "given": list(zip(inputs.functions, problem.functions, strict=True)),
        "intervals": [duration(hours) for hours in reversed(problem.intervals)],
        "logic_solver": Arrangement.of(solver.vote, [solver.name], solver.test_interval_h),
    }


def result_context(inputs: Inputs, result: Optimisation, design: str, links: bool) -> dict[str, Any]:
    """`design` falls back on the best if the result has none of that name."""
    bound_name = "True optimum" if result.proven else "Lower bound"
    context = {"result": result, "convergence": charts.convergence(result.history, result.bound, bound_name)}
    if result.plan is None or result.bound is None:
        return context
    plans = plans_of(result)
    design = design if design in plans else BEST
    plan = plans[design]
    proposal = Proposal(inputs, plan)
    front = {BEST if other == result.plan else name: other for name, other in plans.items() if name.startswith("front")}
    gap = max(0.0, round(plan.lcc / result.bound - 1, 9)) if result.bound else result.gap
    return context | {
        "design": design,
        "plan": plan,
        "proposal": proposal,
        "is_best": plan == result.plan,
        "cautions": [warning for warning in result.warnings if warning.code not in ("gap", "bound-only")],
        "gap": gap,
        "gap_steps": [gap_step(plan.lcc, result.bound, gap, result.proven)],
        "cost_bars": charts.cost_bars(proposal),
        "front": front,
        "front_cost": charts.front("Life-cycle cost", lambda p: p.lcc, front, plan, inputs.today, links),
        "front_risk": charts.front(
            "Expected accident cost a year", lambda p: p.expected_loss_per_year, front, plan, inputs.today, links
        ),
        "variations": [_variation(result.plan, found) for found in result.sensitivity],
    }
