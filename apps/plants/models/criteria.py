from collections.abc import Sequence
from functools import cached_property
from typing import Self

import pydantic
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.models import Plant, Row
from safetycalc.base import errors_by_field, to_json
from safetycalc.risk import RiskCriteria


class Criteria(Row):
    """One version of a plant's risk criteria. It never changes, so a study keeps what it was ranked with."""

    name = models.CharField(max_length=200)
    version = models.PositiveIntegerField(default=0, editable=False)
    definition = models.JSONField(help_text="The fields of `safetycalc.risk.RiskCriteria`.")

    class Meta:
        verbose_name = verbose_name_plural = "risk criteria"
        ordering = ["-version"]

    def __str__(self) -> str:
        # Version 0 came with an imported study, and is never the plant's current one.
        return f"{self.name}, version {self.version}" if self.version else f"{self.name}, imported"

    def get_absolute_url(self) -> str:
        return reverse("plants:criteria_version", args=[self.plant.code, self.pk])

    @cached_property
    def risk(self) -> RiskCriteria:
        return RiskCriteria.model_validate(self.definition)

    @classmethod
    def before_create(cls, plant: Plant, rows: Sequence[Self]) -> None:
        last = cls.all_objects.filter(plant=plant).aggregate(last=models.Max("version"))["last"] or 0
        for version, row in enumerate(rows, last + 1):
            row.version = version

    def clean(self) -> None:
        try:
            self.definition = to_json(self.risk)
        except pydantic.ValidationError as error:
            raise ValidationError({f"definition.{path}": why for path, why in errors_by_field(error).items()}) from None
