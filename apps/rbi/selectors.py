"""Reading a plant's equipment and records, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from functools import cache, lru_cache
from typing import Any
from uuid import UUID

from django.db.models import Count, DateField, F, Max, Min, QuerySet, Sum, TextField
from django.db.models.functions import Cast

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.core.models.rows import plain
from apps.core.numbers import format_number
from apps.plants.models import Turnaround
from apps.rbi.evaluation import Evaluation, Outcome, by_equipment
from apps.rbi.grading import suggested_grade
from apps.rbi.models import (
    Assessment,
    DamageEntry,
    Equipment,
    Inspection,
    InventoryGroup,
    Part,
    Policy,
    ReplacementTable,
    Technique,
    ThicknessReading,
)
from apps.rbi.register import Record, Register, techniques_of
from safetycalc.rbi import techniques
from safetycalc.rbi.readings import Reading


def load(plant: Plant, **equipment_filter: Any) -> Register:
    """The register of the equipment that the filter selects, such as `item__node__in=…`; by default, all."""
    equipment = Equipment.objects.filter(plant=plant, **equipment_filter)

    def of_equipment(model: Any, path: str = "equipment") -> QuerySet[Any]:
        rows = model.objects.filter(plant=plant)
        return rows.filter(**{f"{path}__in": equipment.values("pk")}) if equipment_filter else rows

    with consistent_read():
        readings = of_equipment(ThicknessReading, "part__equipment")
        policy = next(iter(_records(Policy.objects.filter(plant=plant))), None)
        fitted = policy and policy["fit_to_turnarounds"]
        return Register(
            policy=policy,
            techniques=_records(Technique.objects.filter(plant=plant)),
            turnarounds=_records(Turnaround.objects.filter(plant=plant)) if fitted else [],
            tables=_records(ReplacementTable.objects.filter(plant=plant)),
            equipment=_equipment(plant, equipment),
            parts=_records(of_equipment(Part)),
            entries=_records(of_equipment(DamageEntry)),
            inspections=_records(of_equipment(Inspection)),
            readings=_readings(readings.filter(set_aside="")),
            set_aside=_records(readings.exclude(set_aside="")),
            reentered=_reentered(readings.filter(set_aside="", location="")),
        )


def readings_of_deleted_parts(plant: Plant) -> dict[str, list[Reading]]:
    """Those that were in use when their part, or its equipment, was deleted."""
    parts = Part.all_objects.filter(plant=plant, deleted_at__isnull=False).values("pk")
    return _readings(
        ThicknessReading.all_objects.filter(part__in=parts, deleted_with=F("part__deleted_with"), set_aside="")
    )


def evaluate(plant: Plant, on: date | None = None, **equipment_filter: Any) -> Evaluation:
    return Evaluation(load(plant, **equipment_filter), on or plant.today())


def plant_outcome(plant: Plant) -> Outcome:
    """The whole plant today, for a plant that was just fetched. Do not change what it returns."""
    return remembered_outcome(plant, plant.audit_hash, plant.today())


@lru_cache(maxsize=2)
def remembered_outcome(plant: Plant, audit_hash: str, today: date) -> Outcome:
    """Every write changes the audit hash, so filtering a large plant's list is quick and never stale."""
    return evaluate(plant, today).outcome


def evaluate_assessment(assessment: Assessment) -> Evaluation:
    scope = {"item__node__in": assessment.nodes} if assessment.nodes else {}
    return evaluate(assessment.plant, assessment.as_of, **scope)


