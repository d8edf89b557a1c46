"""The chapter of an assessment's report that lists what was entered for each piece of equipment."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.utils.text import capfirst

from apps.core.display import display_value
from apps.core.document import (
    WARN,
    Column,
    Element,
    Heading,
    Paragraph,
    Table,
    TableRow,
    Text,
    bold,
    joined,
    lines,
    muted,
    numbers,
    sentences,
    small,
)
from apps.core.numbers import format_number
from apps.rbi import models
from apps.rbi.display import Units, at_location
from apps.rbi.forms import plain_label
from apps.rbi.register import Record
from apps.rbi.units import quantity_of
from safetycalc.rbi.screening import CONDITIONS, MECHANISMS

_SAID_ELSEWHERE = ("item", "equipment", "key", "name", "inventory_group", "conditions")
_REMARKS_LISTED = 5
_TABLES: dict[str, list[Column | str]] = {
    "parts": [Column("Part", 17), "Data", Column("Governing reading", 15)],
    "entries": ["Mechanism", "Part", Column("Entered", tight=True), "Source"],
    "inspections": [Column("Inspected", tight=True), "Part", "For", "Grade", "Method and findings"],
    "set_aside": [Column("Reading set aside", tight=True), "Part", *numbers("Thickness"), "Reason"],
}


def equipment_data(section: Record, units: Units) -> Iterator[Element]:
    rows: defaultdict[tuple[str, str], list[TableRow]] = defaultdict(list)
    for equipment, kind, cells in _rows(section, units):
        rows[equipment, kind].append(cells)
    for row in section["register"]["equipment"]:
        inventory = f"{units.text('_kg', row['inventory_kg'])}, {row['inventory_name'] or 'its own alone'}"
        conditions = "; ".join(CONDITIONS[key] for key in row["conditions"]) or "none"
        facts = [*_facts(models.Equipment, row, units), ("Inventory", inventory), ("Service conditions", conditions)]
        yield Heading(f"{row['tag']}: {row['description']}" if row["description"] else row["tag"])
        yield Paragraph(sentences(_run_in([("Node", row["node"])] if row["node"] else []), _run_in(facts)), leads=True)
        yield from (Table(columns, rows[row["id"], kind]) for kind, columns in _TABLES.items() if rows[row["id"], kind])


def _rows(section: Record, units: Units) -> Iterator[tuple[str, str, TableRow]]:
    """Each with the id of its equipment, and the table that it belongs in."""
    register = section["register"]
    parts = {part["id"]: part for part in register["parts"]}
    results = {result["id"]: result for result in section["results"]}
    for pk, part in parts.items():
        remarks = [each["message"] for each in section["cautions"].get(pk, ()) if each["code"] != "stands-alone"]
        data = [_run_in(_facts(models.Part, part, units)), *(small(each, WARN) for each in remarks[:_REMARKS_LISTED])]
        read = f"{results[pk]['read_on'] or ''}{at_location(results[pk])}"
        reading = lines(units.text("_mm", results[pk]["reading_mm"]), small(read))
        yield part["equipment"], "parts", [bold(results[pk]["name"]), lines(*data), reading]

    def equipment(row: Record) -> str:
        return parts.get(row["part"], row)["equipment"]

    def where(row: Record) -> str:
        return parts[row["part"]]["name"] if row["part"] in parts else "All"

    for row in register["entries"]:
        yield (
            equipment(row),
            "entries",
            [MECHANISMS[row["mechanism"]].name, where(row), _entered(row, units), row["source"]],
        )
    for row in register["inspections"]:
        grade = row["grade"] + (", too late to count" if row["done_on"] > section["on"] else "")
        cells = [row["done_on"], where(row), MECHANISMS[row["mechanism"]].name, grade, _method(row)]
        yield equipment(row), "inspections", cells
    for row in register["set_aside"]:
        place, thickness = f"{where(row)} {row['location']}", units.text("_mm", row["thickness_mm"])
        yield equipment(row), "set_aside", [row["taken_on"], place, thickness, row["set_aside"]]


def _method(inspection: Record) -> Text:
    side, covered = inspection["side"], inspection["coverage_percent"]
    how = inspection["technique"], side and f"from {side}", None if covered is None else f"{covered:g} % covered"
    return lines(joined("; ", how), inspection["notes"])


def _entered(entry: Record, units: Units) -> str:
    if entry["susceptibility"]:
        return f"susceptibility {entry['susceptibility']}"
    if entry["factor"] is not None:
        return f"factor {format_number(entry['factor'])}"
    return units.text("_mm_per_year", entry["corrosion_mm_per_year"])


def _run_in(facts: list[tuple[str, str]]) -> Text:
    return [joined("; ", ([muted(f"{label}: "), value] for label, value in facts)), "."] if facts else None


def _facts(model: Any, row: Record, units: Units) -> list[tuple[str, str]]:
    """The fields that were filled in, with their labels."""
    return [
        (
            capfirst(plain_label(model, field.name)),
            f"{units.shown(field.name, value)} {units.label(field.name)}"
            if quantity_of(field.name)
            else display_value(field, value, {}),
        )
        for field in model.content_fields()
        if field.name not in _SAID_ELSEWHERE
        and (value := row.get(field.name)) not in (None, "")
        and not (field.has_default() and value == field.default)
    ]
