"""Frequent demands: the failure rate that a function may have when a PFD no longer describes it."""

import math
from dataclasses import dataclass
from typing import Literal

from safetycalc.bands import band_of_sil, decades, sil_of_pfh
from safetycalc.base import HOURS_PER_YEAR, Caution, Input, Positive, Result, Step, Term

__all__ = ["DemandCase", "DemandResult", "tolerable_failure_rate"]

METHOD = "demand-rate/1"
# With more demands than this in a proof-test interval, a PFD no longer applies.
MOST_DEMANDS_IN_AN_INTERVAL = 2
Mode = Literal["low", "high"]


class DemandCase(Input):
    tolerable_per_year: Positive
    demands_per_year: Positive
    test_interval_years: Positive


@dataclass(frozen=True, kw_only=True)
class DemandResult(Result):
    low_demand_per_h: float
    any_demand_per_h: float
    fitted_per_h: float
    band: str
    mode: Mode


def demand_mode(demands_per_year: float, test_interval_years: float | None = None) -> Mode:
    """High above one demand a year, or above two in a proof-test interval.

    >>> demand_mode(1, 2), demand_mode(1.1), demand_mode(0.5, 5)
    ('low', 'high', 'high')
    """
    return "high" if decades(demands_per_year / high_demand_from(test_interval_years)) > 0 else "low"


def high_demand_from(test_interval_years: float | None) -> float:
    """The demands a year above which a function is in high demand."""
    return min(1.0, MOST_DEMANDS_IN_AN_INTERVAL / test_interval_years) if test_interval_years else 1.0


def longest_low_demand_interval_h(demands_per_year: float) -> float:
    """The proof-test interval past which a function is in high demand.

    >>> longest_low_demand_interval_h(0.5)
    35040.0
    """
    return MOST_DEMANDS_IN_AN_INTERVAL * HOURS_PER_YEAR / demands_per_year


def tolerable_failure_rate(case: DemandCase) -> DemandResult:
    """The highest dangerous failure rate, per hour, at which one proof-tested channel keeps hazards tolerable.

    A channel that fails at rate λ lets λ·(1 − exp(−D·T/2)) hazards through, with D demands a year and T years
    between tests (Kletz's hazard rate). Setting that to the tolerable H a year gives λ.

    >>> case = DemandCase(tolerable_per_year=0.01, demands_per_year=22, test_interval_years=1)
    >>> result = tolerable_failure_rate(case)
    >>> f"{result.any_demand_per_h:.3e}", f"{result.low_demand_per_h:.3e}", result.band
    ('1.142e-06', '1.038e-07', 'SIL 1')
    """
    hazards, demands, interval = case.tolerable_per_year, case.demands_per_year, case.test_interval_years
    exposure = demands * interval / 2
    any_demand = hazards / -math.expm1(-exposure) / HOURS_PER_YEAR
    low_demand = hazards / exposure / HOURS_PER_YEAR
    fitted = 0.9428 * low_demand + 1e-4 * hazards
    band = band_of_sil(sil_of_pfh(any_demand))
    mode = demand_mode(demands, interval)

    h = Term("H, tolerable hazards", hazards, "per year")
    terms = (h, Term("D, demands", demands, "per year"), Term("T, proof-test interval", interval, "years"))
    steps = (
        Step("Demand mode", "high if D > 1 or D·T > 2", mode, terms=terms[1:]),
        Step("Highest failure rate, at any demand rate", "H / (1 − exp(−D·T/2)) / 8760", any_demand, "per hour", terms),
        Step("By the low-demand formula", "2·H / (D·T) / 8760", low_demand, "per hour", terms),
        Step("By the fitted shortcut", "0.9428 × low-demand rate + 1e-4 × H", fitted, "per hour", (h,)),
        Step("Band", "the place of the any-demand rate in the PFH table", band),
    )
    warnings = []
    if mode == "low":
        warnings.append(Caution("low-demand", "Demands are rare, so the RRF sets the target and this band does not."))
    if decades(any_demand) < -9:
        warnings.append(Caution("beyond-sil-4", "This rate is under 1e-9 an hour, more than SIL 4 promises."))
    return DemandResult(
        low_demand_per_h=low_demand,
        any_demand_per_h=any_demand,
        fitted_per_h=fitted,
        band=band,
        mode=mode,
        steps=steps,
        warnings=tuple(warnings),
        method=METHOD,
    )
