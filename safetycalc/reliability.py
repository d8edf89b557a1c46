"""Failure rates from a plant's own history."""

import math
import re
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from safetycalc.base import HOURS_PER_YEAR, Caution, FieldError, Input, Positive, Result, Step, Term

__all__ = ["FailureHistory", "FailureRate", "failure_rate"]

METHOD = "failure-rate/1"
DAYS_PER_YEAR = 365
REGULAR_BELOW = 0.3
LAPLACE_ABOVE = 1.645
DISAGREES_BELOW = 0.05

_PER_YEAR = "per year"


def _as_day(value: object) -> object:
    if isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d", value):
        value = datetime.fromisoformat(value)
    if not isinstance(value, date):  # Pydantic would take a number for seconds since 1970.
        raise ValueError("Write the date as YYYY-MM-DD.")
    return value.date() if isinstance(value, datetime) else value


Day = Annotated[date, BeforeValidator(_as_day)]


class Prior(Input):
    """An assumed rate, as the mean of a gamma distribution. A larger shape trusts it more."""

    rate_per_year: Positive
    shape: Positive = 1.0


class FailureHistory(Input):
    """The failures of `units` like items in one window.

    `unit_days` is their total time under observation, for units that were not all watched from the window's start.
    `allow_below_prior` stands for an engineer's decision that the live rate may fall below the assumed one.
    """

    observed_from: Day
    observed_to: Day
    failures: tuple[Day, ...]
    units: Annotated[int, Field(strict=True, ge=1, le=10**9)] = 1
    unit_days: Positive | None = None
    prior: Prior | None = None
    allow_below_prior: Annotated[bool, Field(strict=True)] = False

    @property
    def window_days(self) -> int:
        return (self.observed_to - self.observed_from).days

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.window_days <= 0:
            raise FieldError("observed_to", "Observation must end after it starts.")
        if self.unit_days and self.unit_days > self.window_days * self.units:
            raise FieldError("unit_days", "This is more than the days of the window times the units.")
        for index, day in enumerate(self.failures):
            if not self.observed_from <= day <= self.observed_to:
                window = f"{self.observed_from} to {self.observed_to}"
                raise FieldError(f"failures.{index}", f"{day} is outside the observation, {window}.")
        return self


@dataclass(frozen=True, kw_only=True)
class FailureRate(Result):
    """Rates are for one unit. `live_per_year` is the one to design with."""

    count: int
    exposure_years: float
    rate_per_year: float
    upper_70_per_year: float
    posterior_per_year: float | None
    live_per_year: float
    mttf_h: float | None
    too_regular: bool
    wearing_out: bool
    disagrees: bool


@dataclass(frozen=True, kw_only=True)
class Availability(Result):
    mttr_h: float
    availability: float


def failure_rate(history: FailureHistory) -> FailureRate:
    """The rate of n failures in T unit-years, its bound, and its blend with an assumed rate.

    rate = n / T; upper_70 = χ²(0.70, 2n + 2) / 2T, the confidence that IEC 61511 asks of field data;
    posterior = (a + n) / (a / prior + T). All are per year. T covers the whole window, not first to last failure.

    >>> history = FailureHistory(observed_from="2021-01-01", observed_to="2023-01-01", failures=["2022-03-01"])
    >>> found = failure_rate(history)
    >>> found.rate_per_year, round(found.upper_70_per_year, 3)
    (0.5, 1.22)
    """
    count, prior = len(history.failures), history.prior
    years = (history.unit_days or history.window_days * history.units) / DAYS_PER_YEAR
    rate, bound = count / years, upper_70(count, years)
    mttf = HOURS_PER_YEAR / rate if count else None
    data = (Term("n", count, "", "records counted"), Term("T", years, "unit-years"))
    steps = [
        _exposure_step(history, years),
        Step("Observed rate", "n / T", rate, _PER_YEAR, data),
        Step("Mean time to failure", "8760 / rate", mttf, "h", (Term("rate", rate, _PER_YEAR),)),
        Step("Upper 70 % bound", "χ²(0.70, 2n + 2) / 2T", bound, _PER_YEAR, data),
    ]
    warnings = [*_regularity(history), *_trend(history)]
    posterior, live, rule = None, bound, "the upper 70 % bound, as no rate is assumed"
    if prior:
        posterior = (prior.shape + count) / (prior.shape / prior.rate_per_year + years)
        assumed = (Term("prior", prior.rate_per_year, _PER_YEAR, "assumed"), Term("a", prior.shape, "", "its shape"))
        steps.append(Step("Posterior rate", "(a + n) / (a / prior + T)", posterior, _PER_YEAR, data + assumed))
        warnings += _disagreement(count, years, prior.rate_per_year)
        live, rule = max(posterior, prior.rate_per_year), "the larger of the posterior and the assumed rate"
        if history.allow_below_prior:
            live, rule = posterior, "the posterior, which an engineer has allowed below the assumed rate"
    steps.append(Step("Live rate", rule, live, _PER_YEAR))
    raised = {warning.code for warning in warnings}
    return FailureRate(
        count=count,
        exposure_years=years,
        rate_per_year=rate,
        upper_70_per_year=bound,
        posterior_per_year=posterior,
        live_per_year=live,
        mttf_h=mttf,
        too_regular="too-regular" in raised,
        wearing_out="wearing-out" in raised,
        disagrees="disagrees" in raised,
        steps=tuple(steps),
        warnings=tuple(warnings),
        method=METHOD,
    )


