"""A function's design: subsystems in series, each a vote over channels."""

from collections.abc import Sequence
from typing import Any, Self

from django.db import models

from apps.core.models import NON_NEGATIVE, POSITIVE, PROBABILITY, Plant, Row
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.sis.data import ROLES
from safetycalc.sif.inputs import VOTES, FailureModel

MODEL_FIELDS = tuple(FailureModel.model_fields)


def _number(
    label: str, validators: Sequence[Any], help_text: str = ""
) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=validators, help_text=help_text)


def _append(rows: Sequence[Any], parent: str) -> None:
    """Give the rows that have no position one after their parent's last."""
    if not (unplaced := [row for row in rows if row.position is None]):
        return
    siblings = type(rows[0]).objects.filter(plant=rows[0].plant_id).order_by().values_list(parent)
    last = dict(siblings.annotate(models.Max("position")))
    for row in unplaced:
        key = type(row)._meta.get_field(parent).to_python(getattr(row, f"{parent}_id"))
        row.position = last[key] = (last.get(key) or 0) + 1


class Subsystem(Row):
    """A number that is missing here makes its function incomplete, unless its help says what stands in for it."""

    function = models.ForeignKey(SafetyFunction, models.CASCADE, related_name="subsystems")
    role = models.CharField(max_length=13, choices=DeviceModel.Role)
    name = models.CharField(max_length=100, blank=True, help_text="If left empty, it is named after its role.")
    position = models.FloatField(null=True, blank=True)
    vote = models.CharField(max_length=4, choices=[(vote, vote) for vote in VOTES], default="1oo1")
    test_interval_h = _number("proof-test interval, h", POSITIVE)
    beta = _number("common cause β", PROBABILITY, "Needed with more than one channel.")
    beta_d = _number("common cause βD", PROBABILITY, "For detected failures. Needed when the vote tolerates a fault.")
    common_cause = models.CharField(
        "common-cause model", max_length=8, choices=[("beta", "β factor"), ("pds-2006", "PDS (2006)")], default="beta"
    )
    mttr_h = models.FloatField("MTTR, h", default=8.0, validators=NON_NEGATIVE)
    mrt_h = _number("MRT, h", NON_NEGATIVE, "Repair after a test. If left empty, the MTTR.")
    proof_test_coverage = models.FloatField("proof-test coverage", default=1.0, validators=PROBABILITY)
    mission_h = _number("mission time, h", POSITIVE, "Until it is renewed. Needed when proof tests are imperfect.")
    partial_test_coverage = models.FloatField("partial-test coverage", default=0.0, validators=PROBABILITY)
    partial_test_interval_h = _number("partial-test interval, h", POSITIVE)
    trip_point = models.CharField(max_length=200, blank=True, help_text="For a final element, what it does.")
    commissioned = models.DateField(null=True, blank=True, help_text="If left empty, the function's date.")

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return f"{self.name or ROLES.get(self.role, 'Subsystem')} ({self.vote})"

    @classmethod
    def before_create(cls, plant: Plant, rows: Sequence[Self]) -> None:
        _append(rows, "function")


class Channel(Row):
    subsystem = models.ForeignKey(Subsystem, models.CASCADE, related_name="channels")
    position = models.FloatField(null=True, blank=True)
    item = models.ForeignKey(Item, models.PROTECT, null=True, blank=True, related_name="channels", verbose_name="tag")
    device = models.ForeignKey(
        DeviceModel,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="channels",
        help_text="If left empty, the tag's device model.",
    )

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return f"{self.position or 0:g} of {self.subsystem.function}"

    @classmethod
    def before_create(cls, plant: Plant, rows: Sequence[Self]) -> None:
        _append(rows, "subsystem")
