"""What is measured, inspected and judged of a part."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Self
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models

from apps.core.database import chunks
from apps.core.models import Plant, Row
from apps.rbi import units
from apps.rbi.models.equipment import THICKEST_MM, Equipment, Part
from apps.rbi.models.fields import PLAUSIBLE_DAY, future_dates, measure
from apps.rbi.models.techniques import SIDES
from safetycalc.rbi.readings import out_of_scale
from safetycalc.rbi.screening import MECHANISMS


class ThicknessReading(Row):
    part = models.ForeignKey(Part, models.CASCADE, related_name="readings")
    taken_on = models.DateField("date", validators=PLAUSIBLE_DAY)
    location = models.CharField(max_length=120, blank=True)
    thickness_mm = measure("thickness", 0.001, THICKEST_MM, units.LENGTH, null=False, blank=False)
    confirmed = models.BooleanField(default=False, help_text="It is right, though far from the part's other readings.")
    set_aside = models.CharField(
        "set aside because", max_length=500, blank=True, help_text="A reading with a reason here is kept and not used."
    )
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["-taken_on", "location", "id"]

    def __str__(self) -> str:
        return f"Reading of {self.taken_on} {self.location}".strip()

    def derive(self, before: dict[str, Any] | None) -> None:
        self.location, self.set_aside = " ".join(self.location.split()), self.set_aside.strip()

    @classmethod
    def known_walls(cls, part_ids: Iterable[UUID], without: Iterable[UUID] = ()) -> defaultdict[UUID, list[float]]:
        """Each part's nominal wall and readings in use, which a new reading is compared with."""
        known: defaultdict[UUID, list[float]] = defaultdict(list)
        skipped = set(without)
        for chunk in chunks(list(set(part_ids))):
            for part_id, nominal in Part.objects.filter(pk__in=chunk).values_list("pk", "nominal_mm"):
                known[part_id] += [nominal] if nominal else []
            readings = cls.objects.filter(part__in=chunk, set_aside="").order_by()
            for pk, part_id, thickness in readings.values_list("pk", "part_id", "thickness_mm"):
                if pk not in skipped:
                    known[part_id].append(thickness)
        return known

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        errors, new = future_dates(plant, rows, "taken_on"), defaultdict(list)
        for index, row in enumerate(rows):
            if not row.set_aside:
                new[row.part_id].append(index)
        known = cls.known_walls(new, without=(row.pk for row in rows))
        for part_id, indexes in new.items():
            for at, usual in out_of_scale([rows[index].thickness_mm for index in indexes], known[part_id]).items():
                if not rows[indexes[at]].confirmed:
                    question = doubt_about(rows[indexes[at]].thickness_mm, usual)
                    errors[f"{indexes[at]}.thickness_mm"] = [f"{question} If it is, mark the reading as confirmed."]
        return errors


def doubt_about(thickness_mm: float, usual_mm: float) -> str:
    size = f"{thickness_mm / usual_mm:.0f} times" if thickness_mm > usual_mm else f"1/{usual_mm / thickness_mm:.0f} of"
    return f"{thickness_mm:.6g} mm is {size} the part's usual {usual_mm:.6g} mm. Is its unit and decimal point right?"


class OfEquipment(Row):
    """A record of one part or, with no part, of all the equipment's parts."""

    equipment = models.ForeignKey(Equipment, models.CASCADE, related_name="+")
    part = models.ForeignKey(
        Part, models.CASCADE, null=True, blank=True, related_name="+", help_text="If left empty, every part."
    )

    class Meta:
        abstract = True

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        owners: dict[UUID, UUID] = {}
        for chunk in chunks([row.part_id for row in rows if row.part_id]):
            owners.update(Part.all_objects.filter(pk__in=chunk).values_list("pk", "equipment_id"))
        strays = (index for index, row in enumerate(rows) if row.part_id and owners[row.part_id] != row.equipment_id)
        return {f"{index}.part": ["This is a part of other equipment."] for index in strays}


