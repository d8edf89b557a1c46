"""When to inspect, how well, and what that does to the risk. Times are years from the day of the assessment."""

from collections.abc import Sequence

import numpy as np

from safetycalc.rbi.damage import NO_GRADE, Damage, PlannedInspection
from safetycalc.rbi.inputs import Criteria, Part
from safetycalc.rbi.tables import GRADES, Array

LONGEST_EXTERNAL_YEARS = 5.0
DUE_REASONS = ("remaining life", "risk level", "risk target")
_HALVINGS = 14  # of a year: to within an hour


def class_of(values: Array, edges: Sequence[float]) -> Array:
    """The class of each value, from 0. An edge belongs to the class below it, whatever the rounding error.

    >>> class_of(np.array([2, 2.001, 0.1 * 3 * 1000 / 3]), [2, 20, 100, 1000]).tolist()
    [0, 1, 2]
    """
    return np.searchsorted(np.array(edges) * (1 + 1e-9), values)


def half_life_interval(life_years: Array) -> Array:
    """API 510's longest interval: half the remaining life, or with under four years left, all of it up to two.

    >>> half_life_interval(np.array([30, 3, 1.5])).tolist()
    [15.0, 2.0, 1.5]
    """
    return np.where(life_years < 4, np.minimum(life_years, 2), life_years / 2)


class Plan:
    """The next inspection of all parts, and the projected risk if it were the only one. `Schedule` adds the rest.

    A limit runs from the last inspection or reading, not from today, so that a date stays put and can be missed.
    """

    def __init__(self, parts: Sequence[Part], damage: Damage, area: Array, by_level: Array, criteria: Criteria) -> None:
        self._damage, self._area, self._count = damage, area, len(parts)
        self._years, target = criteria.plan_years, criteria.target_m2_per_year or np.inf
        self.without = self._project(None)
        self.crossing = self._crossing(target)

        self.since_thinning = np.array([_given(part.years_since_inspection, part) for part in parts], dtype=float)
        self.since_inspection = self.since_thinning.copy()
        np.maximum.at(self.since_inspection, damage.crack_owner, damage.crack_age)
        self.limits = np.stack([self._life_limit(damage.walls.rate), by_level - self.since_inspection, self.crossing])
        self.due, self.reason = self.limits.min(axis=0), self.limits.argmin(axis=0)

        self.since_external = np.array([_given(part.years_since_external_inspection, part) for part in parts])
        self.external_interval = np.minimum(LONGEST_EXTERNAL_YEARS, by_level)
        self.external_life_limit = np.min([self._life_limit(rate) for rate in damage.external_rates], axis=0)
        self.external_due = np.minimum(self.external_interval - self.since_external, self.external_life_limit)

        when, end = np.maximum(0, self.due), self._all(self._years)
        trials = [PlannedInspection(self._all(grade), when) for grade in range(len(GRADES))]
        self.by_grade = np.stack([self._risk(end, trial) for trial in trials])
        enough, needed = self.by_grade <= target, np.isfinite(self.crossing)
        self.meets_target = ~needed | enough.any(axis=0)
        self.grade = np.where(needed, np.where(self.meets_target, enough.argmax(axis=0), len(GRADES) - 1), NO_GRADE)
        self.with_plan = self._project(PlannedInspection(self.grade, when))
        self.final_factors = damage.factors(end)

    def _all(self, value: float) -> Array:
        return np.full(self._count, value)

    def _risk(self, years: Array, planned: PlannedInspection | None = None) -> Array:
        return self._damage.probability(self._damage.factors(years, planned).total) * self._area

    def _project(self, planned: PlannedInspection | None) -> Array:
        return np.stack([self._risk(self._all(year), planned) for year in range(self._years + 1)], axis=1)

    def _crossing(self, target: float) -> Array:
        """The last moment at or under the target: 0 if it is over today, infinite if it holds to the plan date."""
        over = self.without > target
        late = over.argmax(axis=1).astype(float)
        early = np.maximum(0, late - 1)
        for _ in range(_HALVINGS if late.any() else 0):
            middle = (early + late) / 2
            crossed = self._risk(middle) > target
            early, late = np.where(crossed, early, middle), np.where(crossed, middle, late)
        return np.where(over.any(axis=1), early, np.inf)

    def _life_limit(self, rate: Array) -> Array:
        walls = self._damage.walls
        return walls.least(half_life_interval(walls.life(walls.reading_mm, rate)) - walls.age)


def _given(years: float | None, part: Part) -> float:
    return part.years_since_reading if years is None else years
