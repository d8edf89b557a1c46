"""A part's schedule with dates, turnarounds and techniques: the `plan` of its result."""

import math
from datetime import date, timedelta
from functools import cache

from apps.rbi.grading import damage_of
from apps.rbi.register import Record, Register, techniques_of
from safetycalc.rbi.assessment import Figures
from safetycalc.rbi.inputs import Part
from safetycalc.rbi.piping import is_pipe
from safetycalc.rbi.readings import DAYS_PER_YEAR, years_between
from safetycalc.rbi.techniques import technique_for


class Planner:
    def __init__(self, register: Register, on: date) -> None:
        self.on, self.techniques = on, techniques_of(register.techniques)
        self.routine_grade = register.policy["routine_grade"] if register.policy else ""
        ahead = (row for row in register.turnarounds if (row["ends_on"] or row["starts_on"]) >= on.isoformat())
        self.turnarounds = sorted(ahead, key=lambda row: row["starts_on"])
        self.starts = tuple(years_between(on, date.fromisoformat(row["starts_on"])) for row in self.turnarounds)
        # Thousands of parts share a few answers.
        self._how = cache(self._how_to_inspect)

    def day(self, years: float | None) -> str | None:
        if years is None:
            return None
        return (self.on + timedelta(days=math.floor(years * DAYS_PER_YEAR + 1e-6))).isoformat()

    def plan(self, equipment: Record, part: Record, case: Part, figures: Figures, plan_years: int) -> Record:
        entered = (each.mechanism for each in case.entered if each.factor > 1)
        mechanisms = tuple(damage_of(key, part["local_thinning"]) for key in (*figures.inspect_for, *entered))
        pipe, life = is_pipe(case), figures.remaining_life_years
        side = equipment["inspect_from"] or ("outside" if pipe else "inside")
        inspections = [
            {
                "on": self.day(visit.years),
                "due_on": self.day(visit.due_years),
                "reason": visit.reason,
                # A part that is near its target is never looked at less well than one that is not.
                "grade": (grade := min(visit.grade or self.routine_grade, self.routine_grade)),
                "routine": visit.grade is None,
                "turnaround": None if visit.turnaround is None else self.turnarounds[visit.turnaround]["name"],
                "cannot_wait": visit.cannot_wait,
                "how": self._how(mechanisms, grade, "outside" if visit.cannot_wait else side),
            }
            for visit in figures.schedule
        ]
        outside = tuple(each.mechanism for each in case.external) or ("external",)
        return {
            "inspections": inspections,
            "external_on": [self.day(years) for years in figures.external_schedule_years],
            "external_how": self._how(outside, self.routine_grade, "outside"),
            "risk_by_year": figures.scheduled_risk_by_year,
            "meets_target": figures.schedule_meets_target,
            "repair_by": self.day(life) if life is not None and life < plan_years else None,
            "pipe": pipe,
            "pipe_class": case.pipe_class,
            "api_570_years": figures.api_570_interval_years,
            "beyond_api_570_on": self.day(figures.beyond_api_570_years),
        }

    def _how_to_inspect(self, mechanisms: tuple[str, ...], grade: str, side: str) -> list[Record]:
        """Where the table has nothing that reaches the grade, only the mechanism is given."""
        found = ((key, technique_for(self.techniques, key, grade, side)) for key in mechanisms)
        return [
            {
                "mechanism": key,
                "technique": each and each.name,
                "side": each and each.side,
                "coverage_percent": each and each.coverage_for(grade),
                "coverage_of": each and each.coverage_of,
            }
            for key, each in found
        ]