def upper_70(count: int, unit_years: float) -> float:
    """χ²(0.70, 2n + 2) / 2T, per year. With no failure it is −ln 0.3 / T.

    >>> round(upper_70(0, 10), 4)
    0.1204
    """
    from scipy.special import gammaincinv  # Loaded late, to keep start-up quick.

    return float(gammaincinv(count + 1, 0.70)) / unit_years


def poisson_tail(count: int, expected: float) -> float:
    """The chance of `count` events or more, which is the regularised lower incomplete gamma function.

    >>> round(poisson_tail(1, 0.5), 4), poisson_tail(0, 0.5)
    (0.3935, 1.0)
    """
    from scipy.special import gammainc

    return float(gammainc(count, expected)) if count else 1.0


def survival(rate_per_year: float, years: float) -> float:
    """The chance of no failure in so many years, e^(−rate·t).

    >>> round(survival(0.5, 2), 3)
    0.368
    """
    return math.exp(-rate_per_year * years)


def availability(mttf_h: float, repairs_h: Sequence[float]) -> Availability:
    """MTTR, the mean of one or more repair times, and the long-run availability MTTF / (MTTF + MTTR).

    >>> availability(990, [8, 12]).availability
    0.99
    """
    if not repairs_h:
        raise FieldError("repairs_h", "At least one finished repair is needed.")
    mttr = statistics.fmean(repairs_h)
    share = mttf_h / (mttf_h + mttr)
    repairs = (Term("repair time", math.fsum(repairs_h), "h"), Term("repairs", len(repairs_h)))
    steps = (
        Step("Mean time to repair", "repair time / repairs", mttr, "h", repairs),
        Step("Availability", "MTTF / (MTTF + MTTR)", share, "", (Term("MTTF", mttf_h, "h"), Term("MTTR", mttr, "h"))),
    )
    return Availability(mttr_h=mttr, availability=share, steps=steps, method="availability/1")


def _exposure_step(history: FailureHistory, years: float) -> Step:
    window = f"{history.observed_from} to {history.observed_to}"
    if history.unit_days:
        total = Term("unit-days", history.unit_days, "", f"{history.units} units, {window}")
        return Step("Time observed", "unit-days / 365", years, "unit-years", (total,))
    terms = (Term("days", history.window_days, "", window), Term("units", history.units))
    return Step("Time observed", "days / 365 × units", years, "unit-years", terms)


def _regularity(history: FailureHistory) -> Iterator[Caution]:
    if history.units > 1 or len(history.failures) < 5:
        return
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(history.failures))]
    mean = statistics.fmean(gaps)
    spread = math.sqrt(sum((gap - mean) ** 2 for gap in gaps) / (len(gaps) - 1))
    if spread < REGULAR_BELOW * mean:
        yield Caution(
            "too-regular",
            f"The failures come about every {mean:.0f} days, give or take {spread / mean:.0%}; random ones vary by "
            "about 100%. Check whether scheduled visits were logged as failures.",
        )


def _trend(history: FailureHistory) -> Iterator[Caution]:
    count = len(history.failures)
    if count < 4:
        return
    mean_day = statistics.fmean([(day - history.observed_from).days for day in history.failures])
    laplace = (mean_day / history.window_days - 0.5) * math.sqrt(12 * count)
    if laplace > LAPLACE_ABOVE:
        yield Caution(
            "wearing-out",
            f"Failures are coming faster (Laplace statistic {laplace:.2f}, above {LAPLACE_ABOVE}). "
            "Today's rate is probably higher than this average.",
        )


def _disagreement(count: int, years: float, assumed_per_year: float) -> Iterator[Caution]:
    expected = assumed_per_year * years
    chance = poisson_tail(count, expected)
    if chance < DISAGREES_BELOW:
        yield Caution(
            "disagrees",
            f"The record shows {count} where the assumed {assumed_per_year:.3g} a year would give {expected:.2g}. "
            f"The chance of so many is {chance:.2g}, under {DISAGREES_BELOW}.",
        )
