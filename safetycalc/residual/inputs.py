"""Barriers, the hazards that they guard, and the times at which they were or will be weakened."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from safetycalc.base import HOURS_PER_YEAR, FieldError, Input, NonNegative, NullIsAbsent, Positive, Probability

MAX_BARRIERS = 50_000
MAX_CAUSES = 100_000
MAX_FACTORS = 50
MAX_PERIODS = 50_000
# About half a minute of work.
MAX_PRODUCTS = 10**9

Name = Annotated[str, StringConstraints(min_length=1, max_length=200)]
Pfds = dict[Name, Probability]


class Barrier(Input):
    """An IPL or a SIF, with its usual PFD: the live one, while it is in service."""

    name: Name
    pfd: Probability


class Cause(Input):
    frequency_per_year: NonNegative
    barriers: tuple[Name, ...] = Field((), max_length=MAX_FACTORS)
    modifiers: tuple[Probability, ...] = Field((), max_length=MAX_FACTORS)


class Hazard(Input):
    """One harm, with every cause that ends in it. The name only labels its steps and warnings."""

    tolerable_per_year: Positive
    causes: tuple[Cause, ...] = Field(min_length=1, max_length=MAX_CAUSES)
    name: Name | None = None


class Period(Input):
    """Hours of the last year in which these barriers had these PFDs, and the others their usual ones."""

    hours: NonNegative
    pfds: Pfds


class ResidualCase(Input):
    """Periods do not overlap: barriers that were out together are in one. `planned` includes what is out already."""

    barriers: tuple[Barrier, ...] = Field(max_length=MAX_BARRIERS)
    hazards: tuple[Hazard, ...] = Field(min_length=1, max_length=MAX_CAUSES)
    periods: Annotated[tuple[Period, ...], NullIsAbsent] = Field((), max_length=MAX_PERIODS)
    planned: Pfds | None = None
    margin: Annotated[NonNegative, NullIsAbsent] = 0.1

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        known: set[str] = set()
        for index, barrier in enumerate(self.barriers):
            if barrier.name in known:
                raise FieldError(f"barriers.{index}.name", f"Another barrier is named “{barrier.name}”.")
            known.add(barrier.name)
        for path, names in self._references():
            if not known.issuperset(names):
                unknown = next(name for name in names if name not in known)
                raise FieldError(path, f"No barrier is named “{unknown}”.")
            if isinstance(names, tuple) and len(set(names)) < len(names):
                twice = Counter(names).most_common(1)[0][0]
                raise FieldError(path, f"“{twice}” is credited twice, but one barrier cannot back itself up.")
        self._check_size()
        return self

    def _references(self) -> Iterator[tuple[str, Collection[str]]]:
        for index, hazard in enumerate(self.hazards):
            for place, cause in enumerate(hazard.causes):
                yield f"hazards.{index}.causes.{place}.barriers", cause.barriers
        for index, period in enumerate(self.periods):
            yield f"periods.{index}.pfds", period.pfds
        yield "planned", self.planned or ()

    def _check_size(self) -> None:
        if sum(len(hazard.causes) for hazard in self.hazards) > MAX_CAUSES:
            raise FieldError("hazards", f"Together they have over {MAX_CAUSES:,} causes.")
        if round(hours := sum(period.hours for period in self.periods), 6) > HOURS_PER_YEAR:
            why = f"They last {hours:,.6g} h, and a year has 8,760. Put barriers that were out together in one period."
            raise FieldError("periods", why)
        if self.products() > MAX_PRODUCTS:
            raise FieldError("periods", "They touch too many causes to work out at once. Send the hazards in parts.")

    def products(self) -> int:
        """The work of the periods: each cause that one touches is multiplied out again, in rows of one width."""
        if not self.periods:
            return 0
        credited = [cause.barriers for hazard in self.hazards for cause in hazard.causes]
        credits = Counter([name for names in credited for name in names])
        touched = sum([credits[name] for period in self.periods for name in period.pfds])
        return touched * max(10, *map(len, credited))


def work_s(case: ResidualCase) -> float:
    """Most goes on the steps, of which each hazard and barrier has its own."""
    causes = sum(len(hazard.causes) for hazard in case.hazards)
    return (len(case.hazards) + causes) * 8e-5 + len(case.barriers) * 3e-5 + case.products() * 3e-8
