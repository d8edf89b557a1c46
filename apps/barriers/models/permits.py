from collections.abc import Sequence
from datetime import datetime
from typing import Self

from django.db import models
from django.urls import reverse

from apps.core.access import Actor
from apps.core.models import Plant, Row, RowListField, WordListField
from apps.core.models.rows import PROBABILITY
from apps.core.roles import Need
from apps.core.wording import first_few


class Permit(Row):
    """Leave to take tags or whole barriers out of service. What it covers never changes; its end may be extended."""

    class State(models.TextChoices):
        REQUESTED = "requested"
        APPROVED = "approved"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"
        RETURNED = "returned", "Returned to service"

    class MeasureKind(models.TextChoices):
        PERSON = "person", "A person standing by"
        EQUIPMENT = "equipment", "Temporary equipment"

    number = models.PositiveIntegerField(default=0, editable=False)
    state = models.CharField(max_length=9, choices=State, default=State.REQUESTED)
    # Names are kept as they were asked for, since a tag can be renamed and a barrier can leave its study.
    items = RowListField(to="plants.Item", protect=False)
    tags = WordListField()
    barriers = WordListField(help_text="The ids of barriers that are bypassed whole.")
    barrier_names = models.JSONField(default=list, blank=True)
    # The tags of those barriers. They go on serving any other barrier, but a record of their bypass is permitted.
    barrier_items = RowListField(to="plants.Item", protect=False)
    starts_at = models.DateTimeField("from")
    ends_at = models.DateTimeField("to", help_text="With every extension that was approved.")
    reason = models.TextField()
    people_present = models.BooleanField(default=False)
    measure = models.TextField("temporary measure", blank=True)
    measure_kind = models.CharField(max_length=9, choices=MeasureKind, blank=True)
    measure_pfd = models.FloatField("PFD of the measure", null=True, blank=True, validators=PROBABILITY)
    measure_for = models.CharField(max_length=100, blank=True, help_text="The id of the barrier that it stands in for.")
    requested_by = models.CharField(max_length=200)
    in_force_from = models.DateTimeField(
        null=True, blank=True, help_text="Its start, or its approval if that is later."
    )
    returned_at = models.DateTimeField(null=True, blank=True)
    closed_by = models.CharField(max_length=200, blank=True, help_text="Who returned it to service, or withdrew it.")
    closing_note = models.TextField(blank=True)

    class Meta:
        verbose_name = "bypass permit"
        ordering = ["-number"]

    def __str__(self) -> str:
        return f"Permit {self.number}: {first_few(self.names, 4)}"

    def get_absolute_url(self) -> str:
        return reverse("barriers:permit", args=[self.plant.code, self.pk])

    @classmethod
    def before_create(cls, plant: Plant, rows: Sequence[Self]) -> None:
        last = cls.all_objects.filter(plant=plant).aggregate(last=models.Max("number"))["last"] or 0
        for number, row in enumerate(rows, last + 1):
            row.number = number

    @property
    def names(self) -> list[str]:
        return [*self.barrier_names, *self.tags]

    @property
    def covered_items(self) -> list[str]:
        return list(dict.fromkeys([*self.items, *self.barrier_items]))

    def lets_attach(self, actor: Actor) -> bool:
        return actor.can(Need.BYPASS, self.plant)

    def has_begun(self, now: datetime) -> bool:
        return self.in_force_from is not None and self.in_force_from <= now

    def is_overrun(self, now: datetime) -> bool:
        return self.state == self.State.APPROVED and self.ends_at < now


class PermitTerm(Row):
    """A permit's request, or that for an extension, and the decision on it."""

    class State(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"

    permit = models.ForeignKey(Permit, models.CASCADE, related_name="terms")
    is_extension = models.BooleanField(default=False)
    ends_at = models.DateTimeField("to")
    reason = models.TextField()
    asked_by = models.CharField(max_length=200)
    asker_identity = models.CharField(max_length=50)
    state = models.CharField(max_length=9, choices=State, default=State.WAITING)
    decided_by = models.CharField(max_length=200, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    note = models.TextField(blank=True)
    advice = models.JSONField(null=True, blank=True, help_text="As it stood at the decision.")
    against_advice = models.BooleanField(default=False)
    mailed_to = models.JSONField(default=list, blank=True, editable=False)

    unaudited = ("mailed_to",)

    class Meta:
        verbose_name = "term of a permit"
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"{'Extension' if self.is_extension else 'Request'} by {self.asked_by}"
