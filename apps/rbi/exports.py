"""The inspection plan as a workbook and as a calendar."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from apps.core.spreadsheets import Coloured, Column, Sheet
from apps.rbi.display import LEVEL_COLOURS, Units, category_of, grade_of, mechanisms_of, needs_of
from apps.rbi.evaluation import Outcome
from apps.rbi.register import Record, day
from safetycalc.rbi.explain import EDITION

ALARM = "AT OR UNDER REQUIRED THICKNESS"
_FIGURES = {
    "thickness_now_mm": ("Thickness now", "0.000"),
    "required_mm": ("Required", "0.000"),
    "rate_mm_per_year": ("Rate", "0.0000"),
    "remaining_life_years": ("Remaining life (years)", "0.0"),
    "damage_factor": ("Damage factor", "0.0"),
    "pof_per_year": ("PoF a year", "0.00E+00"),
    "consequence_area_m2": ("Area", "#,##0.0"),
    "risk_m2_per_year": ("Risk now", "0.00E+00"),
}


def by_date(results: Sequence[Record]) -> list[Record]:
    """Alarms, then by due date, then the parts that have none."""
    return sorted(results, key=lambda result: (not result["alarm"], result["due_on"] or "9999"))


def plan_sheets(title: str, outcome: Outcome, units: Units) -> list[Sheet]:
    results, years = by_date(outcome.results), outcome.criteria.plan_years
    columns: list[Column | str] = [
        "Tag",
        "Part",
        Column("Due", 12),
        Column("Set by", 15),
        Column("Grade", 12),
        Column("Look for", 30),
        Column("External due", 13),
        Column("Category", 24),
        *(Column(units.heading(label, field), 13, style) for field, (label, style) in _FIGURES.items()),
        Column(units.heading(f"Risk in {years} years, no inspection", "_m2_per_year"), 16, "0.00E+00"),
        Column(units.heading(f"Risk in {years} years, with the plan", "_m2_per_year"), 16, "0.00E+00"),
        Column("Remarks", 60),
    ]
    target = units.text("_m2_per_year", outcome.criteria.target_m2_per_year)
    titles = [title, f"As of {outcome.on}. Risk target: {target}. After {EDITION}."]
    by_year = [
        [result["tag"], result["name"], label, *(units.value("_m2_per_year", risk) for risk in result[series])]
        for result in results
        for series, label in (("risk_by_year", "no inspection"), ("planned_risk_by_year", "with the plan"))
        if result[series] and (series == "risk_by_year" or result["grade"])
    ]
    year_columns = [Column(str(outcome.on.year + year), 10, "0.00E+00") for year in range(years + 1)]
    return [
        Sheet("Plan", columns, (_plan_row(result, units) for result in results), titles),
        Sheet("Risk by year", ["Tag", "Part", "Case", *year_columns], by_year, [units.heading("Risk", "_m2_per_year")]),
        Sheet("Tables", ["Table", Column("Source", 60)], outcome.table_sources.items()),
    ]


def _plan_row(result: Record, units: Units) -> list[Any]:
    assessed = result["status"] != "unassessed"
    return [
        result["tag"],
        result["name"],
        day(result["due_on"]),
        result["due_reason"],
        grade_of(result) if assessed else None,
        mechanisms_of(result) if assessed else None,
        day(result["external_due_on"]),
        Coloured(category_of(result), LEVEL_COLOURS[result["level"]]) if assessed else category_of(result),
        *(units.value(field, result[field]) for field in _FIGURES),
        *(
            units.value("_m2_per_year", result[series][-1]) if assessed else None
            for series in ("risk_by_year", "planned_risk_by_year")
        ),
        _remarks(result),
    ]


def _remarks(result: Record) -> str:
    return " ".join(filter(None, (result["alarm"] and f"{ALARM}.", result["needs"] and f"Needs {needs_of(result)}.")))


def plan_calendar(title: str, outcome: Outcome) -> bytes:
    """An all-day event for each piece of equipment's next inspection, and one for its external inspection.

    An event keeps its id when its date moves, so importing the calendar again moves it and does not double it.
    """
    from icalendar import Calendar, Event  # Slow to import, and seldom needed.

    calendar = Calendar()
    for name, value in (("prodid", "-//SafetyWeb//Inspection plan//EN"), ("version", "2.0"), ("x-wr-calname", title)):
        calendar.add(name, value)
    now = timezone.now()
    for key, due_on, summary, lines in _visits(outcome.results):
        event, start = Event(), max(due_on, outcome.on)
        event.add("uid", f"{key}@safetyweb")
        event.add("dtstamp", now)
        event.add("dtstart", start)
        event.add("dtend", start + timedelta(days=1))
        event.add("summary", summary + (f" (overdue since {due_on})" if due_on < start else ""))
        event.add("description", "\n".join(lines))
        calendar.add_component(event)
    return calendar.to_ical()


def _visits(results: Sequence[Record]) -> Iterator[tuple[str, date, str, list[str]]]:
    planned = defaultdict(list)
    for result in by_date(results):
        if result["due_on"]:
            planned[result["equipment"]].append(result)
    for key, parts in planned.items():
        tag = parts[0]["tag"]
        lines = [
            f"{part['name']}: by {part['due_on']}, grade {grade_of(part)}. {mechanisms_of(part)}. {_remarks(part)}"
            for part in parts
        ]
        yield key, date.fromisoformat(min(part["due_on"] for part in parts)), f"Inspect {tag}", lines
        external = min(part["external_due_on"] for part in parts)
        yield f"{key}-external", date.fromisoformat(external), f"External inspection of {tag}", []
