"""Every inspection that a part needs until the plan date. Times are years from the day of the assessment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from safetycalc.rbi.damage import NO_GRADE, Damage, PlannedInspection
from safetycalc.rbi.inputs import Criteria, Part
from safetycalc.rbi.plan import DUE_REASONS, Plan, class_of, half_life_interval
from safetycalc.rbi.tables import GRADES, Array

MOST_VISITS = 40
# Inspections closer than this would see the same wall twice, so the target never asks for them.
CLOSEST_YEARS = 1.0
# A wall with less life than this is repaired rather than inspected again.
LEAST_LIFE_YEARS = 0.5
_HALVINGS = 18  # of thirty years: to within an hour
_BEST = len(GRADES) - 1


@dataclass(frozen=True, slots=True)
class Visit:
    """One planned inspection. `years` is when to do it, and `due_years` the limit that `reason` sets.

    `grade` is None where the target asks for none. `turnaround` is an index of the criteria's `turnaround_years`.
    """

    years: float
    due_years: float
    reason: str
    grade: str | None
    turnaround: int | None
    cannot_wait: bool


@dataclass(frozen=True)
class _Forecast:
    """Some of the parts, with the inspections planned for them so far. `at` has their places among all."""

    parts: Sequence[Part]
    at: Array
    damage: Damage
    area: Array
    planned: PlannedInspection

    def only(self, chosen: Array) -> Self:
        if chosen.all():
            return self
        at, planned = self.at[chosen], PlannedInspection(self.planned.grade[:, chosen], self.planned.years[:, chosen])
        damage = Damage([self.parts[index] for index in at.tolist()], self.damage.tables, self.damage.edition)
        return replace(self, at=at, damage=damage, area=self.area[chosen], planned=planned)

    def after(self, grade: Array | int, years: Array) -> Self:
        grades = np.vstack([self.planned.grade, np.broadcast_to(grade, years.shape)])
        return replace(self, planned=PlannedInspection(grades, np.vstack([self.planned.years, years])))

    def factor(self, years: Array | float) -> Array:
        return self.damage.factors(np.broadcast_to(years, self.at.shape), self.planned).total

    def risk(self, years: Array | float) -> Array:
        return self.damage.probability(self.factor(years)) * self.area


class Schedule:
    """Inspection after inspection, each at the earliest of the limits that the one before it leaves.

    `intervals` holds each part's longest interval for each row of the matrix.
    """

    def __init__(
        self, parts: Sequence[Part], damage: Damage, area: Array, intervals: Array, first: Plan, criteria: Criteria
    ) -> None:
        count = len(parts)
        self._criteria, self._intervals = criteria, intervals
        self._end, self._target = float(criteria.plan_years), criteria.target_m2_per_year or np.inf
        self.visits: list[list[Visit]] = [[] for _ in parts]
        self.holds_target, self.cut_short = np.ones(count, dtype=bool), np.zeros(count, dtype=bool)
        none_yet = PlannedInspection(np.empty((0, count), dtype=int), np.empty((0, count)))
        everything = _Forecast(parts, np.arange(count), damage, area, none_yet)
        planned = self._plan(everything, first)
        self.risk = np.stack([planned.risk(float(year)) for year in range(criteria.plan_years + 1)], axis=1)
        self.external = self._external(damage, first)

    def _plan(self, everything: _Forecast, first: Plan) -> _Forecast:
        forecast, previous = everything, -first.since_inspection
        due, reason, crossing = first.due, first.reason, first.crossing
        for _ in range(MOST_VISITS):
            at = forecast.at
            when, turnaround, cannot_wait = self._fitted(np.maximum(0, due), previous)
            self.holds_target[at[when > crossing]] = False
            grade = self._lowest_grade(forecast, when)
            self._note(at, when, due, reason, grade, turnaround, cannot_wait)
            all_grades, all_years = np.full(len(everything.at), NO_GRADE), np.zeros(len(everything.at))
            all_grades[at], all_years[at] = grade, when
            forecast, everything = forecast.after(grade, when), everything.after(all_grades, all_years)

            life = _life(forecast.damage, when, forecast.damage.walls.rate)
            row = class_of(forecast.factor(when), self._criteria.factor_edges)
            crossing, by_target = self._next_crossing(forecast, when, grade == _BEST)
            limits = np.stack([when + half_life_interval(life), when + self._intervals[at, row], by_target])
            going = (life >= LEAST_LIFE_YEARS) & (limits.min(axis=0) < self._end)
            self.holds_target[at[~going & np.isfinite(crossing)]] = False
            if not going.any():
                return everything
            forecast, previous, crossing = forecast.only(going), when[going], crossing[going]
            due, reason = limits.min(axis=0)[going], limits.argmin(axis=0)[going]
        self.cut_short[forecast.at] = True
        self.holds_target[forecast.at[np.isfinite(crossing)]] = False
        return everything

    def _fitted(self, due: Array, previous: Array) -> tuple[Array, Array, Array]:
        """Each date brought forward to the last turnaround before it, that turnaround or -1, and what cannot wait."""
        if not (starts := np.array(self._criteria.turnaround_years)).size:
            return due, np.full(len(due), -1), np.zeros(len(due), dtype=bool)
        last = np.searchsorted(starts, due + 1e-9) - 1
        # One that follows hard on the inspection before would gain nothing.
        spaced = starts[last] > previous + np.minimum(CLOSEST_YEARS, due - previous) / 2
        in_plan = due <= self._end
        fits = (last >= 0) & spaced & in_plan
        when = np.where(fits, np.clip(starts[last], 0, due), due)
        return when, np.where(fits, last, -1), ~fits & in_plan & (last < len(starts) - 1)

    def _lowest_grade(self, forecast: _Forecast, when: Array) -> Array:
        """The lowest that holds the target until the plan date: A if none does, and none if it holds anyway."""
        grade, needed = np.full(len(when), NO_GRADE), forecast.risk(self._end) > self._target
        if needed.any():
            some = forecast.only(needed)
            enough = np.stack([some.after(each, when[needed]).risk(self._end) <= self._target for each in range(_BEST)])
            grade[needed] = np.where(enough.any(axis=0), enough.argmax(axis=0), _BEST)
        return grade

    def _next_crossing(self, forecast: _Forecast, when: Array, in_doubt: Array) -> tuple[Array, Array]:
        """When the risk next passes the target, and when to inspect for that: never, if it would not help."""
        crossing, limit = np.full(len(when), np.inf), np.full(len(when), np.inf)
        if not in_doubt.any() or not (over := forecast.risk(self._end) > self._target).any():
            return crossing, limit
        some, early, late = forecast.only(over), when[over], np.full(over.sum(), self._end)
        for _ in range(_HALVINGS):
            middle = (early + late) / 2
            crossed = some.risk(middle) > self._target
            early, late = np.where(crossed, early, middle), np.where(crossed, middle, late)
        again = np.maximum(early, when[over] + CLOSEST_YEARS)
        helps = some.after(_BEST, again).risk(again) < 0.99 * self._target
        crossing[over], limit[over] = early, np.where(helps, again, np.inf)
        return crossing, limit

    def _note(self, *columns: Array) -> None:
        for at, when, due, reason, grade, turnaround, urgent in zip(*(each.tolist() for each in columns), strict=True):
            letter, stop = None if grade == NO_GRADE else GRADES[grade], None if turnaround < 0 else turnaround
            self.visits[at].append(Visit(when, due, DUE_REASONS[reason], letter, stop, urgent))

    def _external(self, damage: Damage, first: Plan) -> list[list[float]]:
        """These need no stop, so they keep their own dates."""
        due, going = first.external_due, np.ones(len(self.visits), dtype=bool)
        dates = [[each] for each in due.tolist()]
        for _ in range(MOST_VISITS - 1):
            when = np.maximum(0, due)
            life = np.min([_life(damage, when, rate) for rate in damage.external_rates], axis=0)
            due = when + np.minimum(first.external_interval, half_life_interval(life))
            going &= (life >= LEAST_LIFE_YEARS) & (due < self._end)
            if not going.any():
                break
            for at in np.flatnonzero(going).tolist():
                dates[at].append(due.item(at))
        return dates


def _life(damage: Damage, years: Array, rate: Array) -> Array:
    walls = damage.walls
    return walls.least(walls.life(walls.thickness(years, rate), rate))
