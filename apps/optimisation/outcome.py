"""A run's stored result, and the designs in it that can be chosen."""

from functools import cache
from typing import Any

from django.utils import timezone
from pydantic import TypeAdapter

from apps.optimisation.models import BEST, Run
from safetycalc.base import to_json
from safetycalc.optimise import Optimisation
from safetycalc.optimise.results import Plan


def plans_of(result: Optimisation) -> dict[str, Plan]:
    """By the names that `Run.chosen` takes."""
    named = {BEST: result.plan, "optimum": result.optimum}
    named |= {f"front-{number}": plan for number, plan in enumerate(result.front, 1)}
    return {name: plan for name, plan in named.items() if plan}


def store_result(run: Run, result: Optimisation) -> None:
    """Outside the audit trail: the result follows from the inputs and the seed, and nobody can edit it."""
    summary = {name: getattr(result, name) for name in ("feasible", "lcc", "capital", "bound", "gap", "proven")}
    run.result, run.summary = to_json(result), {**to_json(summary), "designs": list(plans_of(result))}
    Run.all_objects.filter(pk=run.pk).update(result=run.result, summary=run.summary, updated_at=timezone.now())


def read_result(stored: Any) -> Optimisation:
    return _adapter().validate_python(stored)


@cache
def _adapter() -> TypeAdapter[Optimisation]:
    return TypeAdapter(Optimisation)
