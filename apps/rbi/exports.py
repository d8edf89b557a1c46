"""The inspection plan as a workbook."""

from collections.abc import Iterator, Sequence
from typing import Any

from apps.core.spreadsheets import Coloured, Column, Sheet
from apps.rbi import plan_words
from apps.rbi.display import LEVEL_COLOURS, Units, category_of, grade_of, mechanisms_of, needs_of
from apps.rbi.evaluation import Outcome
from apps.rbi.register import Record, day
from safetycalc.rbi.explain import edition_of
from safetycalc.rbi.techniques import DAMAGES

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
_TASK_COLUMNS: list[Column | str] = [
    *("Tag", "Part", "Inspection", Column("Date", 12), Column("Due", 12), Column("Turnaround", 30)),
    *(Column("Grade", 12), Column("Mechanism", 26), "From", Column("Technique", 45), Column("Coverage", 36)),
]


def by_date(results: Sequence[Record]) -> list[Record]:
    """Alarms, then by due date, then the parts that have none."""
    return sorted(results, key=lambda result: (not result["alarm"], result["due_on"] or "9999"))


def plan_sheets(title: str, outcome: Outcome, units: Units, selection: str = "") -> list[Sheet]:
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
        Column("Governing location", 14),
    ]
    target = units.text("_m2_per_year", outcome.criteria.target_m2_per_year)
    titles = [title, f"As of {outcome.on}. Risk target: {target}. After {edition_of(outcome.criteria)}."]
    titles += [f"Only these parts: {selection}."] if selection else []
    by_year = [
        [result["tag"], result["name"], label, *(units.value("_m2_per_year", risk) for risk in case["risk_by_year"])]
        for result in results
        if result["plan"]
        for case, label in ((result, "no inspection"), (result["plan"], "with the plan"))
        if case is result or case["risk_by_year"] != result["risk_by_year"]
    ]
    year_columns = [Column(str(outcome.on.year + year), 10, "0.00E+00") for year in range(years + 1)]
    return [
        Sheet("Plan", columns, (_plan_row(result, outcome, units) for result in results), titles),
        Sheet("Inspections", _TASK_COLUMNS, (row for each in results if each["plan"] for row in _tasks(each)), titles),
        Sheet("Risk by year", ["Tag", "Part", "Case", *year_columns], by_year, [units.heading("Risk", "_m2_per_year")]),
        Sheet("Tables", ["Table", Column("Source", 60)], outcome.table_sources.items()),
    ]


def _plan_row(result: Record, outcome: Outcome, units: Units) -> list[Any]:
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
            units.value("_m2_per_year", case["risk_by_year"][-1]) if assessed else None
            for case in (result, result["plan"])
        ),
        " ".join(filter(None, (remarks_of(result), outcome.doubts.get(result["id"])))),
        result["location"],
    ]


def _tasks(result: Record) -> Iterator[list[Any]]:
    """A row for each mechanism of each inspection."""
    name, plan = [result["tag"], result["name"]], result["plan"]
    for number, each in enumerate(plan["inspections"], 1):
        when = [day(each["on"]), day(each["due_on"]), each["turnaround"] or plan_words.urgency(each)]
        yield from ([*name, number, *when, plan_words.grade_asked(each), *_how(line)] for line in each["how"])
    for due in map(day, plan["external_on"]):
        yield from ([*name, "External", due, due, "", "", *_how(line)] for line in plan["external_how"])


def _how(line: Record) -> list[str]:
    if not line["technique"]:
        return [DAMAGES[line["mechanism"]], "", "None is named for this grade", ""]
    return [DAMAGES[line["mechanism"]], line["side"], line["technique"], plan_words.coverage_of(line)]


def remarks_of(result: Record) -> str:
    remarks = [result["alarm"] and f"{ALARM}.", result["needs"] and f"Needs {needs_of(result)}."]
    if plan := result["plan"]:
        remarks += [*plan_words.warnings(plan), plan_words.api_570(plan)]
    return " ".join(filter(None, remarks))
