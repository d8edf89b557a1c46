"""What an inspector carries: for each piece of equipment, what to do, and a blank beside each last reading."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from apps.core.document import (
    DANGER,
    WARN,
    Column,
    Element,
    Heading,
    Keep,
    Note,
    Notice,
    Part,
    Table,
    TableRow,
    bold,
    lines,
    muted,
    numbers,
    small,
)
from apps.core.models import Plant
from apps.core.snapshots import Section, Snapshot, plant_of
from apps.rbi import plan_words
from apps.rbi.display import Units, needs_of
from apps.rbi.evaluation import Evaluation, by_equipment
from apps.rbi.frozen import SECTION
from apps.rbi.models import Assessment, Equipment
from apps.rbi.register import Record, Register
from apps.rbi.selectors import evaluate
from safetycalc.rbi.explain import edition_of
from safetycalc.rbi.readings import WallHistory

REPORT = "work-pack"
_TASK_COLUMNS = (Column("Parts", 16), Column("When", 15), Column("Grade", 11), Column("How"), Column("Covered, %", 11))
_SPARE_ROWS = 2
# A row of empty cells has no height to write in.
_BLANK = "\N{NO-BREAK SPACE}"


class OfEquipment(Section):
    """As much of an assessment's section as a work pack reads, for today."""

    subject, name = "equipment", SECTION

    def build(self, row: Equipment | Plant, snapshot: Snapshot) -> Record:
        plant = plant_of(row)
        evaluation = evaluate(plant) if isinstance(row, Plant) else evaluate(plant, pk=row.pk)
        return {
            "assessment": {"units": _units_of(plant)},
            "on": evaluation.on,
            "edition": edition_of(evaluation.criteria),
            "register": evaluation.register.as_json(),
            "results": evaluation.results,
        }


class OfPlant(OfEquipment):
    subject = "plant_inspection"


def _units_of(plant: Plant) -> str:
    """A snapshot is nobody's, so it takes the units of the newest assessment. With none it gives both."""
    return Assessment.objects.filter(plant=plant).values_list("units", flat=True).first() or ""


def parts(snapshot: Snapshot) -> Iterator[Part]:
    section = snapshot[SECTION]
    register = Register.from_json(section["register"])
    prepared = Evaluation(register, date.fromisoformat(section["on"])).prepared
    results, system = by_equipment(section["results"]), section["assessment"]["units"]
    units = [Units(system)] if system else [Units("si"), Units("us")]
    order = {part["id"]: index for index, part in enumerate(register.parts)}
    for row in register.equipment:
        own = sorted(results.get(row["id"], []), key=lambda result: order[result["id"]])
        histories = [prepared[result["id"]].history for result in own]
        title = f"{row['tag']}: {row['description']}" if row["description"] else row["tag"]
        yield Part(title, _sheet(row["tag"], own, histories, units, section), own_pages=True)
    if not register.equipment:
        yield Part("No equipment", [Note("There is nothing to inspect.")])


def _sheet(
    tag: str, results: list[Record], histories: list[WallHistory], units: list[Units], section: Record
) -> Iterator[Element]:
    if thin := [result["name"] for result in results if result["alarm"]]:
        yield Notice([bold("At or under the required thickness: "), ", ".join(thin)], DANGER)
    if lacking := [f"{result['name']} needs {needs_of(result)}." for result in results if result["needs"]]:
        yield Notice("The plan is incomplete for these parts.", WARN, lacking)
    planned = (result for result in results if result["plan"])
    if beyond := [
        f"{each['name']}: {' '.join(said)}" for each in planned if (said := plan_words.warnings(each["plan"]))
    ]:
        yield Notice("These parts need more than an inspection.", WARN, beyond)
    if tasks := list(_tasks(results, str(section["on"]))):
        yield Heading("What to do", 3)
        yield Table(_TASK_COLUMNS, tasks, look="grid")
    yield Heading("Readings", 3)
    unit = " or ".join(each.label("_mm") for each in units)
    headings: list[Column | str] = [
        *(f"Part of {tag}", "Location"),
        *numbers("Required", "Last reading"),
        Column("Read on", tight=True),
        *(Column(f"New reading ({unit})", 15), Column("Remarks", 20)),
    ]
    rows = [row for result, history in zip(results, histories, strict=True) for row in _places(result, history, units)]
    yield Table(headings, [*rows, *[[_BLANK] * len(headings)] * _SPARE_ROWS], look="grid")
    signed = Table(["Inspector", "Date", "Instrument", "Signature"], [[lines(_BLANK, _BLANK)] * 4], look="form")
    report = "Report at once a reading at or under the required thickness."
    yield Keep([signed, Note(f"{report} Planned as of {section['on']}, after {section['edition']}.")])


def _tasks(results: Sequence[Record], today: str) -> Iterator[TableRow]:
    """The next inspection and the next external one. Parts that need the same share a row, at their first date."""
    shared: dict[tuple[Any, ...], list[tuple[str, str]]] = {}
    for result in (each for each in results if each["plan"]):
        plan, first = result["plan"], result["plan"]["inspections"][0]
        note = plan_words.urgency(first) or first["turnaround"] or ""
        task = (note, plan_words.grade_asked(first), tuple(plan_words.instructions(result, first)))
        shared.setdefault(task, []).append((plan_words.date_of(first), result["name"]))
        outside = ("", "External", tuple(map(plan_words.instruction, plan["external_how"] or ())))
        shared.setdefault(outside, []).append((plan["external_on"][0], result["name"]))
    for (note, grade, how), dated in sorted(shared.items(), key=lambda task: min(task[1])):
        names = "All" if len(dated) == len(results) > 1 else ", ".join(name for _, name in dated)
        due_on = min(dated)[0]
        yield [
            names,
            lines(due_on, small("overdue", DANGER) if due_on < today else None, small(note)),
            grade,
            lines(*how),
            "",
        ]


def _places(result: Record, history: WallHistory, units: list[Units]) -> Iterator[TableRow]:
    def thickness(mm: float | None) -> Any:
        return "–" if mm is None else lines(*(each.text("_mm", mm) for each in units))

    required = thickness(result["required_mm"])
    if not history.trends:
        yield [bold(result["name"]), "", required, muted("none"), "", "", ""]
    for trend in sorted(history.trends, key=lambda trend: _in_order(trend.location)):
        read_on = muted("as new") if trend.points[-1] == history.new else trend.taken_on.isoformat()
        place = trend.location or muted("not named")
        yield [bold(result["name"]), place, required, thickness(trend.thickness_mm), read_on, "", ""]


def _in_order(location: str) -> str:
    """So that 2 comes before 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), location.casefold())
