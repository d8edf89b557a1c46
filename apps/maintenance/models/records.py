from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.core.database import chunks
from apps.core.models import Plant, Row
from apps.maintenance.moments import in_zone, parse_moment, stored_moment, written
from apps.maintenance.rules import date_faults, is_only_planned, latest_moment
from safetycalc.tags import normalise


class Kind(models.TextChoices):
    FAILURE = "failure"
    PREVENTIVE = "preventive"
    CALIBRATION = "calibration"
    PROOF_TEST = "proof_test", "Proof test"
    PARTIAL_TEST = "partial_test", "Partial test"
    BYPASS = "bypass"
    DEMAND = "demand"
    SPURIOUS_TRIP = "spurious_trip", "Spurious trip"
    UNCLASSIFIED = "unclassified"


class FailureMode(models.TextChoices):
    DANGEROUS_UNDETECTED = "dangerous_undetected", "Dangerous, undetected"
    DANGEROUS_DETECTED = "dangerous_detected", "Dangerous, detected"
    SAFE = "safe"


class Outcome(models.TextChoices):
    PASS = "pass"
    FAIL = "fail"


# The kinds that put an item to the test. To fail one is a dangerous undetected failure.
TRIALS = ("proof_test", "partial_test", "demand")
# What an engineer can settle, so that no resend changes it.
DECIDABLE = ("kind", "failure_mode", "result", "item")


class MomentField(models.CharField):
    """A day, or a time on the plant's clock with its offset, as ISO 8601 text.

    A timestamp column would turn "that day" into midnight, and move it to another day with the plant's time zone.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{**options, "max_length": 40})

    def to_python(self, value: Any) -> str | None:
        try:
            return None if value in (None, "") else parse_moment(value).isoformat()
        except ValueError as error:
            raise ValidationError(str(error)) from None

    def get_prep_value(self, value: Any) -> Any:
        return value.isoformat() if isinstance(value, date | datetime) else value


class MaintenanceRecord(Row):
    """One line of a work order. Deleting it withdraws it: it keeps its identity, so a resend cannot bring it back."""

    external_id = models.CharField(
        "work order", max_length=200, blank=True, help_text="If left empty, an id is made up."
    )
    source = models.CharField("sending system", max_length=100, blank=True)
    line = models.CharField(max_length=100, blank=True, help_text="For an order that covers several tags.")
    tag = models.CharField(max_length=80)
    tag_key = models.CharField(max_length=240, editable=False)
    item = models.ForeignKey("plants.Item", models.SET_NULL, null=True, blank=True, related_name="+")
    started = MomentField(help_text="2019-05-02, or 2019-05-02 14:30 on the plant's clock.")
    finished = MomentField(null=True, blank=True, help_text="Leave it empty while the work is open.")
    kind = models.CharField(max_length=13, choices=Kind, default=Kind.UNCLASSIFIED)
    code = models.CharField("work-order code", max_length=100, blank=True)
    kind_from_code = models.BooleanField(default=False, editable=False)
    failure_mode = models.CharField(max_length=20, choices=FailureMode, blank=True)
    result = models.CharField(max_length=4, choices=Outcome, blank=True, help_text="Of a test or a demand.")
    cost = models.FloatField(null=True, blank=True)
    note = models.TextField(blank=True)
    modified = MomentField("changed in the sending system", null=True, blank=True)
    # Those of DECIDABLE that an engineer has set, with spaces between.
    decided = models.CharField(max_length=40, blank=True, editable=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plant", "external_id", "source", "line"], name="record_identity"),
        ]
        indexes = [
            # Holds every column that the ranking reads, so that it never visits the table.
            models.Index(fields=["plant", "deleted_at", "kind", "item", "started", "result"], name="record_counts"),
            models.Index(
                fields=["plant", "deleted_at", "finished", "started"],
                condition=models.Q(finished=None),
                name="record_open",
            ),
            models.Index(fields=["plant", "started"], name="record_order"),
            models.Index(
                fields=["plant", "deleted_at", "item", "tag_key"],
                condition=models.Q(item=None),
                name="record_unmatched",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.external_id}: {self.tag}"

    def get_absolute_url(self) -> str:
        return reverse("maintenance:record", args=[self.plant.code, self.pk])

    @property
    def started_text(self) -> str:
        return written(stored_moment(self.started))

    @property
    def finished_text(self) -> str:
        return written(stored_moment(self.finished)) if self.finished else ""

    def derive(self, before: dict[str, Any] | None) -> None:
        self.tag_key = normalise(self.tag)
        self.external_id = self.external_id or f"entered-{self.pk.hex[-10:]}"
        for name in ("started", "finished"):
            if (text := getattr(self, name)) and text != (before or {}).get(name):
                setattr(self, name, in_zone(parse_moment(text), self.plant.zone).isoformat())

    def clean(self) -> None:
        latest = latest_moment(timezone.now()).astimezone(self.plant.zone)
        faults = dict(date_faults(self.started, self.finished, self.kind, self.result, latest))
        if is_only_planned(self.finished, self.kind, latest):
            faults.setdefault("finished", "This is in the future. Leave it empty until the work is done.")
        if not self.tag_key:
            faults["tag"] = "A tag needs a letter or a digit."
        if faults:
            raise ValidationError(faults)

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        """Withdrawn records keep their identity, so they are searched too."""
        holders: dict[tuple[str, ...], object] = {}
        for orders in chunks({row.external_id for row in rows}):
            twins = cls.all_objects.filter(plant=plant, external_id__in=orders)
            holders |= {tuple(key): pk for pk, *key in twins.values_list("pk", "external_id", "source", "line")}
        return {
            f"{index}.external_id": ["A record has this id already, though it may be withdrawn. Correct that one."]
            for index, row in enumerate(rows)
            if holders.setdefault((row.external_id, row.source, row.line), row.pk) != row.pk
        }
