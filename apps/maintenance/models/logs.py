"""Instruments' logs, and how each is charted."""

import zlib
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from apps.core.models import Row
from apps.core.models.rows import unique_alive
from apps.maintenance.logs.readings import Log
from safetycalc.tags import normalise


class LogSeries(Row):
    """One column of a log sheet."""

    class Grouping(models.TextChoices):
        DAY = "day"
        SHIFT = "shift"
        COUNT = "count", "Fixed count"

    tag = models.CharField(max_length=80)
    tag_key = models.CharField(max_length=240, editable=False)
    item = models.ForeignKey("plants.Item", models.SET_NULL, null=True, blank=True, related_name="+")
    parameter = models.CharField(max_length=60, blank=True, help_text="What it measures, such as temperature.")
    unit = models.CharField(max_length=30, blank=True)
    grouping = models.CharField("group by", max_length=5, choices=Grouping, default=Grouping.DAY)
    day_starts_h = models.PositiveSmallIntegerField(
        "day or first shift starts at (h)", default=0, validators=[MaxValueValidator(23)]
    )
    shift_h = models.PositiveSmallIntegerField(
        "length of a shift", default=8, choices=[(hours, f"{hours} h") for hours in (4, 6, 8, 12)]
    )
    group_size = models.PositiveIntegerField(
        "fixed count", default=5, validators=[MinValueValidator(2), MaxValueValidator(100_000)]
    )
    chart_from = models.DateField(null=True, blank=True, help_text="Empty for the first reading.")
    chart_to = models.DateField(null=True, blank=True, help_text="Empty for the last.")

    class Meta:
        verbose_name = "log"
        ordering = ["tag"]
        constraints = [
            unique_alive("log_once", "plant", "tag_key", message="This tag has a log already.", shown_at="tag")
        ]

    def __str__(self) -> str:
        return self.tag

    def get_absolute_url(self) -> str:
        return reverse("maintenance:log", args=[self.plant.code, self.pk])

    def derive(self, before: dict[str, Any] | None) -> None:
        self.tag_key = normalise(self.tag)

    def clean(self) -> None:
        if self.chart_from and self.chart_to and self.chart_to < self.chart_from:
            raise ValidationError({"chart_to": "The chart cannot end before it starts."})


class LogMonth(Row):
    """A month of one log, packed. A row for each reading would make a year of minutes slow to store and to chart."""

    series = models.ForeignKey(LogSeries, models.CASCADE, related_name="+")
    month = models.DateField()
    readings = models.PositiveIntegerField()
    gaps = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)
    packed = models.TextField(editable=False)

    # The audit trail holds the digest in its place.
    unaudited = ("packed",)

    class Meta:
        verbose_name = "month of readings"
        constraints = [unique_alive("month_once", "series", "month", message="This month is stored already.")]

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"

    def clean(self) -> None:
        with suppress(ValueError, zlib.error):
            if Log.unpack(self.packed).digest() == self.digest:
                return
        raise ValidationError("The readings do not match their digest.")


class LeftOutPeriod(Row):
    """Days that a chart ignores, such as a shutdown."""

    series = models.ForeignKey(LogSeries, models.CASCADE, null=True, blank=True, related_name="+", verbose_name="log")
    first_day = models.DateField()
    last_day = models.DateField()
    reason = models.CharField(max_length=200)

    class Meta:
        verbose_name = "period left out"
        verbose_name_plural = "periods left out"
        ordering = ["first_day"]

    def __str__(self) -> str:
        return f"{self.first_day} to {self.last_day}"

    def clean(self) -> None:
        if self.last_day < self.first_day:
            raise ValidationError({"last_day": "The period cannot end before it starts."})
