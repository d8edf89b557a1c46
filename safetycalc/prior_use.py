"""Whether a plant's own experience of a device model bears out the λDU that its designs assume."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from safetycalc.base import Input, NonNegative, Positive, Result, Step, Term
from safetycalc.reliability import DISAGREES_BELOW, poisson_tail, upper_70

METHOD = "prior-use/1"

Finding = Literal["supports", "in doubt", "too few hours", "contradicts", "no rate"]
Count = Annotated[int, Field(strict=True, ge=0)]


class Experience(Input):
    """`failures` are the dangerous undetected ones in `hours`, which add up the time of every unit.

    `tested_hours` end at each unit's last proof test. `unsettled` records may or may not be such failures.
    """

    hours: Positive
    failures: Count
    tested_hours: NonNegative
    unsettled: Count = 0
    assumed_per_h: NonNegative | None = None


@dataclass(frozen=True, kw_only=True)
class PriorUse(Result):
    """Rates are per hour. With `hours_needed` in all and no further failure, the bound is the assumed rate."""

    finding: Finding
    rate_per_h: float
    upper_70_per_h: float
    cautious_per_h: float | None
    hours_needed: float | None


def prior_use(experience: Experience) -> PriorUse:
    """The one-sided 70 % bound χ²(0.70, 2n + 2) / 2T, held against the assumed rate.

    A hidden failure shows only at a test. So the experience supports the rate only if a cautious bound does too, which
    leaves out the hours since each unit's last test and counts every unsettled record as a failure.

    >>> found = prior_use(Experience(hours=2e6, failures=0, tested_hours=1.5e6, assumed_per_h=1e-6))
    >>> found.finding, f"{found.upper_70_per_h:.2e}", f"{found.cautious_per_h:.2e}"
    ('supports', '6.02e-07', '8.03e-07')
    """
    count, hours, assumed = experience.failures, experience.hours, experience.assumed_per_h
    tested, most = experience.tested_hours, count + experience.unsettled
    bound, cautious = upper_70(count, hours), upper_70(most, tested) if tested else None
    needed = bound * hours / assumed if assumed else None
    data = (Term("n", count, "", "dangerous undetected failures"), Term("T", hours, "h", "all units together"))
    worst = (Term("n", most, "", "with the unsettled records"), Term("T", tested, "h", "up to each unit's last test"))
    steps = [
        Step("Observed λDU", "n / T", count / hours, "per hour", data),
        Step("Upper 70 % bound", "χ²(0.70, 2n + 2) / 2T", bound, "per hour", data),
        Step("Cautious bound", "χ²(0.70, 2n + 2) / 2T", cautious, "per hour", worst),
    ]
    if needed:
        terms = (data[0], Term("λDU", assumed, "per hour", "assumed"))
        steps.append(Step("Hours needed", "χ²(0.70, 2n + 2) / 2λDU", needed, "h", terms))
    return PriorUse(
        finding=_finding(experience, bound, cautious),
        rate_per_h=count / hours,
        upper_70_per_h=bound,
        cautious_per_h=cautious,
        hours_needed=needed,
        steps=tuple(steps),
        method=METHOD,
    )


def _finding(experience: Experience, bound: float, cautious: float | None) -> Finding:
    if (assumed := experience.assumed_per_h) is None:
        return "no rate"
    if poisson_tail(experience.failures, assumed * experience.hours) < DISAGREES_BELOW:
        return "contradicts"
    if bound > assumed:
        return "too few hours"
    return "supports" if cautious is not None and cautious <= assumed else "in doubt"
