"""The chapters of an assessment's report, from its snapshot alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.text import capfirst

from apps.core.display import display_value
from apps.core.snapshots import Part, Snapshot
from apps.rbi import models, summary
from apps.rbi.charts import risk_chart, wall_chart
from apps.rbi.display import LEVEL_COLOURS, Units, title_of
from apps.rbi.exports import by_date
from apps.rbi.forms import plain_label
from apps.rbi.frozen import SECTION, history_of, outcome_of
from apps.rbi.register import Record
from apps.rbi.units import quantity_of
from apps.rbi.working import chapters_of
from safetycalc.rbi.screening import CONDITIONS, MECHANISMS

_SAID_ELSEWHERE = ("item", "equipment", "key", "name", "inventory_group", "conditions")


def parts(snapshot: Snapshot) -> Iterator[Part]:
    section, outcome = snapshot[SECTION], outcome_of(snapshot)
    units, results = Units(section["assessment"]["units"]), outcome.results
    shared = {"section": section, "outcome": outcome, "units": units, "colours": LEVEL_COLOURS}

    def chapter(title: str, page: str, name: str, rows: Sequence[Any], size: int, wide: bool = False) -> Iterator[Part]:
        for start in range(0, len(rows), size):
            context = {**shared, name: rows[start : start + size]}
            yield Part("" if start else title, f"rbi/report/{page}.html", context, landscape=wide)

    overview = {
        "counts": summary.counts(results, outcome.on),
        "matrix": summary.matrix(results, outcome.criteria),
        "chart": risk_chart(results, outcome.on, outcome.criteria.target_m2_per_year, units, height=200),
    }
    yield Part("Summary", "rbi/report/summary.html", shared | overview)
    yield from chapter("Inspection plan", "plan", "results", by_date(results), 100, wide=True)
    yield from chapter("Parts by risk", "ranked", "results", results, 100, wide=True)
    yield Part("Basis and method", "rbi/report/basis.html", shared)
    yield from chapter("Equipment data", "equipment", "listed", list(_equipment(section, units)), 10)
    by_id = {result["id"]: result for result in results}
    worked = [
        {
            "title": title_of(by_id[key]),
            "chart": wall_chart(history_of(each), by_id[key], outcome.on, units, height=220) if each["trends"] else "",
            "chapters": chapters_of(each["steps"]),
        }
        for key, each in section["worked"].items()
    ]
    yield from chapter("Working of the governing parts", "working", "worked", worked, 1)


def _equipment(section: Record, units: Units) -> Iterator[Record]:
    register = section["register"]
    part_of = {part["id"]: part for part in register["parts"]}
    results = {result["id"]: result for result in section["results"]}
    owned: defaultdict[str, defaultdict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for part in register["parts"]:
        remarks = [
            caution["message"]
            for caution in section["cautions"].get(part["id"], ())
            if caution["code"] != "stands-alone"
        ]
        line = {"result": results[part["id"]], "facts": _facts(models.Part, part, units), "remarks": remarks}
        owned[part["equipment"]]["parts"].append(line)
    for kind in ("entries", "inspections", "set_aside"):
        for row in register[kind]:
            part = part_of.get(row["part"])
            line = row | {"where": part["name"] if part else "All"}
            line["what"] = MECHANISMS[row["mechanism"]].name if "mechanism" in row else ""
            owned[(part or row)["equipment"]][kind].append(line)
    for row in register["equipment"]:
        facts = _facts(models.Equipment, row, units)
        facts.append(
            ("Inventory", f"{units.text('_kg', row['inventory_kg'])}, {row['inventory_name'] or 'its own alone'}")
        )
        facts.append(("Service conditions", "; ".join(CONDITIONS[key] for key in row["conditions"]) or "none"))
        yield {"row": row, "facts": facts, **owned[row["id"]]}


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
