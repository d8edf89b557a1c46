"""The chapter of an assessment's report that lists every planned inspection."""

from collections.abc import Callable, Iterator

from apps.core.document import (
    DANGER,
    WARN,
    Cell,
    Column,
    Element,
    Notice,
    Table,
    TableRow,
    Text,
    bold,
    lines,
    muted,
    numbers,
    small,
)
from apps.core.wording import first_few
from apps.rbi import plan_words
from apps.rbi.display import Units, title_of
from apps.rbi.evaluation import Outcome
from apps.rbi.exports import by_date
from apps.rbi.register import Record
from apps.rbi.result_cells import category_cell, due_cell, name_cell

_MOST_NAMED = 20
_NOTICES: dict[str, Callable[[Record], bool]] = {
    "Cannot wait for a turnaround: ": plan_words.cannot_wait,
    "Beyond API 570's interval, which only an approved assessment justifies: ": plan_words.beyond_api_570,
}


def plan_chapter(outcome: Outcome, units: Units) -> Iterator[Element]:
    results = by_date(outcome.results)
    for lead, applies in _NOTICES.items():
        if names := [title_of(result) for result in results if applies(result)]:
            yield Notice([bold(lead), first_few(names, _MOST_NAMED)], WARN)
    columns: list[Column | str] = [
        *("Part", "Category", Column("Inspect by", 12), "Grade", Column("How", 30), Column("External by", tight=True)),
        *numbers(f"Risk now\n{units.label('_m2_per_year')}"),
        *numbers(f"In {outcome.criteria.plan_years} years,\nno inspection", "With\nthe plan"),
    ]
    yield Table(columns, [row for result in results for row in _rows(result, outcome, units)])


def _rows(result: Record, outcome: Outcome, units: Units) -> Iterator[TableRow]:
    if not (plan := result["plan"]):
        yield [
            name_cell(result, outcome),
            category_cell(result),
            Cell(muted("No plan until its data are complete."), across=7),
        ]
        return
    first, *later = plan["inspections"]
    code = small(plan_words.api_570(plan), WARN) if plan["pipe"] else None
    name = lines(name_cell(result, outcome), *(small(each, DANGER) for each in plan_words.warnings(plan)), code)
    risks = result["risk_m2_per_year"], result["risk_by_year"][-1], plan["risk_by_year"][-1]
    yield [
        name,
        category_cell(result),
        *_inspection(result, first, None, outcome),
        lines(*(due_cell(day, outcome) for day in plan["external_on"])),
        *(units.number("_m2_per_year", risk) for risk in risks),
    ]
    for number, (before, each) in enumerate(zip(plan["inspections"], later, strict=False), 2):
        which = muted(f"{title_of(result)}, inspection {number}")
        yield [which, "", *_inspection(result, each, before, outcome), "", "", "", ""]


def _inspection(result: Record, inspection: Record, before: Record | None, outcome: Outcome) -> list[Text]:
    day = due_cell(plan_words.date_of(inspection), outcome)
    when = lines(day, small(plan_words.timing(inspection)), small(plan_words.urgency(inspection), DANGER))
    same = before is not None and before["how"] == inspection["how"]
    how = muted("As before") if same else lines(*plan_words.instructions(result, inspection))
    return [when, plan_words.grade_asked(inspection), how]
