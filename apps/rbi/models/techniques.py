"""A plant's own ways to inspect."""

from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.models import Row, unique_alive
from apps.rbi.models.fields import measure
from apps.rbi.register import COVERAGE_FIELDS
from safetycalc.rbi.techniques import DAMAGES

SIDES = {"inside": "Inside", "outside": "Outside"}


def _least(grade: str, **options: Any) -> Any:
    return measure(f"least coverage for {grade} (%)", 0, 100, **options)


class Technique(Row):
    """A plant's rows for a mechanism and a side replace the supplied one. The plan takes the first that will do."""

    mechanism = models.CharField(max_length=24, choices=DAMAGES)
    side = models.CharField("from", max_length=7, choices=SIDES)
    name = models.CharField("technique", max_length=200)
    grade_a_percent = _least("A", help_text="Leave a grade empty if the technique cannot reach it.")
    grade_b_percent = _least("B")
    grade_c_percent = _least("C")
    grade_d_percent = _least("D", help_text="0 means any coverage.")
    coverage_of = models.CharField(max_length=120, default="the surface", help_text="Such as “the welds”.")

    class Meta:
        verbose_name = "inspection technique"
        ordering = ["created_at", "id"]
        constraints = [
            unique_alive(
                "one_technique_a_name", "plant", "mechanism", "side", "name", message="It is in the table already."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("rbi:techniques", args=[self.plant.code])

    def derive(self, before: dict[str, Any] | None) -> None:
        self.name = " ".join(self.name.split())

    def clean(self) -> None:
        given = [(name, least) for name in COVERAGE_FIELDS if (least := getattr(self, name)) is not None]
        if not given:
            raise ValidationError({COVERAGE_FIELDS[-1]: "Give the coverage for at least one grade."})
        for (_, better), (name, lower) in pairwise(given):
            if lower > better:
                raise ValidationError({name: "A lower grade cannot need more coverage than a higher one."})