def failure_probabilities(plant: Plant, item_ids: Collection[Any]) -> dict[Any, tuple[float, str]]:
    """Each item's highest PoF a year today, with its source. An item with any part not fully assessed has none."""
    if not item_ids:
        return {}
    evaluation = evaluate(plant, item__in=list(item_ids))
    asked = {str(item_id): item_id for item_id in item_ids}
    items = {row["id"]: asked[row["item"]] for row in evaluation.register.equipment}
    found = {}
    for equipment_id, parts in by_equipment(evaluation.results).items():
        if all(part["status"] == "complete" for part in parts):
            worst = max(parts, key=lambda part: part["pof_per_year"])
            factor = format_number(worst["damage_factor"])
            source = f"Risk-based inspection of {worst['tag']}: {worst['name']}, damage factor {factor}"
            found[items[equipment_id]] = (worst["pof_per_year"], source)
    return found


def techniques_in(plant: Plant) -> list[techniques.Technique]:
    return techniques_of(_records(Technique.objects.filter(plant=plant)))


def suggested_grades(plant: Plant, inspections: Sequence[Record]) -> list[str | None]:
    """For inspections as `content` gives them. One that covers a part with local thinning is graded for that."""
    if not any(row["technique"] for row in inspections):
        return [None] * len(inspections)
    table, pitted = techniques_in(plant), Part.objects.filter(plant=plant, local_thinning=True)
    local = {str(pk) for pair in pitted.values_list("pk", "equipment_id") for pk in pair}
    return [
        suggested_grade(table, row, str(row["part"] or row["equipment"]) in local) or suggested_grade(table, row, False)
        for row in inspections
    ]


def _records(rows: QuerySet[Any], **related: Any) -> list[Record]:
    """What `as_json` gives, without making a model of each row."""
    fields = rows.model.content_fields()
    records = list(rows.values("id", *(field.name for field in fields), **related))
    not_json = ["id", *related, *(field.name for field in fields if field.is_relation or isinstance(field, DateField))]
    for record in records:
        for name in not_json:
            record[name] = plain(record[name])
    return records


def _equipment(plant: Plant, equipment: QuerySet[Equipment]) -> list[Record]:
    members = Equipment.objects.filter(plant=plant).exclude(inventory_group=None).order_by().values("inventory_group")
    totals = members.annotate(mass=Sum("component_kg"), lacking=Count("pk") - Count("component_kg"))
    summed = {total["inventory_group"]: None if total["lacking"] else total["mass"] for total in totals}
    groups = {str(group.pk): group for group in InventoryGroup.objects.filter(plant=plant)}
    rows = _records(
        equipment,
        tag=F("item__tag"),
        description=F("item__description"),
        node_id=F("item__node"),
        node=F("item__node__name"),
    )
    for row in rows:
        group = groups.get(row["inventory_group"])
        row["inventory_name"] = group.name if group else ""
        row["inventory_kg"] = (group.mass_kg or summed[group.pk]) if group else row["component_kg"]
    return rows


def _reentered(rows: QuerySet[ThicknessReading]) -> dict[str, list[date]]:
    """One survey has many readings with no location, so only their arrival tells a correction from a further one."""
    days = (
        rows.order_by("taken_on")
        .values_list("part_id", "taken_on")
        .annotate(writes=Count("created_at", distinct=True), thinnest=Min("thickness_mm"), thickest=Max("thickness_mm"))
        .filter(writes__gt=1, thickest__gt=F("thinnest"))
    )
    by_part = defaultdict(list)
    for part_id, taken_on, *_ in days:
        by_part[str(part_id)].append(taken_on)
    return dict(by_part)


def _readings(rows: QuerySet[ThicknessReading]) -> dict[str, list[Reading]]:
    """Ids and dates come as text, and each is parsed once: parsing them for every row took most of the time."""
    by_part: defaultdict[str, list[Reading]] = defaultdict(list)
    day = cache(date.fromisoformat)
    columns = (Cast("part_id", TextField()), Cast("taken_on", TextField()), "thickness_mm", "location")
    for part_id, taken_on, thickness, location in rows.order_by().values_list(*columns).iterator():
        by_part[part_id].append(Reading(day(taken_on), thickness, location))
    return {str(UUID(part_id)): sorted(readings) for part_id, readings in sorted(by_part.items())}
