"""The whole method on many parts at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from safetycalc.base import FieldError
from safetycalc.rbi import piping
from safetycalc.rbi.consequence import GAS_CONSTANT, STEAM, ZERO_CELSIUS, Consequence, heat_capacity
from safetycalc.rbi.damage import NO_GRADE, Damage, exceeds_one
from safetycalc.rbi.inputs import ATMOSPHERE_KPA, EXTERNAL, Criteria, Part
from safetycalc.rbi.plan import DUE_REASONS, Plan, class_of, half_life_interval
from safetycalc.rbi.schedule import Schedule, Visit
from safetycalc.rbi.screening import screen
from safetycalc.rbi.tables import GRADES, Tables, standard_tables

COLUMN_LETTERS = "ABCDE"


@dataclass(frozen=True, kw_only=True)
class Figures:
    """What is found for one part. While `missing` names a mechanism, the factor and the risk are lower bounds.

    Times are years from the assessment, negative once missed. The two series of risk run from year 0 to the plan
    date. `grade` is None when the risk stays under the target with no credit for an inspection.

    `grade`, `meets_target` and `planned_risk_by_year` are for one inspection on the due date. The `schedule` holds
    all that are needed until the plan date, and the three fields after it go with that.
    """

    thickness_now_mm: float
    below_required: bool
    remaining_life_years: float | None
    art: float
    damage_factor: float
    pof_per_year: float
    release_kg_per_s: tuple[float, ...]
    damage_area_m2: float
    injury_area_m2: float
    consequence_area_m2: float
    risk_m2_per_year: float
    category: str
    level: str
    interval_years: float
    complete: bool
    missing: tuple[str, ...]
    due_years: float
    due_reason: str
    external_due_years: float
    target_crossed_years: float | None
    grade: str | None
    meets_target: bool
    inspect_for: tuple[str, ...]
    risk_by_year: tuple[float, ...]
    planned_risk_by_year: tuple[float, ...]
    schedule: tuple[Visit, ...]
    external_schedule_years: tuple[float, ...]
    scheduled_risk_by_year: tuple[float, ...]
    schedule_meets_target: bool
    api_570_interval_years: float | None
    beyond_api_570_years: float | None


def check_fluid(fluid: str, tables: Tables) -> None:
    """Refuse a fluid that the tables give no consequence for."""
    if fluid not in tables.fluids:
        hint = " It can be the toxic part of one of them." if fluid in tables.toxic else ""
        raise FieldError("fluid", f"“{fluid}” is not in the table of fluids: {', '.join(tables.fluids)}.{hint}")
    if fluid != STEAM and fluid not in tables.flammable and fluid not in tables.toxic:
        raise FieldError("fluid", f"“{fluid}” is in neither the flammable nor the toxic table.")


def check_toxic(fluid: str, tables: Tables) -> None:
    if fluid not in tables.toxic:
        raise FieldError("toxic.fluid", f"“{fluid}” is not in the toxic table: {', '.join(tables.toxic)}.")


def check_part(part: Part, tables: Tables) -> None:
    """Raise `FieldError` if these tables cannot assess the part."""
    check_fluid(part.fluid, tables)
    if part.toxic:
        check_toxic(part.toxic.fluid, tables)
    kelvin = part.temperature_c + ZERO_CELSIUS
    if part.phase == "gas" and heat_capacity(tables.fluids[part.fluid], kelvin) < 1.5 * GAS_CONSTANT:
        raise FieldError("temperature_c", f"The table has no heat capacity for {part.fluid} gas at this temperature.")


def applicable(part: Part) -> tuple[str, ...]:
    """The mechanisms that screening finds, counting the H₂S and hydrogen that the fluid itself brings."""
    if (service := part.service) is None:
        return ()
    if part.fluid == "H2S" or (part.toxic and part.toxic.fluid == "H2S" and part.toxic.mass_fraction > 0):
        service = service.model_copy(update={"conditions": (*service.conditions, "h2s")})
    if part.fluid == "H2" and service.hydrogen_kpa_a is None:
        service = service.model_copy(update={"hydrogen_kpa_a": part.pressure_kpa_g + ATMOSPHERE_KPA})
    return screen(service, part.temperature_c)


def missing_mechanisms(part: Part) -> tuple[str, ...]:
    given = {"thinning", *(each.mechanism for kind in (part.external, part.cracking, part.entered) for each in kind)}
    return tuple(mechanism for mechanism in applicable(part) if mechanism not in given)


class Assessed:
    """Many parts, assessed and planned. `figures(i)` gives the results of one, and `explain_part` its working."""

    def __init__(self, parts: Sequence[Part], criteria: Criteria, tables: Tables) -> None:
        self.parts, self.criteria, self.tables = parts, criteria, tables
        today = np.zeros(len(parts))
        self.damage = damage = Damage(parts, tables, criteria.thinning_edition)
        self.thickness_mm, self.life = damage.walls.now_mm, damage.walls.remaining_life
        self.factors = damage.factors(today)
        self.probability = damage.probability(self.factors.total)
        self.consequence = Consequence(parts, tables, damage.frequencies)
        self.row = class_of(self.factors.total, criteria.factor_edges)
        self.column = class_of(self.consequence.area, criteria.area_edges_m2)

        intervals = np.array([[criteria.interval_years[level] for level in row] for row in criteria.levels])
        self.level_interval = intervals[self.row, self.column]
        self.life_interval = half_life_interval(self.life)
        self.plan = Plan(parts, damage, self.consequence.area, self.level_interval, criteria)
        self.schedule = Schedule(parts, damage, self.consequence.area, intervals.T[self.column], self.plan, criteria)

    def cracks_of(self, index: int) -> range:
        """Where one part's cracking mechanisms lie in the arrays of all."""
        owner = self.damage.crack_owner
        return range(owner.searchsorted(index), owner.searchsorted(index, side="right"))

    def figures(self, index: int) -> Figures:
        plan, consequence = self.plan, self.consequence
        row, column, grade = self.row.item(index), self.column.item(index), plan.grade.item(index)
        missing = missing_mechanisms(self.parts[index])
        schedule, code_interval = self.schedule, piping.longest_interval(self.parts[index])
        return Figures(
            thickness_now_mm=self.thickness_mm.item(index),
            below_required=self.life.item(index) == 0,
            remaining_life_years=finite(self.life.item(index)),
            art=self.damage.art(self.factors.thinning_basis, index),
            damage_factor=self.factors.total.item(index),
            pof_per_year=self.probability.item(index),
            release_kg_per_s=tuple(consequence.release.flow[index].tolist()),
            damage_area_m2=consequence.damage_area.item(index),
            injury_area_m2=consequence.injury_area.item(index),
            consequence_area_m2=consequence.area.item(index),
            risk_m2_per_year=plan.without.item(index, 0),
            category=f"{row + 1}{COLUMN_LETTERS[column]}",
            level=self.criteria.levels[row][column],
            interval_years=min(self.level_interval.item(index), self.life_interval.item(index)),
            complete=not missing,
            missing=missing,
            due_years=plan.due.item(index),
            due_reason=DUE_REASONS[plan.reason.item(index)],
            external_due_years=plan.external_due.item(index),
            target_crossed_years=finite(plan.crossing.item(index)),
            grade=None if grade == NO_GRADE else GRADES[grade],
            meets_target=plan.meets_target.item(index),
            inspect_for=self._inspect_for(index),
            risk_by_year=tuple(plan.without[index].tolist()),
            planned_risk_by_year=tuple(plan.with_plan[index].tolist()),
            schedule=tuple(schedule.visits[index]),
            external_schedule_years=tuple(schedule.external[index]),
            scheduled_risk_by_year=tuple(schedule.risk[index].tolist()),
            schedule_meets_target=schedule.holds_target.item(index),
            api_570_interval_years=code_interval,
            beyond_api_570_years=self._beyond(index, code_interval) if code_interval else None,
        )

    def _beyond(self, index: int, interval: float) -> float | None:
        """The wait after the last inspection counts too, up to the plan date or the end of the wall's life."""
        times = [visit.years for visit in self.schedule.visits[index]]
        end = min(self.criteria.plan_years, self.life.item(index))
        return piping.first_passed(interval, -self.plan.since_thinning.item(index), [*times, end])

    def _inspect_for(self, index: int) -> tuple[str, ...]:
        """Thinning, every susceptible kind of cracking, and external corrosion that counts by the plan date."""
        final = self.plan.final_factors.external
        external = [name for name, factor in zip(EXTERNAL, final, strict=True) if exceeds_one(factor.item(index))]
        cracking = [crack.mechanism for crack in self.parts[index].cracking if crack.susceptibility != "none"]
        return tuple(dict.fromkeys(("thinning", *external, *cracking)))


def assess_parts(parts: Sequence[Part], criteria: Criteria | None = None, tables: Tables | None = None) -> Assessed:
    """Assess and plan any number of parts in arrays. Use `check_part` first to set aside those that would fail."""
    tables, criteria = tables or standard_tables(), criteria or Criteria()
    for part in parts:
        check_part(part, tables)
        if criteria.thinning_edition == "2016" and part.steel is None:
            raise FieldError("steel", "The 2016 thinning factor needs the steel's strengths and the rate's confidence.")
    # Absurd inputs overflow to infinity, which callers refuse; NumPy need not also print a warning.
    with np.errstate(over="ignore", invalid="ignore"):
        return Assessed(parts, criteria, tables)


def finite(years: float) -> float | None:
    return None if years == math.inf else years