class Inspection(OfEquipment):
    GRADES = {"A": "A: 80–100 %", "B": "B: 60–80 %", "C": "C: 40–60 %", "D": "D: 20–40 %", "E": "E: no credit"}
    MECHANISMS = {key: each.name for key, each in MECHANISMS.items() if each.model != "entered"}

    done_on = models.DateField("date", validators=PLAUSIBLE_DAY)
    mechanism = models.CharField("looked for", max_length=24, choices=MECHANISMS, default="thinning")
    technique = models.CharField(max_length=200, blank=True, help_text="A name from the table of techniques.")
    side = models.CharField("from", max_length=7, choices=SIDES, blank=True)
    coverage_percent = measure("coverage (%)", 0, 100)
    grade = models.CharField(
        max_length=1,
        choices=GRADES,
        blank=True,
        help_text="How surely it would have found the damage. If left empty, what the technique and coverage earn.",
    )
    notes = models.TextField("method and findings", blank=True)

    class Meta:
        ordering = ["-done_on", "id"]

    def __str__(self) -> str:
        return f"Grade {self.grade} inspection of {self.done_on}"

    def clean(self) -> None:
        if not self.grade:
            why = "Give the grade, or a coverage and a technique that the table has for this mechanism and side."
            raise ValidationError({"grade": why})

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        return super().check_rows(plant, rows) | future_dates(plant, rows, "done_on")


class DamageEntry(OfEquipment):
    """The engineer's figure for one mechanism. A part's own entry overrides that of its equipment."""

    MECHANISMS = {key: each.name for key, each in MECHANISMS.items() if each.model != "thinning"}
    SUSCEPTIBILITIES = {"none": "Not susceptible", "low": "Low", "medium": "Medium", "high": "High"}
    FIGURE_OF_MODEL = {"cracking": "susceptibility", "external": "corrosion_mm_per_year", "entered": "factor"}

    mechanism = models.CharField(max_length=24, choices=MECHANISMS)
    susceptibility = models.CharField(max_length=6, choices=SUSCEPTIBILITIES, blank=True, help_text="For cracking.")
    corrosion_mm_per_year = measure("corrosion rate", 0, 100, units.RATE, help_text="For corrosion from outside.")
    factor = measure("damage factor", 0, 1e6, help_text="For a mechanism that is not calculated.")
    source = models.CharField(max_length=500, help_text="The study, report or judgement that the figure rests on.")

    class Meta:
        verbose_name, verbose_name_plural = "damage mechanism entry", "damage mechanism entries"
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.MECHANISMS.get(self.mechanism, "")

    @classmethod
    def figure_of(cls, mechanism: str) -> str:
        return cls.FIGURE_OF_MODEL[MECHANISMS[mechanism].model]

    def clean(self) -> None:
        needed, errors = self.figure_of(self.mechanism), {}
        for field in self.FIGURE_OF_MODEL.values():
            if (getattr(self, field) in (None, "")) == (field == needed):
                errors[field] = f"{self} needs this." if field == needed else f"{self} does not use this."
        if not self.source.strip():
            errors["source"] = "This cannot be empty."
        if errors:
            raise ValidationError(errors)

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        # Not a constraint, since a database takes two empty parts as different.
        errors, own, taken = super().check_rows(plant, rows), {row.pk for row in rows}, set()
        for chunk in chunks(list({row.equipment_id for row in rows})):
            others = cls.objects.filter(equipment__in=chunk).values_list("pk", "equipment_id", "part_id", "mechanism")
            taken |= {other[1:] for other in others if other[0] not in own}
        for index, row in enumerate(rows):
            if (key := (row.equipment_id, row.part_id, row.mechanism)) in taken:
                errors[f"{index}.mechanism"] = ["This mechanism has an entry already."]
            taken.add(key)
        return errors
