from datetime import date

from django.core.exceptions import ValidationError
from django.db import models

from apps.core.models import Row


class Turnaround(Row):
    """A planned shutdown, in which work that needs the plant stopped can be done."""

    name = models.CharField(max_length=200)
    starts_on = models.DateField(help_text="The day that the plant stops.")
    ends_on = models.DateField(null=True, blank=True, help_text="The day that it starts again, if that is known.")

    class Meta:
        ordering = ["starts_on", "id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.starts_on})"

    @property
    def last_day(self) -> date:
        return self.ends_on or self.starts_on

    def clean(self) -> None:
        if self.last_day < self.starts_on:
            raise ValidationError({"ends_on": f"A turnaround cannot end before it starts, on {self.starts_on}."})
