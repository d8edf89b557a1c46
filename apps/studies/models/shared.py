"""Rows that many of a worksheet's rows list."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.database import chunks
from apps.core.models import POSITIVE, Plant, RowListField
from apps.studies.models.base import Fault, Home, StudyRow
from apps.studies.models.study import Study


class Safeguard(StudyRow):
    stored_as = "hazop.safeguard"

    class Kind(models.TextChoices):
        CONTROL = "control", "Control loop"
        ALARM = "alarm"
        TRIP = "trip"
        RELIEF = "relief"
        MECHANICAL = "mechanical"
        PASSIVE = "passive"
        PROCEDURE = "procedure"
        MITIGATION = "mitigation"
        OTHER = "other"

    study = models.ForeignKey(Study, models.CASCADE, related_name="safeguards")
    text = models.TextField()
    kind = models.CharField(max_length=10, choices=Kind, blank=True)
    items = RowListField("tags", to="plants.Item")

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.text

    def get_absolute_url(self) -> str:
        return f"{self.study.url_of('hazop:rows')}?safeguard={self.pk}"


class Recommendation(StudyRow):
    stored_as = "hazop.recommendation"

    class State(models.TextChoices):
        OPEN = "open"
        ACCEPTED = "accepted"
        REJECTED = "rejected"
        DONE = "done"
        VERIFIED = "verified"

    OUTSTANDING = (State.OPEN, State.ACCEPTED)

    study = models.ForeignKey(Study, models.CASCADE, related_name="recommendations")
    number = models.PositiveIntegerField(
        blank=True, validators=POSITIVE, help_text="Never changes and is never used again. If left out, the next one."
    )
    reference = models.CharField(
        max_length=100, blank=True, help_text="Its number elsewhere, such as in the imported file or an action tracker."
    )
    text = models.TextField()
    owner = models.CharField(max_length=200, blank=True)
    due = models.DateField(null=True, blank=True)
    state = models.CharField(max_length=8, choices=State, default=State.OPEN)
    reason = models.TextField(blank=True, help_text="Why it was rejected, or how it was closed.")

    class Meta:
        ordering = ["study_id", "number"]
        constraints = [models.UniqueConstraint(name="one_recommendation_a_number", fields=["study", "number"])]

    def __str__(self) -> str:
        return f"R{self.number} {self.text}"

    def get_absolute_url(self) -> str:
        return reverse("studies:recommendation", args=[self.plant.code, self.pk])

    def is_overdue(self, today: date) -> bool:
        return self.state in self.OUTSTANDING and self.due is not None and self.due < today

    @classmethod
    def before_create(cls, plant: Plant, rows: Sequence[Self]) -> None:
        stored = cls.all_objects.filter(study__in={row.study_id for row in rows}).order_by().values_list("study_id")
        last = {str(study): highest for study, highest in stored.annotate(models.Max("number"))}
        for row in sorted(rows, key=lambda each: each.number is None):
            highest = last.get(str(row.study_id), 0)
            if row.number is None:
                row.number = highest + 1
            last[str(row.study_id)] = max(highest, row.number)

    def clean(self) -> None:
        if self.state == self.State.REJECTED and not self.reason.strip():
            raise ValidationError({"reason": "Say why it is rejected."})

    @classmethod
    def faults_in_study(cls, rows: Sequence[Self], homes: Sequence[Home]) -> Iterator[Fault]:
        new = [(index, row) for index, row in enumerate(rows) if not row._before]
        stored = cls.all_objects.filter(study__in={home.study_id for home in homes})
        taken = Counter((row.study_id, row.number) for _, row in new)
        for chunk in chunks({row.number for _, row in new}):
            taken.update(stored.filter(number__in=chunk).values_list("study_id", "number"))
        for index, row in new:
            if taken[row.study_id, row.number] > 1:
                yield index, "number", f"The study has, or has had, a recommendation {row.number}."
