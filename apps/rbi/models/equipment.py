"""Equipment and its parts. A figure may be missing; the part is then not assessed, and says what it needs."""

from collections.abc import Sequence
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.models import Plant, Row, WordListField, unique_alive
from apps.rbi import units
from apps.rbi.models.fields import PLAUSIBLE_DAY, future_dates, measure
from apps.rbi.models.policy import ReplacementTable
from apps.rbi.models.techniques import SIDES
from safetycalc.base import FieldError
from safetycalc.rbi.assessment import check_fluid, check_toxic
from safetycalc.rbi.screening import CONDITIONS, MATERIALS

THICKEST_MM = 1000


def _temperature(label: str, **options: Any) -> Any:
    return measure(label, -273, 1500, units.TEMPERATURE, **options)


class InventoryGroup(Row):
    """Equipment between the same isolation valves, which empties through a leak in any of it."""

    name = models.CharField(max_length=200)
    mass_kg = measure("mass of fluid", 0.001, 1e10, units.MASS, help_text="If left empty, the sum of its equipment.")

    class Meta:
        ordering = ["name"]
        constraints = [unique_alive("one_inventory_a_name", "plant", "name", message="A group has this name already.")]

    def __str__(self) -> str:
        return self.name


class Equipment(Row):
    COMPONENTS = {
        "vessel": "Vessel, exchanger, pump, or pipe over 6 in",
        "centrifugal_compressor": "Centrifugal compressor",
        "small_pipe": "Pipe up to 2 in",
        "medium_pipe": "Pipe over 2 and up to 6 in",
    }
    PIPE_CLASSES = {"1": "Class 1", "2": "Class 2", "3": "Class 3"}
    DETECTION = {"A": "A: instruments that see the loss", "B": "B: gas detectors", "C": "C: people"}
    ISOLATION = {"A": "A: automatic", "B": "B: from the control room", "C": "C: by hand"}
    MITIGATION = {"none": "None", "blowdown": "Blowdown", "deluge": "Deluge", "foam": "Foam", "monitors": "Monitors"}

    item = models.ForeignKey("plants.Item", models.PROTECT, verbose_name="tag", related_name="+")
    component = models.CharField(
        "kind", max_length=22, choices=COMPONENTS, blank=True, help_text="The method does not cover storage tanks."
    )
    diameter_mm = measure("inside diameter", 1, 30_000, units.LENGTH)
    in_service_on = models.DateField("in service since", null=True, blank=True, validators=PLAUSIBLE_DAY)
    pipe_class = models.CharField(
        "class of pipe", max_length=1, choices=PIPE_CLASSES, blank=True, help_text="After API 570. Only for pipe."
    )
    inspect_from = models.CharField(
        max_length=7, choices=SIDES, blank=True, help_text="If left empty, pipe from outside and the rest from inside."
    )
    design_pressure_kpa_g = measure("design pressure", 0.001, 1e6, units.GAUGE)

    material = models.CharField(max_length=20, choices=MATERIALS, blank=True)
    conditions = WordListField("service conditions", help_text=f"Any of: {', '.join(CONDITIONS)}.")
    ph = measure("water's pH", 0, 14)
    hydrogen_kpa_a = measure("hydrogen partial pressure", 0, 1e6, units.ABSOLUTE)
    minimum_design_c = _temperature("minimum design temperature", help_text="If unknown, brittle fracture applies.")
    lowest_c = _temperature("lowest temperature", help_text="In upsets, cycling or start-up.")
    highest_c = _temperature("highest temperature")

    fluid = models.CharField(max_length=80, blank=True, help_text="A name from the table of fluids, such as C1-C2.")
    phase = models.CharField("stored as", max_length=6, choices={"gas": "Gas", "liquid": "Liquid"}, blank=True)
    pressure_kpa_g = measure("operating pressure", 0.001, 1e6, units.GAUGE)
    temperature_c = _temperature("operating temperature")
    toxic_fluid = models.CharField("toxic substance", max_length=80, blank=True)
    toxic_fraction = measure("its mass fraction", 0, 1)
    component_kg = measure("mass of fluid in it", 0.001, 1e9, units.MASS)
    inventory_group = models.ForeignKey(
        InventoryGroup,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="equipment",
        help_text="With none, nothing feeds a leak but the equipment's own fluid.",
    )
    detection = models.CharField(max_length=1, choices=DETECTION, blank=True)
    isolation = models.CharField(max_length=1, choices=ISOLATION, blank=True)
    mitigation = models.CharField(max_length=8, choices=MITIGATION, default="none")
    notes = models.TextField(blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "equipment"
        ordering = ["item__key"]
        constraints = [
            unique_alive("one_equipment_a_tag", "plant", "item", message="This tag is in the equipment list already.")
        ]

    def __str__(self) -> str:
        return self.item.tag

    def get_absolute_url(self) -> str:
        return reverse("rbi:equipment", args=[self.plant.code, self.pk])

    def clean(self) -> None:
        if unknown := [condition for condition in self.conditions if condition not in CONDITIONS]:
            raise ValidationError({"conditions": f"“{unknown[0]}” is not one of: {', '.join(CONDITIONS)}."})
        if bool(self.toxic_fluid) != (self.toxic_fraction is not None):
            raise ValidationError({"toxic_fraction": "Give both the toxic substance and its fraction, or neither."})

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        errors, tables = future_dates(plant, rows, "in_service_on"), ReplacementTable.in_use(plant)
        for index, row in enumerate(rows):
            for field, check in (("fluid", check_fluid), ("toxic_fluid", check_toxic)):
                try:
                    if name := getattr(row, field):
                        check(name, tables)
                except FieldError as error:
                    errors[f"{index}.{field}"] = [str(error)]
        return errors


class Part(Row):
    SHAPES = {"shell": "Shell", "head": "Ellipsoidal head", "nozzle": "Nozzle", "pipe": "Pipe"}
    CONFIDENCES = {"low": "Low", "medium": "Medium", "high": "High"}

    equipment = models.ForeignKey(Equipment, models.CASCADE, related_name="parts")
    name = models.CharField(max_length=120)
    key = models.CharField(max_length=360, editable=False)
    shape = models.CharField(max_length=6, choices=SHAPES, blank=True)
    diameter_mm = measure(
        "diameter",
        1,
        30_000,
        units.LENGTH,
        help_text="Outside, for a nozzle or pipe. Inside, for a shell or head; if left empty, the equipment's.",
    )
    nominal_mm = measure(
        "nominal wall", 0.01, THICKEST_MM, units.LENGTH, help_text="As new. It gives a long-term rate."
    )
    allowance_mm = measure("corrosion allowance", 0, THICKEST_MM, units.LENGTH)
    allowable_stress_mpa = measure("allowable stress", 1, 2000, units.STRESS)
    yield_mpa = measure("yield strength", 1, 3000, units.STRESS, help_text="For the 2016 thinning factor.")
    tensile_mpa = measure("tensile strength", 1, 3000, units.STRESS, help_text="For the 2016 thinning factor.")
    joint_efficiency = measure("joint efficiency", 0.1, 1)
    head_factor = measure("head factor K", 0.5, 2, null=False, blank=False, default=1.0, help_text="1 for a 2:1 head.")
    required_mm = measure(
        "entered required thickness", 0.01, THICKEST_MM, units.LENGTH, help_text="If left empty, it is calculated."
    )
    required_source = models.CharField("source of an entered thickness", max_length=300, blank=True)
    corrosion_mm_per_year = measure(
        "entered corrosion rate", 0, 100, units.RATE, help_text="Used where the readings give no rate."
    )
    rate_confidence = models.CharField(
        "confidence in the rate",
        max_length=6,
        choices=CONFIDENCES,
        default="low",
        help_text="For the 2016 thinning factor.",
    )
    local_thinning = models.BooleanField(default=False, help_text="It pits or grooves, so more must be inspected.")
    replaced_on = models.DateField(
        null=True, blank=True, validators=PLAUSIBLE_DAY, help_text="Earlier readings and inspections no longer count."
    )
    injection_point = models.BooleanField(default=False)
    uninspected_dead_leg = models.BooleanField("dead leg with no inspection of its own", default=False)
    monitoring_factor = measure("on-line monitoring factor", 1, 100, null=False, blank=False, default=1.0)
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [
            unique_alive("one_part_a_name", "key", "equipment", message="It has this part already.", shown_at="name")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("rbi:part", args=[self.plant.code, self.pk])

    @staticmethod
    def key_of(name: str) -> str:
        """The form in which names are compared. Punctuation stays: “N1.1” and “N11” are different nozzles."""
        return "".join(name.casefold().replace("_", " ").split())

    def derive(self, before: dict[str, Any] | None) -> None:
        self.name = " ".join(self.name.split())
        self.key = self.key_of(self.name)

    def clean(self) -> None:
        if not self.key:
            raise ValidationError({"name": "This cannot be empty."})
        if self.yield_mpa and self.tensile_mpa and self.yield_mpa > self.tensile_mpa:
            raise ValidationError({"yield_mpa": "The yield strength cannot be above the tensile strength."})
        if self.required_mm is not None and not self.required_source.strip():
            raise ValidationError({"required_source": "Say where the entered required thickness comes from."})

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        return future_dates(plant, rows, "replaced_on")
