"""What a replacement table lacks, and what it would change."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from apps.core.models import Plant
from apps.core.numbers import format_input
from apps.core.wording import first_few
from apps.rbi.display import Units, category_of, title_of
from apps.rbi.evaluation import Evaluation
from apps.rbi.models import Equipment, ReplacementTable
from apps.rbi.register import Record
from apps.rbi.selectors import load
from safetycalc.rbi.tables import COLUMNS, Tables, range_lacking, standard_tables, supplied_rows

# What is changed, in which respect, from what and to what.
Change = tuple[str, str, str, str]

# How many of a table's first columns name a row.
_NAMING = {"thinning": 1, "cracking": 1, "fluids": 1, "flammable": 5, "toxic": 3}
_FIGURES = {"damage_factor": "damage factor", "consequence_area_m2": "consequence area", "risk_m2_per_year": "risk"}


def shortfalls(plant: Plant | None, name: str, new: Tables) -> list[str]:
    """Why the table of this name in `new` cannot stand in for the plant's present one."""
    if name in ("thinning", "cracking"):
        return [lacking] if (lacking := range_lacking(new, name)) else []
    if plant is None:
        return []
    had = getattr(ReplacementTable.in_use(plant), name).keys() | getattr(standard_tables(), name).keys()
    dropped = had - getattr(new, name).keys()
    users: dict[str, list[str]] = {}
    for tag, fluid, toxic in Equipment.objects.filter(plant=plant).values_list("item__tag", "fluid", "toxic_fluid"):
        for each in dropped & ({fluid, toxic} if name == "toxic" else {fluid}):
            users.setdefault(each, []).append(tag)
    return [f"The {name} table would lack {fluid}, which is in {first_few(tags, 5)}." for fluid, tags in users.items()]


def changed_cells(plant: Plant, name: str, rows: list[Record]) -> Iterator[Change]:
    stored = ReplacementTable.objects.filter(plant=plant, name=name).first()
    old, new = _by_name(name, stored.rows if stored else supplied_rows(name)), _by_name(name, rows)
    for key in old | new:
        what = f"Row {key}"
        if key not in old or key not in new:
            yield what, "whole row", *(("absent", "added") if key in new else ("present", "removed"))
        else:
            yield from ((what, each, was, new[key][each]) for each, was in old[key].items() if was != new[key][each])


def changed_results(plant: Plant, name: str, rows: list[Record], units: Units) -> list[list[Change]]:
    """The changes of each part that has any today, the worst part first."""
    register, today = load(plant), plant.today()
    tables = [*(each for each in register.tables if each["name"] != name), {"name": name, "rows": rows, "source": ""}]
    after = {result["id"]: result for result in Evaluation(replace(register, tables=tables), today).results}

    def shown(result: Record) -> dict[str, str]:
        figures = {label: units.text(field, result[field]) for field, label in _FIGURES.items()}
        return {"category": category_of(result), **figures, "inspection due": result["due_on"] or ""}

    changed = []
    for result in Evaluation(register, today).results:
        was, now = shown(result), shown(after[result["id"]])
        changed.append([(title_of(result), label, was[label], now[label]) for label in was if was[label] != now[label]])
    return [changes for changes in changed if changes]


def _by_name(name: str, rows: Any) -> dict[str, dict[str, str]]:
    naming, figures = COLUMNS[name][: _NAMING[name]], COLUMNS[name][_NAMING[name] :]
    return {
        ", ".join(filter(None, (_cell(row.get(each), each != "fluid") for each in naming))): {
            each: _cell(row.get(each)) for each in figures
        }
        for row in rows
    }


def _cell(value: Any, any_case: bool = True) -> str:
    text = "" if value is None else str(value).strip()
    try:
        return format_input(float(text))
    except ValueError:
        return text.lower() if any_case else text
